"""Has valgrind's callgrind count a run's instructions, and adds up the files that it writes.

A forked process would report its parent's count as well, and `exec` would drop what came before it.
So callgrind is told to write its count out, and start again from 0, before each of those calls.
Of a Python miner, it counts only the part that `seconds` covers.
"""

from __future__ import annotations

import gc
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

import hausp.meter

#: Functions of the C library that no miner has a use for. Calls of them mark the timed part.
_START, _END = "getresgid", "ctermid"
_CUTS = ("fork", "vfork", "clone", "execve", _END)
#: Not the line `summary:`, which also has what was counted before `_START`.
_TOTAL = re.compile(rb"^totals: (\d+)", re.MULTILINE)


def counts_folder(scratch: Path) -> Path:
    return scratch / "counts"


def under_valgrind(words: list[str], scratch: Path) -> list[str]:
    folder = counts_folder(scratch)
    folder.mkdir(exist_ok=True)
    options = ["--tool=callgrind", "--quiet", "--vgdb=no", "--trace-children=yes"]
    options += [f"--dump-before={name}" for name in _CUTS] + [f"--zero-before={_START}"]
    file = str(folder).replace("%", "%%") + "/%p"
    return ["valgrind", *options, f"--callgrind-out-file={file}", *words]


def forget_counts(scratch: Path) -> None:
    while files := list(counts_folder(scratch).iterdir()):  # The host may be renaming them.
        for file in files:
            file.unlink(missing_ok=True)


def secure_counts(scratch: Path) -> None:
    """A process numbers its files from 1 again after `exec`, and would overwrite the first ones."""
    for file in counts_folder(scratch).glob("[0-9]*.*"):
        with suppress(OSError):
            file.rename(file.with_name(f"part-{os.urandom(8).hex()}"))


def total_count(scratch: Path, leader: int | None) -> int:
    """The last file of a Python miner's `leader` has what followed the timed part."""
    files = (file for file in counts_folder(scratch).iterdir() if file.name != str(leader))
    return sum(int(found[1]) for file in files if (found := _TOTAL.search(file.read_bytes())))


def count_timed_part(scratch: Path) -> None:
    """That is the part whose peak memory is watched, in every revision of the library."""
    usual = hausp.meter.KernelPeak

    class Marks:
        def __init__(self) -> None:
            hausp.meter.KernelPeak = usual  # type: ignore[misc]
            # When the collector next runs must not depend on what the host did before.
            gc.freeze()
            gc.collect()
            # Nor may the wall clock decide how often a search looks at its limits.
            if search := sys.modules.get("hausp.search.run"):
                vars(search)["_WATCH_SECONDS"] = 60
            forget_counts(scratch)
            getattr(os, _START)()

        def stop(self) -> float:
            getattr(os, _END)()
            return 0.0

    hausp.meter.KernelPeak = Marks  # type: ignore[misc,assignment]
