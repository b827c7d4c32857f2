"""`hausp-bench bench`: each experiment of a preset as a panel of ratios to one baseline."""

from __future__ import annotations

import sys

from pydantic import ValidationError

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.grid import Grid
from hausp_bench.analysis.results import Results
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.blocks import measure_in_turns
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.own_miners import build
from hausp_bench.measuring.plan import make_plan
from hausp_bench.measuring.runner import Side
from hausp_bench.study.config import Study
from hausp_bench.study.datasets import Dataset
from hausp_bench.study.design import parameters_of
from hausp_bench.study.fields import one_line
from hausp_bench.study.load import load_study
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.miners import BUILT_IN, MinerConfig
from hausp_bench.study.storage import save_text
from hausp_bench.tables.comparisons import metric_table, panel_speedups
from hausp_bench.tables.formats import Table, as_columns, as_markdown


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
        title: each.but(miners=tuple(dict.fromkeys([name, *each.miners])), subject=name)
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


def _panel_tables(grid: Grid) -> list[Table]:
    """Every miner's seconds, and then its time over the baseline's."""
    seconds = metric_table(grid, [SECONDS.name]).views
    return [*seconds, *([panel_speedups(grid)] if len(grid.variants) > 1 else [])]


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
    tables = [table for name in study.experiments for table in _panel_tables(Grid(results, name))]
    sections = (f"## {table.title}\n\n{as_markdown(table)}\n\n{table.note}\n\n" for table in tables)
    save_text(folder / "bench.md", "".join(sections))
    for table in tables:
        print(table.title, as_columns(table), table.note, sep="\n", end="\n\n")
    lines = [*(f"warning: {text}" for text in results.cautions()), *results.problems()]
    print(*lines, f"wrote {folder / 'bench.csv'} and bench.md", sep="\n", file=sys.stderr)
    return 1 if results.problems() else 0
