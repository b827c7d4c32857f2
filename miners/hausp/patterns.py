"""Found patterns as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hausp.database import Item, Utility, unscale
from hausp.kernels.layout import HEADER, LENGTH, SUPPORT, UTILITY
from hausp.search.cursor import Batch


class Pattern(NamedTuple):
    pattern: tuple[tuple[Item, ...], ...]
    #: Exact: an int, or a Decimal if the input has decimal utilities.
    utility: Utility
    average_utility: float
    length: int
    support: int


def records(batch: Batch) -> Iterator[list[int]]:
    """Each pattern's words."""
    words, at = batch.words.tolist(), 0
    while at < len(words):
        stop = at + HEADER + words[at + LENGTH]
        yield words[at:stop]
        at = stop


def decode(batch: Batch, items: list[Item], decimals: int) -> Iterator[Pattern]:
    for record in records(batch):
        itemsets: list[tuple[Item, ...]] = []
        for key in record[HEADER:]:
            if key & 1:
                itemsets.append((items[key >> 1],))
            else:
                itemsets[-1] += (items[key >> 1],)
        utility, length = record[UTILITY], record[LENGTH]
        average = utility / (length * 10**decimals)
        yield Pattern(tuple(itemsets), unscale(utility, decimals), average, length, record[SUPPORT])
