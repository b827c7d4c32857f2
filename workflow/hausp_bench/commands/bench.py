"""`hausp-bench bench`: each experiment of a preset as a panel of ratios to one baseline."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from pydantic import ValidationError

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.results import Results
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.blocks import measure_in_turns
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.own_miners import build
from hausp_bench.measuring.plan import make_plan
from hausp_bench.measuring.runner import Side
from hausp_bench.stats.samples import Sample, ratio
from hausp_bench.study.config import Study
from hausp_bench.study.datasets import Dataset
from hausp_bench.study.design import parameters_of
from hausp_bench.study.experiments import Experiment
from hausp_bench.study.fields import one_line
from hausp_bench.study.load import load_study
from hausp_bench.study.miners import BUILT_IN, MinerConfig
from hausp_bench.study.runs import Answer
from hausp_bench.study.storage import save_text
from hausp_bench.tables.formats import Table, as_columns, as_markdown, interval, number


def _with_baseline(study: Study, given: str, measure: str, clock: str | None) -> Study:
    """Put a named miner, or a new one made of a template, first in the panels that it can run."""
    miners, name = study.miners, given
    if given not in BUILT_IN | miners:
        if "{input}" not in given:
            raise InputError(f"the baseline {given!r} is not a miner, nor a command with {{input}}")
        name = "baseline" if measure == "average" else "total-baseline"
        spec = {"command": given, "extract": {"seconds": clock} if clock else {}}
        try:
            miners = miners | {
                name: MinerConfig.model_validate(spec | {"measure": measure, "exact": False})
            }
        except ValidationError as error:
            raise InputError(f"the baseline: {one_line(error, MinerConfig)}") from None
    study = study.but(miners=miners)
    panels = {
        title: each.but(miners=tuple(dict.fromkeys([name, *each.miners])))
        for title, each in study.experiments.items()
        if study.miner(each.miners[0]).measure == measure
        and each.sweep.keys() <= parameters_of(name, study.miner(name), each.sweep)
    }
    return study.but(experiments=study.experiments | panels)


def _with_its_data(study: Study) -> Study:
    """Prepares the datasets. A panel goes without one that cannot be had, and says so."""
    ready: dict[str, Dataset] = {}
    for name, request in request_datasets(study).items():
        try:
            if request.dataset.of in (None, *ready):
                prepare(request)
                ready[name] = study.datasets[name]
        except InputError as error:
            print(f"warning: left out: {error}", file=sys.stderr)
    panels = {
        title: each.but(datasets=names)
        for title, each in study.experiments.items()
        if (names := tuple(name for name in each.datasets if name in ready))
    }
    if not panels:
        raise InputError("no panel has any of its datasets")
    return study.but(datasets=ready, experiments=panels)


def panel_table(samples: Sequence[Sample], experiment: Experiment) -> Table:
    """Median seconds for the first miner, and the others' over it. Last, their geometric means."""
    cases: dict[tuple[str, str], dict[tuple[str, int], Sample]] = {}
    for sample in sorted(samples, key=lambda s: experiment.datasets.index(s.point.dataset)):
        point = sample.point
        cases.setdefault((point.dataset, point.setting), {})[point.miner, point.threads] = sample
    present = {rival for case in cases.values() for rival in case}
    first, *others = sorted(
        present, key=lambda rival: (experiment.miners.index(rival[0]), rival[1])
    )

    def cell(case: dict[tuple[str, int], Sample], rival: tuple[str, int]) -> str:
        if rival not in case or first not in case:
            return ""
        own = case[rival]
        text = (
            number(own.median("seconds"), 4)
            if rival == first
            else interval(ratio([(own, case[first])]))
        )
        return own.failure or (f"{text} (differs)" if own.answer == Answer.DIFFERS else text)

    body = [
        [*name, *(cell(case, rival) for rival in (first, *others))] for name, case in cases.items()
    ]
    pairs = [
        [(c[rival], c[first]) for c in cases.values() if {rival, first} <= c.keys()]
        for rival in others
    ]
    body.append(["the panel", "", "", *(interval(ratio(own)) for own in pairs)])
    names = [f"{miner}, {n} threads" if n > 1 else miner for miner, n in (first, *others)]
    return Table(experiment.title, ["Dataset", "ξ", f"{names[0]} (s)", *names[1:]], body, words=2)


def bench(preset: str, baseline: str | None, total_baseline: str | None, clock: str | None) -> int:
    claim_folder()
    study = _with_its_data(load_study(preset))
    for given, measure in ((baseline, "average"), (total_baseline, "total")):
        study = _with_baseline(study, given, measure, clock) if given else study
    for name, miner in study.own_miners.items():
        build(name, miner)
    [measured] = measure_in_turns(make_plan(study), [Side()])
    runs, folder = with_answers(measured), study.outputs.results
    write_runs(runs, folder / "bench.csv")
    results = Results(study, runs)
    tables = [panel_table(results.of_experiment(n), each) for n, each in study.experiments.items()]
    save_text(folder / "bench.md", "".join(f"## {t.title}\n\n{as_markdown(t)}\n\n" for t in tables))
    for table in tables:
        print(f"{table.title}: time over the first miner's, with 95% intervals")
        print(as_columns(table), end="\n\n")
    lines = [*(f"warning: {text}" for text in results.cautions()), *results.problems()]
    print(*lines, f"wrote {folder / 'bench.csv'} and bench.md", sep="\n", file=sys.stderr)
    return 1 if results.problems() else 0
