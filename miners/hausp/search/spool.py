"""Batches of patterns kept for later, in memory that does not grow with their number."""

from __future__ import annotations

import mmap
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import IO, NamedTuple

import numpy as np

from hausp.search.cursor import Batch

Sink = Callable[[Batch], object]

MEMORY_BYTES = 8 * 2**20


class _OnDisk(NamedTuple):
    offset: int
    size: int
    patterns: int


Ticket = Batch | _OnDisk


class Spool:
    """Holds batches in memory up to `MEMORY_BYTES`, and past that in a temporary file.

    One thread at a time may put. Any thread, and any forked process, may read.
    """

    def __init__(self, batches: Iterable[Batch] = ()) -> None:
        self._tickets: list[Ticket] = []
        self._bytes = 0
        for batch in batches:
            self.put(batch)

    def __iter__(self) -> Iterator[Batch]:
        return map(self.get, self._tickets)

    def __reduce__(self) -> tuple[object, ...]:
        return Spool, (list(self),)

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def put(self, batch: Batch) -> Ticket:
        ticket: Ticket = batch
        self._bytes += batch.words.nbytes
        if self._bytes > MEMORY_BYTES and batch.patterns:
            ticket = _OnDisk(self._file.tell(), batch.words.nbytes, batch.patterns)
            self._file.write(batch.words.data)
            self._file.flush()
        self._tickets.append(ticket)
        return ticket

    def get(self, ticket: Ticket) -> Batch:
        if isinstance(ticket, Batch):
            return ticket
        # Forked processes share the file's position, so it must play no part in reading.
        before = ticket.offset % mmap.ALLOCATIONGRANULARITY
        size, start = before + ticket.size, ticket.offset - before
        with mmap.mmap(self._file.fileno(), size, access=mmap.ACCESS_READ, offset=start) as window:
            return Batch(np.frombuffer(bytearray(window[before:]), np.int64), ticket.patterns)
