"""Runs one search on worker threads, while the calling thread stays free for Ctrl-C and limits."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hausp.database import Database, arrays
from hausp.errors import LimitError
from hausp.jit.loader import clock
from hausp.kernels import layout
from hausp.registry import Miner
from hausp.search.cursor import BATCH_WORDS, Batch, Branches, Cursor
from hausp.search.goal import Goal
from hausp.search.spool import Sink, Spool, Ticket

#: Called with the first items searched, the number of them, and the patterns found so far.
Progress = Callable[[int, int, int], None]

_WATCH_SECONDS = 0.1
#: A search that ends within this time is only slowed by setting up a second cursor.
SECONDS_ALONE = 0.01


@dataclass(frozen=True)
class Budget:
    threads: int = 1
    timeout: float | None = None
    max_patterns: int | None = None
    progress: Progress | None = None
    #: For `surplus`: the most entries to tally. Unlike time, this is the same on every run.
    max_work: int | None = None
    #: Checked as the kernels count, so on one thread a search stops at the same place each time.
    max_candidates: int = layout.INT64_MAX
    #: By a clock that does not count compiling.
    started: float = field(default_factory=clock)

    def check_time(self) -> None:
        if self.timeout is not None and clock() - self.started > self.timeout:
            raise LimitError(f"stopped at the timeout of {self.timeout:g} s")

    def check_work(self, work: int) -> None:
        if self.max_work is not None and work > self.max_work:
            raise LimitError(f"stopped at the limit of {self.max_work:,} entries tallied")

    def check_patterns(self, patterns: int) -> None:
        if self.max_patterns is not None and patterns > self.max_patterns:
            raise LimitError(f"stopped at the limit of {self.max_patterns:,} patterns")


class Segment:
    """The output of one run of subtrees."""

    def __init__(self, following: Segment | None = None) -> None:
        self.following = following
        self.waiting: list[Ticket] = []
        self.finished = False

    def split(self) -> Segment:
        """A new segment, right after this one."""
        self.following = Segment(self.following)
        return self.following


class InOrder:
    """Passes batches to a sink in the order of their segments, whichever thread finds them."""

    def __init__(self, sink: Sink) -> None:
        self._sink, self._spool, self._lock = sink, Spool(), threading.Lock()
        self.current, self._closed = Segment(), False

    def close(self) -> None:
        """Wait for what is being written, and drop the rest: stopped threads may run on a while."""
        self._closed = True
        with self._lock:
            pass

    def put(self, segment: Segment, batch: Batch, *, last: bool) -> None:
        with self._lock:
            if self._closed:
                return
            if batch.patterns and segment is self.current:
                self._sink(batch)
            elif batch.patterns:
                segment.waiting.append(self._spool.put(batch))
            segment.finished = last
            while self.current.finished and self.current.following:
                self.current = self.current.following
                for ticket in self.current.waiting:
                    if not self._closed:
                        self._sink(self._spool.get(ticket))


class Search:
    """A search that balances itself: while a thread is idle, a busy one gives it half its work."""

    def __init__(
        self,
        database: Database,
        miner: Miner,
        goal: Goal,
        budget: Budget,
        batch_words: int = BATCH_WORDS,
    ) -> None:
        #: May be raised while the search runs: a bound that is sound for one m is for any higher.
        self.goal = goal
        self.patterns = 0
        backend = miner.backend_for(has_gap=len(goal.filters.horizons) > 0)
        self._budget, cursor_type = budget, backend.cursor_type()
        self._threads = budget.threads if cursor_type.parallel else 1
        self._pool = ThreadPoolExecutor(self._threads, "hausp")
        self._lock, self._over = threading.Lock(), threading.Event()
        self._pause = np.ones(1, np.uint8)
        shared = arrays(database), miner.measure, goal, backend.settings, self._pause, batch_words
        self._new_cursor = partial(cursor_type, *shared)
        self._cursors: list[Cursor] = []
        self._idle: list[Cursor] = []
        self._wanted_threads = 1 if SECONDS_ALONE else self._threads
        self._busy = self._roots = 0
        self._errors: list[BaseException] = []

    @property
    def candidates(self) -> int:
        return sum(int(cursor.position["candidates"]) for cursor in self._cursors)

    @property
    def work(self) -> int:
        """Entries tallied. For one goal, the total does not depend on the threads."""
        return sum(cursor.tallied for cursor in self._cursors)

    def run(self, sink: Sink) -> None:
        """Give `sink` every pattern, in the same order for any number of threads.

        Once this has returned or raised, `sink` is not called again.
        """
        self._output = InOrder(sink)
        try:
            self._watch()
        finally:
            self._output.close()
            with self._lock:
                self._over.set()
                self._pause[0] = 1
                # A traceback leads back here, and that circle would keep all the search's memory.
                self._errors.clear()
            # A busy thread may be compiling or deep in one node, and Ctrl-C must not wait for it.
            self._pool.shutdown(wait=not self._busy, cancel_futures=True)

    def _watch(self) -> None:
        budget = self._budget
        budget.check_time()
        self._busy = 1
        self._pool.submit(self._work, None, self._output.current)
        if self._wanted_threads < self._threads and not self._over.wait(SECONDS_ALONE):
            self._use_all_threads()
        while not self._over.wait(_WATCH_SECONDS):
            budget.check_time()
            budget.check_work(self.work)
            if budget.progress:
                begun = sum(int(cursor.position["roots"]) for cursor in self._cursors)
                budget.progress(max(0, begun - self._busy), self._roots, self.patterns)
        if self._errors:
            raise self._errors[0]
        budget.check_work(self.work)

    def _use_all_threads(self) -> None:
        with self._lock:
            self._wanted_threads = self._threads
            self._set_busy(0)

    def _set_busy(self, change: int) -> None:
        self._busy += change
        if not self._busy:
            self._over.set()
        self._pause[0] = self._busy < self._wanted_threads or self._over.is_set()

    def _work(self, branches: Branches | None, segment: Segment) -> None:
        try:
            cursor = self._take_cursor()
            cursor.start(branches or self._expand_root(cursor))
            self._search(cursor, segment)
            with self._lock:
                self._idle.append(cursor)
                self._set_busy(-1)
        except BaseException as error:
            with self._lock:
                if not self._over.is_set():
                    self._errors.append(error)
                self._over.set()

    def _take_cursor(self) -> Cursor:
        with self._lock:
            if self._idle:
                return self._idle.pop()
        cursor = self._new_cursor()
        self._cursors.append(cursor)
        return cursor

    def _expand_root(self, cursor: Cursor) -> Branches:
        root = cursor.expand_root(self.goal, self._threads)
        with self._lock:
            self._roots = int(root.frames[1]["stop"])
            self._set_busy(0)
        return root

    def _search(self, cursor: Cursor, segment: Segment) -> None:
        status = layout.PAUSED
        while status != layout.DONE:
            allowed = self._budget.max_candidates - self.candidates
            if allowed < 0:
                raise LimitError(f"stopped at {self._budget.max_candidates:,} candidates")
            cursor.position["pause_at"] = cursor.position["candidates"] + allowed // self._threads
            status = cursor.advance(self.goal)
            with self._lock:
                if self._over.is_set():
                    return
                if status == layout.PAUSED:
                    if self._busy < self._wanted_threads and (branches := cursor.split()):
                        self._set_busy(+1)
                        self._pool.submit(self._work, branches, segment.split())
                    continue
                batch = cursor.take_batch()
                self.patterns += batch.patterns
                self._budget.check_patterns(self.patterns)
            self._output.put(segment, batch, last=status == layout.DONE)
