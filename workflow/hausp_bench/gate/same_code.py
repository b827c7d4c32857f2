"""Whether two sides have the same code. In doubt they differ, which only costs a measurement."""

from __future__ import annotations

import os
from pathlib import Path

from hausp_bench.gate.sides import LIBRARY_FOLDER, Repository
from hausp_bench.measuring.code_files import CodeFiles, is_document
from hausp_bench.measuring.fingerprints import NOT_IN_A_RUN, code_checksum
from hausp_bench.measuring.runner import Side
from hausp_bench.study.config import Study
from hausp_bench.study.git import git
from hausp_bench.study.storage import code_hash, python_files


def unchanged_miners(study: Study, *sides: Side) -> list[str]:
    """The study's own miners whose files, as built, are the same on all sides."""
    return [
        name
        for name in sides[0].miners
        if len({code_checksum(study, side.miners[name], side.folder) for side in sides}) == 1
    ]


def _library_hash(side: Side) -> str:
    library = Path(side.env["PYTHONPATH"].partition(os.pathsep)[0], LIBRARY_FOLDER.name)
    return code_hash(python_files(library, without=NOT_IN_A_RUN))


def have_same_code(repository: Repository, first: Side, second: Side) -> bool:
    """Both commits must have been built."""
    if repository.is_hausp:
        return _library_hash(first) == _library_hash(second)
    top, study = repository.top, repository.study
    names = git(top, "diff-tree", "-r", "-z", "--name-only", first.commit, second.commit)
    changed = {os.path.relpath(top / name) for name in names.split("\0") if name}
    listed = {
        name
        for side in (first, second)
        for miner in side.miners.values()
        for name in CodeFiles(study, miner, side.folder).listing()
    }
    # The sources decide first, as two builds of the same ones need not be alike.
    if not (sources := [name for name in changed if name in listed or not is_document(name)]):
        return True
    # A miner may import from beside its study's folder, and nothing would name that file.
    is_narrowed = all(miner.code for miner in second.miners.values())
    if not is_narrowed and any(name.startswith("../") for name in sources):
        return False
    return len(unchanged_miners(study, first, second)) == len(second.miners)
