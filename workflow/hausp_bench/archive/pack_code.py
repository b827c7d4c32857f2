"""Which of the miners' files are asked for: what git tracks, and what a miner's entry names."""

from __future__ import annotations

import glob
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hausp import InputError
from hausp_bench.measuring.code_files import CodeFiles, named_files
from hausp_bench.study.config import Study
from hausp_bench.study.git import git
from hausp_bench.study.miners import MinerConfig


class StudyCode(NamedTuple):
    """The paths are relative to the study's folder."""

    asked_for: list[Path]
    #: What the miners' entries name: files and folders, also outside the study.
    named: list[Path]
    #: Files that a miner may need, though nothing asks for them.
    doubtful: list[Path]
    #: What the miners start from the PATH.
    programs: list[str]


def _tracked() -> set[Path]:
    with suppress(InputError, OSError):
        listed = git(Path(), "ls-files", "-z", "--recurse-submodules")
        return {Path(name) for name in listed.split("\0") if name}
    return set()


def _with_builds(study: Study) -> Iterator[MinerConfig]:
    """Each miner, with the whole folder as its code, and its build as if that were a miner."""
    for miner in study.own_miners.values():
        yield miner.but(code=None, watch=(*(miner.code or ()), *miner.watch))
        if miner.build:
            yield MinerConfig(command=(miner.build,))


def _named(miner: MinerConfig) -> Iterator[Path]:
    yield from named_files(miner)
    for pattern in miner.watch:
        yield from map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207 (may be absolute)
    module = (miner.callable or "").rpartition(":")[0]
    if "." in module and not module.endswith(".py"):  # A module comes with its package.
        yield from filter(Path.is_dir, [Path(module.partition(".")[0])])


def study_code(study: Study) -> StudyCode:
    code, named, programs = set[Path](), set[Path](), set[str]()
    for miner in _with_builds(study):
        files = CodeFiles(study, miner)
        own = {name: status for name, status in files.listing().items() if name[0] != "/"}
        code |= set(map(Path, files.checksums(own)))
        for path in _named(miner):
            if str(path) in (shutil.which(path.name), sys.executable) and path.is_absolute():
                programs.add(path.name)
            # `.` or `/` in a command does not ask for all that is there.
            elif not Path.cwd().is_relative_to(path.resolve()) and (
                path.is_file() or path.is_dir()
            ):
                named.add(Path(os.path.relpath(path)))
    tracked = _tracked() if study.own_miners else set()
    wanted = tracked | named
    asked_for = {file for file in code if not wanted.isdisjoint([file, *file.parents])}
    licences = {f for f in tracked if f.stem.upper() in ("LICENSE", "LICENCE", "COPYING")}
    outside = {path for path in named if ".." in path.parts}
    return StudyCode(
        sorted(asked_for | licences | outside),
        sorted(named),
        sorted(code - asked_for),
        sorted(name for name in programs if not name.startswith("python") and name != "sh"),
    )
