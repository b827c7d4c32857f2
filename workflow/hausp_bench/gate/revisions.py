"""Measures two git revisions with today's harness, on the same data, in turns.

In this project's checkout the built-in miners are compared, and elsewhere the study's own.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.measuring.blocks import measure_in_turns, prepared_plan
from hausp_bench.measuring.fingerprints import build, outside_fingerprint
from hausp_bench.measuring.machine import git
from hausp_bench.measuring.plan import with_referees
from hausp_bench.measuring.runner import Side
from hausp_bench.study.config import Study
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import Status
from hausp_bench.study.yaml_files import DEFAULT_PRESET

_LIBRARY = "miners"


def _git(*arguments: str, folder: Path = Path()) -> str:
    try:
        return git(*arguments, folder=folder)
    except subprocess.CalledProcessError as error:
        raise InputError(error.stderr.strip().removeprefix("fatal: ").partition("\n")[0]) from None


def _export(top: Path, part: str, revision: str | None, folder: Path) -> str:
    """Copy a revision, or what git does not ignore of the working tree. Returns the commit."""
    name = revision or "HEAD"
    try:
        commit = _git(
            "rev-parse", "--verify", "--short=12", "--end-of-options", f"{name}^{{commit}}"
        )
        if revision:
            _git("archive", f"--output={folder}.tar", commit, part, folder=top)
            with tarfile.open(f"{folder}.tar") as archive:
                archive.extraction_filter = getattr(tarfile, "tar_filter", None)
                archive.extractall(folder)
            return commit
    except InputError as error:
        raise InputError(f"cannot get revision {name!r}: {error}") from None
    for file in _git("ls-files", "-zco", "--exclude-standard", part, folder=top).split("\0"):
        if (top / file).is_file():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(top / file, folder / file, follow_symlinks=False)
    return f"{commit}-modified" if _git("status", "--porcelain", part, folder=top) else commit


def _library_side(top: Path, revision: str | None, folder: Path) -> Side:
    commit = _export(top, _LIBRARY, revision, folder)
    if not (folder / _LIBRARY / "hausp").is_dir():
        raise InputError(f"revision {revision or 'HEAD'!r} has no {_LIBRARY}/hausp")
    path = filter(None, [str(folder / _LIBRARY), os.environ.get("PYTHONPATH")])
    return Side(env={"PYTHONPATH": os.pathsep.join(path)}, commit=commit)


def _study_side(top: Path, revision: str | None, folder: Path, study: Study) -> Side:
    """A miner runs as that revision's config says, or if it is not there, as today's does."""
    commit = _export(top, ".", revision, folder)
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


def measure_revisions(base: str, new: str | None, preset: str | None) -> tuple[Path, Path]:
    """Writes the two tables, and returns their paths."""
    top = Path(_git("rev-parse", "--show-toplevel"))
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
            t
            for t in plan.tasks
            if t.experiments and study.miner(t.point.miner).built_in == is_checkout
        ]
        tables = measure_in_turns(plan.but(tasks=with_referees(study, tasks)), sides)
    for runs, path in zip(tables, paths, strict=True):
        write_runs((run for run in with_answers(runs) if run.experiments), path)
    print(f"wrote {paths[0]} and {paths[1]}", file=sys.stderr)
    before, after = (
        {r.point: r.detail for r in runs if r.status == Status.CRASH} for runs in tables
    )
    for point in before.keys() & after.keys():
        raise InputError(
            f"cannot compare: {point} crashes on both sides ({after[point]}); a side has only what "
            "is in git, and what the miner's `build:` makes"
        )
    return paths
