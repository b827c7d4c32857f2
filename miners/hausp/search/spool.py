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
