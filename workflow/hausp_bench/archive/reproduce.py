"""`hausp-bench reproduce`: measures the points of a table afresh, and says whether it holds."""

from __future__ import annotations

import platform
import sys
from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.runs_csv import read_runs, write_runs
from hausp_bench.archive.reproduce_page import Scope, as_text, write_page
from hausp_bench.archive.reproduce_verdict import claimed, judge_reproduction
from hausp_bench.data.prepare import prepare
from hausp_bench.data.prepared import Prepared
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.blocks import record_plan
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.own_miners import build
from hausp_bench.measuring.plan import Plan, Setup, with_references
from hausp_bench.study.config import Study
from hausp_bench.study.fields import check_known
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import Outputs
from hausp_bench.study.runs import STAND_IN, Run
from hausp_bench.study.storage import fingerprint, save_text, sha256, slug

#: A file in the folder of a reproduction that is under way. It says of what, and where.
_UNFINISHED = "unfinished"
_POINTS_NAMED = 5


def _of_experiments(runs: Sequence[Run], names: Collection[str]) -> list[Run]:
    """A table has the experiments' slugs, and a user may give their names."""
    known = sorted({name for run in runs for name in run.experiments.split()})
    check_known(
        [name for name in names if slug(name) not in known], known, "the table's experiments"
    )
    wanted = set(map(slug, names)) or set(known)
    shown = (" ".join(filter(wanted.__contains__, run.experiments.split())) for run in runs)
    return [run.but(experiments=own) for run, own in zip(runs, shown, strict=True) if own]


def _why_other(data: Prepared, runs: Sequence[Run]) -> str:
    """How the prepared dataset differs from the one that these runs read, if it does."""
    run = next((run for run in runs if run.data_sha256 != data.sha256), None)
    if run is None:
        return ""
    if not run.data_sha256:
        return "the table has no checksum of its data"
    if data.provenance == STAND_IN != run.provenance:
        return f"here it is a stand-in; {data.remedy}"
    if run.provenance == STAND_IN != data.provenance:
        return "the table was measured on a stand-in, and here it is the real file"
    return f"its checksum is {data.sha256[:12]} here, and {run.data_sha256[:12]} in the table"


def _prepare_data(study: Study, original: Sequence[Run]) -> dict[str, str]:
    """Prepares the table's datasets. Returns those that are not the same here, each with why."""
    named = {run.dataset for run in original}
    needed = set(named)
    for name, dataset in reversed(study.datasets.items()):
        if name in needed and dataset.of:
            needed.add(dataset.of)
    lacking, other = dict[str, str](), {}
    for name, request in request_datasets(study).items():
        if name not in needed:
            continue
        if (source := request.dataset.of) in lacking:
            lacking[name] = f"it is made from {source}, and {lacking[str(source)]}"
            continue
        try:
            other[name] = _why_other(prepare(request), [r for r in original if r.dataset == name])
        except InputError as error:
            lacking[name] = str(error)
    return {name: why for name, why in (other | lacking).items() if why and name in named}


def _plan_of(study: Study, original: Sequence[Run]) -> Plan:
    """The table's points, and those that check their answers."""
    points = dict.fromkeys(run.point for run in original)
    datasets = {point.dataset for point in points}
    for name, miner in study.own_miners.items():
        build(name, miner)
    plan = Plan.on([name for name in study.datasets if name in datasets], Setup.of(study))
    tasks = [task for task in plan.tasks if task.experiments and task.point in points]
    planned = {task.point for task in tasks}
    if lacking := [str(point) for point in points if point not in planned]:
        more = "; ..." if len(lacking) > _POINTS_NAMED else ""
        raise InputError(
            f"cannot tell: this study, with preset {study.preset}, lacks {len(lacking):,} of the "
            f"table's {len(points):,} points: {'; '.join(lacking[:_POINTS_NAMED])}{more}. "
            "Give the table's --preset, or name the experiments that this study has"
        )
    return plan.but(tasks=with_references(study, tasks))


def _own_folder(plan: Plan, table: Path) -> Outputs:
    """A new one, unless the same reproduction was interrupted here, on this machine."""
    points = [task.point for task in plan.tasks]
    key = fingerprint(sha256(table), plan.study.preset, points, platform.node(), Path.cwd())
    for number in count(1):
        folder = Outputs.of(f"reproduction-{number}").results
        marker = folder / _UNFINISHED
        if not folder.exists():
            save_text(marker, key)
            break
        if marker.is_file() and marker.read_bytes() == key.encode():
            print(f"resuming the unfinished reproduction in {folder}", file=sys.stderr)
            break
    return Outputs(folder, folder / "figures")


def _without_counting(study: Study) -> Study:
    experiments = {n: each.but(count_instructions=False) for n, each in study.experiments.items()}
    return study.but(experiments=experiments, count_instructions=False)


def reproduce(
    table: Path, preset: str, experiments: Sequence[str], tolerance: float, *, skip_other_data: bool
) -> int:
    """Returns the exit code. Raises `InputError` if it cannot tell, where possible unmeasured."""
    if not (original := claimed(read_runs(table))):
        raise InputError(f"cannot tell: no row of {table} belongs to an experiment")
    original, study = _of_experiments(original, experiments), _without_counting(load_study(preset))
    claim_folder()
    other_data = _prepare_data(study, original)
    original = [run for run in original if run.dataset not in other_data]
    reasons = "".join(f"\n  {name}: {why}" for name, why in other_data.items())
    if other_data and not (skip_other_data and original):
        way_out = "\nWith --skip-other-data, the rest is reproduced." if original else ""
        raise InputError(f"cannot tell: the data is not the table's.{reasons}{way_out}")
    plan = _plan_of(study, original)
    if other_data:
        print(f"left out, as their data is not the table's:{reasons}", file=sys.stderr)

    outputs = _own_folder(plan, table)
    new = with_answers(record_plan(plan, outputs))
    write_runs(new, outputs.runs)
    (outputs.results / _UNFINISHED).unlink()
    reproduction = judge_reproduction(original, new, tolerance)
    scope = Scope(table.name, sha256(table), experiments, list(other_data))
    print(as_text(reproduction, scope), flush=True)
    print(f"page: {write_page(reproduction, scope, study, outputs)}")
    return 1 if reproduction.deciding else 0
