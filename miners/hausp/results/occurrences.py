"""Finds the sequences that hold a pattern."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

import numpy as np

from hausp.database import Database, arrays
from hausp.kernels.layout import Array


class Occurrences:
    """An index from each item to the itemsets that have it."""

    def __init__(self, database: Database) -> None:
        data = arrays(database)
        items, itemsets = data.entries["item"], data.entries["itemset"]
        self._itemsets = itemsets[np.argsort(items, kind="stable")].astype(np.int64)
        self._offsets = np.append(0, np.cumsum(np.bincount(items, minlength=len(data.labels))))
        self._first = itemsets[data.starts[:-1]].astype(np.int64)
        self._last = itemsets[data.starts[1:] - 1]

    def of(self, pattern: Iterable[Iterable[int]]) -> Array:
        """The indices of the sequences. Each takes the earliest itemset that fits, step by step."""
        sequences, earliest = np.arange(len(self._first)), self._first
        for itemset in pattern:
            fitting = reduce(np.intersect1d, map(self._having, itemset))
            taken = np.append(fitting, self._last[-1] + 1)[np.searchsorted(fitting, earliest)]
            inside = taken <= self._last[sequences]
            sequences, earliest = sequences[inside], taken[inside] + 1
        return sequences

    def _having(self, item: int) -> Array:
        return self._itemsets[self._offsets[item] : self._offsets[item + 1]]
