"""Checksums of files, remembered so that a file which nothing has touched is not read again."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from hausp_bench.study.paths import STATE
from hausp_bench.study.storage import save_text, sha256

#: A file system's clock may be so coarse that a second edit within this time leaves no trace.
_SETTLED_NS = 2 * 10**9


def stamp(status: os.stat_result) -> str:
    """Changes with every write. A program can set a file's mtime back, but not its ctime."""
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


class Checksums:
    def __init__(self, store: Path, compute: Callable[[Path], str] = sha256) -> None:
        self._store, self._compute, self._is_changed = store, compute, False
        #: By file, its stamp and its checksum.
        self._known: dict[str, list[str]] = {}
        with suppress(OSError, ValueError):
            self._known = dict(json.loads(store.read_bytes()))

    def of(self, file: Path | str, status: os.stat_result | None = None) -> str:
        """`status` saves a system call, for a caller that has it."""
        status, name = status or Path(file).stat(), str(file)
        if (known := self._known.get(name)) and known[0] == stamp(status):
            return known[1]
        is_settled = time.time_ns() - status.st_ctime_ns > _SETTLED_NS
        checksum = self._compute(Path(file))
        if is_settled:
            self._known[name], self._is_changed = [stamp(status), checksum], True
        return checksum

    def save(self) -> None:
        if self._is_changed:
            save_text(self._store, json.dumps(self._known))
            self._is_changed = False


_stored_in = cache(Checksums)


def checksums() -> Checksums:
    """The remembered checksums of the study in the current folder."""
    return _stored_in(STATE.absolute() / "checksums.json")
