"""Writes a database as plain SPMF, which any program for that format can read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hausp.database import Database, arrays
from hausp.files import replacing
from hausp.kernels.layout import Array

_SEQUENCES_AT_ONCE = 10_000


class Entries(NamedTuple):
    """One element for each item of each sequence, sorted by the first three fields."""

    sequence: Array
    itemset: Array
    item: Array
    utility: Array
    #: In ticks since its sequence began.
    time: Array | None = None

    def where(self, chosen: Array) -> Entries:
        """The entries that a mask or a list of positions picks."""
        return Entries._make(None if column is None else column[chosen] for column in self)

    def starts(self) -> Array:
        """Where each sequence starts, and where the last ends."""
        return np.flatnonzero(np.diff(self.sequence, prepend=-1, append=-1))


def entries_of(database: Database, *, renumber: bool = True, timed: bool = False) -> Entries:
    """Utilities are made whole and items numbered from 1, as other programs expect.

    Without `renumber`, items that are numbers keep them. With `timed`, any times are kept.
    """
    held = arrays(database)
    entries, labels = held.entries, held.labels
    sequence = np.repeat(np.arange(len(database)), np.diff(held.starts))
    index, utility = (entries[field].astype(np.int64) for field in ("item", "utility"))
    item = index + 1 if renumber or isinstance(labels, list) else labels[index]
    time = None
    if timed and held.times:
        time = held.times.values[entries["itemset"]]
        time -= time[held.starts[:-1]][sequence]
    return Entries(sequence, entries["itemset"], item, utility, time)


def _lines(entries: Entries) -> Iterator[bytes]:
    starts = entries.starts()
    totals = np.add.reduceat(entries.utility, starts[:-1])
    closes = np.diff(entries.itemset, append=-1) != 0
    closes[starts[1:] - 1] = True
    for first in range(0, len(totals), _SEQUENCES_AT_ONCE):
        bounds = starts[first : first + _SEQUENCES_AT_ONCE + 1]
        part = slice(bounds[0], bounds[-1])
        columns = (column[part].tolist() for column in (entries.item, entries.utility, closes))
        words = [f"{i}[{u}] -1 " if c else f"{i}[{u}] " for i, u, c in zip(*columns, strict=True)]
        if entries.time is not None:
            opens = np.flatnonzero(np.append(True, closes[part][:-1]))
            for at, time in zip(opens.tolist(), entries.time[part][opens].tolist(), strict=True):
                words[at] = f"<{time}> {words[at]}"
        for stop, total in zip(bounds[1:] - bounds[0], totals[first:], strict=False):
            words[stop - 1] += f"-2 SUtility:{total}\n"
        yield "".join(words).encode()


def write_spmf(parts: Iterable[Entries], path: Path, time_unit: str | None = None) -> None:
    """`time_unit` is the `Times.unit` of entries that have times."""
    with replacing(path) as file:
        if time_unit:
            file.write(f"@TIME_UNIT={time_unit}\n".encode())
        for part in parts:
            file.writelines(_lines(part))
