"""`hausp-bench revisions`: measures two git revisions at the same time, and compares them."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from hausp import InputError
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.gate.compare import Comparison, compare
from hausp_bench.gate.same_code import unchanged_miners
from hausp_bench.gate.sides import Repository, built, measure_sides
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.study.runs import Run, Status


def _check_no_point_crashes_twice(base: list[Run], new: list[Run]) -> None:
    before, after = (
        {run.point: run.detail for run in runs if run.is_timed and run.status == Status.CRASH}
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
    repository = Repository.here(preset)
    study = repository.study
    with tempfile.TemporaryDirectory(prefix="hausp-") as scratch:
        # Names of one length, as the length of a path shows in a count of instructions.
        folders = Path(scratch, "old"), Path(scratch, "new")
        sides = [built(side) for side in map(repository.side, (base, new), folders)]
        for name in unchanged_miners(study, *sides):
            print(f"note: no file of {name!r} differs between the two sides", file=sys.stderr)
        before, after = measure_sides(repository.plan(tolerances.ratio - 1), sides)
    paths = study.outputs.results / "base.csv", study.outputs.results / "new.csv"
    write_runs(before, paths[0])
    write_runs(after, paths[1])
    print(f"wrote {paths[0]} and {paths[1]}", file=sys.stderr)
    _check_no_point_crashes_twice(before, after)
    return compare(before, after, tolerances, study.metrics)
