"""Writes the plain SPMF files that every miner is given."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from hausp.database import Database
from hausp.files import replacing
from hausp.kernels.layout import Array

_SEQUENCES_AT_ONCE = 10_000


class Entries(NamedTuple):
    """One element for each item of each sequence, sorted by the first three fields."""

    sequence: Array
    itemset: Array
    item: Array
    utility: Array


def entries_of(database: Database) -> Entries:
    """Items are numbered from 1 and utilities made whole, as other programs expect."""
    entries = database._entries
    sequence = np.repeat(np.arange(len(database)), np.diff(database._starts))
    return Entries(sequence, entries["itemset"], entries["item"] + 1, entries["utility"])


def write_spmf(entries: Entries, path: Path) -> None:
    starts = np.flatnonzero(np.diff(entries.sequence, prepend=-1, append=-1))
    totals = np.add.reduceat(entries.utility, starts[:-1])
    closes = np.diff(entries.itemset, append=-1) != 0
    closes[starts[1:] - 1] = True
    with replacing(path) as file:
        for first in range(0, len(totals), _SEQUENCES_AT_ONCE):
            bounds = starts[first : first + _SEQUENCES_AT_ONCE + 1]
            part = [a[bounds[0] : bounds[-1]].tolist() for a in (*entries[2:], closes)]
            words = [f"{i}[{u}] -1 " if c else f"{i}[{u}] " for i, u, c in zip(*part, strict=True)]
            for stop, total in zip(bounds[1:] - bounds[0], totals[first:], strict=False):
                words[stop - 1] += f"-2 SUtility:{total}\n"
            file.write("".join(words).encode())


def write_copies(source: Path, copies: int, path: Path) -> None:
    with replacing(path) as out:
        for _ in range(copies):
            with source.open("rb") as file:
                last = b"\n"
                while block := file.read(2**20):
                    out.write(last := block)
            if copies > 1 and not last.endswith(b"\n"):
                out.write(b"\n")
