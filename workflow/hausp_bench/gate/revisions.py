"""Measures two git revisions with today's harness, on the same data and at the same time.

In this project's checkout the built-in miners are compared, and elsewhere the study's own.
"""

from __future__ import annotations

import contextlib
import os
import sys
import tempfile
from pathlib import Path

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.gate.checkout import check_out, repository_top
from hausp_bench.gate.compare import Comparison, compare
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.measuring.blocks import measure_in_turns, prepared_plan
from hausp_bench.measuring.fingerprints import build, outside_fingerprint
from hausp_bench.measuring.plan import Task, with_referees
from hausp_bench.measuring.runner import Side
from hausp_bench.study.config import Study
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import Run, Status
from hausp_bench.study.yaml_files import DEFAULT_PRESET

_LIBRARY = "miners"


def _library_side(top: Path, revision: str | None, folder: Path) -> Side:
    commit = check_out(top, revision, folder)
    if not (folder / _LIBRARY / "hausp").is_dir():
        raise InputError(f"revision {revision or 'HEAD'!r} has no {_LIBRARY}/hausp")
    path = filter(None, [str(folder / _LIBRARY), os.environ.get("PYTHONPATH")])
    return Side(env={"PYTHONPATH": os.pathsep.join(path)}, commit=commit)


def _study_side(top: Path, revision: str | None, folder: Path, study: Study) -> Side:
    """A miner runs as that revision's config says, or if it is not there, as today's does."""
    commit = check_out(top, revision, folder)
    here, miners = folder / Path.cwd().relative_to(top), study.own_miners
    here.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(here), contextlib.suppress(InputError):
        miners = miners | load_study(study.preset).miners
    miners = {name: miners[name] for name in study.own_miners}
    for name, miner in miners.items():
        build(name, miner, here)
    return Side(folder=here, miners=miners, commit=commit)


def _warn_of_same_code(base: Side, new: Side) -> None:
    for name in base.miners:
        if len({outside_fingerprint(side.miners[name], side.folder) for side in (base, new)}) == 1:
            print(f"note: no file of {name!r} differs between the two sides", file=sys.stderr)


def _precise_enough(task: Task, tolerances: Tolerances) -> Task:
    """A point that stopped at a wider interval than the ratio allows could hide a slowdown."""
    precision, margin = task.repeats.precision, tolerances.ratio - 1
    if precision and 0 < margin < precision:
        return task.but(repeats=task.repeats.but(precision=margin))
    return task


def _check_no_point_crashes_twice(base: list[Run], new: list[Run]) -> None:
    before, after = (
        {run.point: run.detail for run in runs if run.status == Status.CRASH}
        for runs in (base, new)
    )
    for point in before.keys() & after.keys():
        raise InputError(
            f"cannot compare: {point} crashes on both sides ({after[point]}); a side has only what "
            "is in git, and what the miner's `build:` makes"
        )


def compare_revisions(
    base: str, new: str | None, preset: str | None, tolerances: Tolerances
) -> Comparison:
    """Also writes the two tables of runs."""
    top = repository_top()
    is_checkout = (top / _LIBRARY / "hausp").is_dir()
    study = load_study(preset or ("gate" if is_checkout else DEFAULT_PRESET))
    if not (is_checkout or study.own_miners):
        raise InputError("the study has no miner of its own, so its revisions cannot differ")
    paths = study.outputs.results / "base.csv", study.outputs.results / "new.csv"
    with tempfile.TemporaryDirectory(prefix="hausp-") as scratch:
        sides = [
            _library_side(top, revision, folder)
            if is_checkout
            else _study_side(top, revision, folder, study)
            for revision, folder in ((base, Path(scratch, "base")), (new, Path(scratch, "new")))
        ]
        _warn_of_same_code(*sides)
        plan = prepared_plan(study)
        tasks = [
            _precise_enough(task, tolerances)
            for task in plan.tasks
            if task.experiments and study.miner(task.point.miner).built_in == is_checkout
        ]
        measured = measure_in_turns(plan.but(tasks=with_referees(study, tasks)), sides)
    before, after = ([run for run in with_answers(runs) if run.experiments] for runs in measured)
    write_runs(before, paths[0])
    write_runs(after, paths[1])
    print(f"wrote {paths[0]} and {paths[1]}", file=sys.stderr)
    _check_no_point_crashes_twice(before, after)
    return compare(before, after, tolerances, study.metrics)
