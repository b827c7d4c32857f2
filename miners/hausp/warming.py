"""Has kernels ready: compiled side by side in other processes, and loaded before a clock starts."""

from __future__ import annotations

import gc
import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Self

import numpy as np

from hausp.database import ENTRY_TYPES, Database, arrays
from hausp.jit import cache
from hausp.query import Query
from hausp.reading import read
from hausp.registry import MINERS
from hausp.results.writers import Writer, choose_writer
from hausp.search.cursor import Batch
from hausp.search.goal import Goal
from hausp.threads import available_cores

#: One of `ENTRY_TYPES`. Most kernels are compiled for each.
Form = np.dtype[np.void]


class Compilers:
    """Processes that compile the queries' searches, one for each of `forms`.

    They start only when this process meets a kernel that is not in the cache, and end with the
    block. They only save time: whatever they have not begun is compiled here when it is needed.
    """

    def __init__(self, queries: Sequence[Query], forms: Sequence[Form] = ENTRY_TYPES[:1]) -> None:
        self._searches = [f"{query.miner.name}:{query.has_gap}" for query in queries]
        self._forms = forms
        self._started: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        cache.before_compiling.append(self._start)
        return self

    def __exit__(self, *_: object) -> None:
        cache.before_compiling.remove(self._start)
        self._stop()

    def expect(self, database: Database) -> None:
        """Until the data has been read, its form is a guess."""
        if (form := arrays(database).entries.dtype) not in self._forms:
            self._stop()
            self._forms = [form]

    def _start(self) -> None:
        is_python = sys.executable and not getattr(sys, "frozen", False)
        if self._started or not is_python or available_cores() == 1:
            return
        env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        env["OPENBLAS_NUM_THREADS"], none = "1", subprocess.DEVNULL
        for form in self._forms:
            words = [sys.executable, "-P", "-m", __name__, str(ENTRY_TYPES.index(form))]
            with suppress(OSError):
                self._started.append(
                    subprocess.Popen(
                        words + self._searches, env=env, stdin=none, stdout=none, stderr=none
                    )
                )

    def _stop(self) -> None:
        while self._started:
            process = self._started.pop()
            process.kill()
            process.wait()


def _large_utility(form: Form) -> int:
    """One that no narrower form can hold."""
    return int(16 ** form["utility"].itemsize)


def _tiny_database(form: Form) -> Database:
    entries = np.array([(0, 1, 1), (1, 2, _large_utility(form))], form)
    return Database(entries, np.array([0, 2], np.uint32), np.arange(2), _large_utility(form) + 1, 0)


def _tiny_query(miner: str, *, has_gap: bool) -> Query:
    return Query(MINERS[miner], Fraction(1, 100), parameters={"max_gap": 1} if has_gap else {})


def ready_spmf_reader(forms: Sequence[Form]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tiny.txt")
        for form in forms:
            path.write_text(f"1[2] 2[1] -1 1[{_large_utility(form)}] -1 -2\n")
            read(path, {}, 1)


def ready_search(query: Query, forms: Sequence[Form], writer: Writer | None = None) -> None:
    """Compile or load the kernels of a search, and of its writer."""
    tiny = _tiny_query(query.miner.name, has_gap=query.has_gap)
    has_filter = bool(query.parameters.keys() & {"min_length", "contains"})
    with_own_kernels = {"min_length": 1 + has_filter, "closed": query.compares_patterns}
    tiny = replace(tiny, parameters={**tiny.parameters, **with_own_kernels})
    for database in map(_tiny_database, forms):
        sink = writer(database, io.BytesIO()) if writer else lambda _: None
        sink(Batch(np.empty(0, np.int64), 0))  # First, as another process may be at the search.
        tiny.run(database, tiny.filters(database), sink, tiny.budget())


def compile_ahead(miners: Collection[str], with_gaps: Collection[str] = ()) -> None:
    """Fill the cache for measurements of these miners, without a gap and with one."""
    queries = [_tiny_query(name, has_gap=False) for name in miners]
    queries += [_tiny_query(name, has_gap=True) for name in with_gaps]
    if not queries or cache.is_checked() or cache.is_plain():  # The last two keep nothing.
        return
    with Compilers(queries, ENTRY_TYPES):
        ready_spmf_reader(ENTRY_TYPES)
        for query in queries:
            ready_search(query, ENTRY_TYPES, choose_writer(None, "spmf"))


def _compile(form: Form, searches: Sequence[str]) -> None:
    """Compile each search's loop, which takes longest. An empty walk calls it and nothing else."""
    database = _tiny_database(form)
    for name, _, has_gap in (search.rpartition(":") for search in searches):
        query = _tiny_query(name, has_gap=has_gap == "True")
        backend = query.miner.backend_for(has_gap=query.has_gap)
        goal, pause = Goal(Fraction(1), query.filters(database)), np.ones(1, np.uint8)
        shared = arrays(database), query.miner.measure, goal, backend.settings, pause, 1
        backend.cursor_type()(*shared).advance(goal)


if __name__ == "__main__":
    gc.disable()  # Compiling makes millions of objects, and little garbage.
    sys.modules["scipy"] = None  # type: ignore[assignment]  # numba would import it, for nothing.
    _compile(ENTRY_TYPES[int(sys.argv[1])], sys.argv[2:])
