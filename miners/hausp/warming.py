"""Compiles or loads kernels on a tiny database, so that no clock counts that."""

from __future__ import annotations

import io
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path

import numpy as np

from hausp.database import ENTRY_TYPES, Database
from hausp.jit.cache import is_checked, is_plain
from hausp.query import Query
from hausp.reading import read
from hausp.registry import MINERS
from hausp.results.writers import choose_writer


def _tiny_database(form: np.dtype[np.void]) -> Database:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tiny.txt")
        path.write_text(f"1[2] 2[1] -1 1[{16 ** form['utility'].itemsize}] -1 -2\n")
        return read(path, {}, 1)


def rehearse(query: Query, form: np.dtype[np.void]) -> float:
    """Compile or load the kernels for one form of entry. Returns how long that took."""
    started, database = time.perf_counter(), _tiny_database(form)
    gap = {"max_gap": 1} if query.has_gap else {}
    tiny = Query(query.miner, Fraction(1, 100), parameters=gap, threads=query.threads)
    sink = choose_writer(None, "spmf")(database, io.BytesIO())
    tiny.run(database, tiny.filters(database), sink, tiny.budget())
    return time.perf_counter() - started


def warm_up(query: Query, measured: bool) -> None:
    """Ready the reader. A measurement readies every search too, lest its memory count that."""
    # LLVM does not return to Python for seconds at a time, and there is nothing to clean up yet.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    _tiny_database(ENTRY_TYPES[0])
    for form in ENTRY_TYPES if measured else ():
        rehearse(query, form)
    signal.signal(signal.SIGINT, handler)


def compile_ahead(miners: Collection[str]) -> None:
    """Fill the cache for measurements of these miners, with a process for each form of entry.

    It only saves time, so a failure is left for the measurement itself to meet and report.
    """
    if not miners or is_checked() or is_plain():  # The last two keep nothing.
        return
    start, forms = (sys.executable, "-P", "-m", __name__), range(len(ENTRY_TYPES))
    for process in [subprocess.Popen([*start, str(form), *miners]) for form in forms]:
        process.wait()


def _compile(form: str, *miners: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    for name in miners:
        rehearse(Query(MINERS[name]), ENTRY_TYPES[int(form)])


if __name__ == "__main__":
    _compile(*sys.argv[1:])
