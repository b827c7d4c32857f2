"""Found patterns as Python objects, and the sequences in which they occur."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hausp.database import Database, Item, Utility, arrays, unscale
from hausp.kernels.layout import HEADER, LENGTH, SUPPORT, UTILITY, Array, Filters
from hausp.search.cursor import Batch
from hausp.search.gaps import horizons
from hausp.search.ranking import record_starts, spans

Itemsets = tuple[tuple[Item, ...], ...]


class Pattern(NamedTuple):
    pattern: Itemsets
    #: Exact: an int, or a Decimal if the input has decimal utilities.
    utility: Utility
    average_utility: float
    length: int
    support: int


def objects(values: Sequence[Any]) -> Array:
    """A flat array, even of tuples."""
    return np.fromiter(values, object, len(values))


def _cut(values: Array, sizes: Array) -> list[tuple[Any, ...]]:
    flat = tuple(values.tolist())
    return [flat[start:stop] for start, stop in pairwise([0, *np.cumsum(sizes).tolist()])]


class Decoder:
    """Turns batches into Python objects. All patterns share each itemset of one item."""

    def __init__(self, items: Sequence[Item], decimals: int) -> None:
        self._items, self._alone = objects(items), objects([(item,) for item in items])
        self._decimals = decimals

    def columns(self, batch: Batch) -> tuple[list[Any], ...]:
        """A list for each field of `Pattern`."""
        words, starts, scale = batch.words, record_starts(batch), 10**self._decimals
        lengths, utilities = words[starts + LENGTH], words[starts + UTILITY].tolist()
        return (
            self._itemsets(words[spans(starts + HEADER, lengths)], lengths),
            [unscale(u, self._decimals) for u in utilities] if self._decimals else utilities,
            [u / (n * scale) for u, n in zip(utilities, lengths.tolist(), strict=True)],
            lengths.tolist(),
            words[starts + SUPPORT].tolist(),
        )

    def patterns(self, batch: Batch) -> Iterator[Pattern]:
        return map(Pattern, *self.columns(batch))

    def _itemsets(self, keys: Array, lengths: Array) -> list[Itemsets]:
        items, opens = keys >> 1, np.flatnonzero(keys & 1)
        itemsets, sizes = self._alone[items[opens]], np.diff(opens, append=len(keys))
        several = sizes > 1
        members = self._items[items[spans(opens[several], sizes[several])]]
        itemsets[several] = objects(_cut(members, sizes[several]))
        return _cut(itemsets, np.diff(np.searchsorted(opens, np.cumsum(lengths)), prepend=0))


class Occurrences:
    """Finds the sequences that hold a pattern, by an index from each item to its itemsets."""

    def __init__(self, database: Database, filters: Filters) -> None:
        data = arrays(database)
        items, itemsets = data.entries["item"], data.entries["itemset"]
        self._itemsets = itemsets[np.argsort(items, kind="stable")]
        self._offsets = np.append(0, np.cumsum(np.bincount(items, minlength=len(data.labels))))
        self._last = itemsets[data.starts[1:] - 1]
        has_gap = len(filters.horizons) > 0
        self._horizons = filters.horizons if has_gap else horizons(database, None, None)

    def of(self, pattern: Iterable[Iterable[int]]) -> Array:
        """The indices of the sequences."""
        ends = np.zeros(1, np.uint32)  # Where its instances so far end; 0 is before every sequence.
        for itemset in pattern:
            fitting = reduce(np.intersect1d, map(self._having, itemset))
            # Of the ends before an itemset, the latest reaches farthest.
            before = np.searchsorted(ends, fitting) - 1
            fitting, before = fitting[before >= 0], before[before >= 0]
            ends = fitting[fitting <= self._horizons[ends[before]]]
        return np.unique(np.searchsorted(self._last, ends))

    def _having(self, item: int) -> Array:
        return self._itemsets[self._offsets[item] : self._offsets[item + 1]]
