"""Batches of patterns kept for later, in memory that does not grow with their number."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hausp.search.cursor import Batch

Sink = Callable[[Batch], object]

MEMORY_BYTES = 8 * 2**20


class Ticket(NamedTuple):
    offset: int
    words: int
    patterns: int


class Spool:
    """Holds batches in memory up to `MEMORY_BYTES`, and past that in a temporary file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        self._tickets: list[Ticket] = []
        weakref.finalize(self, self._file.close)

    def __iter__(self) -> Iterator[Batch]:
        return map(self.get, self._tickets)

    def put(self, batch: Batch) -> Ticket:
        with self._lock:
            ticket = Ticket(self._file.seek(0, 2), len(batch.words), batch.patterns)
            self._file.write(batch.words.data)
            self._tickets.append(ticket)
        return ticket

    def get(self, ticket: Ticket) -> Batch:
        words = np.empty(ticket.words, np.int64)
        with self._lock:
            self._file.seek(ticket.offset)
            self._file.readinto(words.data)
        return Batch(words, ticket.patterns)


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
        self.current = Segment()

    def put(self, segment: Segment, batch: Batch, *, last: bool) -> None:
        with self._lock:
            if batch.patterns and segment is self.current:
                self._sink(batch)
            elif batch.patterns:
                segment.waiting.append(self._spool.put(batch))
            segment.finished = last
            while self.current.finished and self.current.following:
                self.current = self.current.following
                for ticket in self.current.waiting:
                    self._sink(self._spool.get(ticket))
