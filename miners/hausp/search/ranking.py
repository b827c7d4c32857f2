"""Keeps the best of the patterns that it is offered."""

from __future__ import annotations

from bisect import bisect_left
from fractions import Fraction

import numpy as np

from hausp.kernels.layout import HEADER, LENGTH, UTILITY, Array
from hausp.registry import Miner
from hausp.search.cursor import Batch


def record_starts(batch: Batch) -> Array:
    """Where each pattern's words begin."""
    words, starts, at = batch.words.data, [], 0
    for _ in range(batch.patterns):
        starts.append(at)
        at += HEADER + words[at + LENGTH]
    return np.array(starts, np.int64)


def spans(starts: Array, sizes: Array) -> Array:
    """The indices from each start on, as many as its size, all in one array."""
    indices: Array = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    return indices + np.arange(len(indices))


class Ranking:
    """Patterns rank by the miner's measure; of equals the shorter is first, then the earlier."""

    def __init__(self, miner: Miner, k: int) -> None:
        self._average, self._k = miner.measure == "average", k
        self._words, self._starts = np.empty(0, np.int64), np.empty(0, np.int64)
        self._waiting: list[Batch] = []
        self._count = 0
        self._sealed: tuple[int, float] | None = None

    def offer(self, batch: Batch) -> None:
        """Sorting waits until enough patterns have come to make it worth the time."""
        self._waiting.append(batch)
        self._count += batch.patterns
        if self._count >= max(self._k, len(self._starts) + self._k // 16):
            self._trim()

    @property
    def settled(self) -> bool:
        """Whether it holds K patterns and has sorted all that were offered."""
        return self._count == self._k and not self._waiting

    def keep_from(self, m: Fraction) -> None:
        """Drop the patterns below `m`. None from `m` up is missing, so such offers are repeats."""
        self._count = self.count_from(m)
        if self._count < len(self._starts):
            self._words = self._words[: self._starts[self._count]]
            self._starts = self._starts[: self._count]
        if self._count:
            whole, part = self._measure(self._starts[-1:])
            self._sealed = whole[0], part[0]

    def best(self) -> Batch:
        """At most K patterns, best first."""
        self._trim()
        return Batch(self._words, self._count)

    def values(self) -> Array:
        """The measure of each of `best()`, as a float."""
        self._trim()
        values: Array = np.add(*self._measure(self._starts))
        return values

    def last(self) -> tuple[Fraction, int]:
        """The exact measure and the length of the last of `best()`; zeros if there is none."""
        if not self.best().patterns:
            return Fraction(0), 0
        return self._exact(self._starts[-1]), int(self._words[self._starts[-1] + LENGTH])

    def longest(self) -> int:
        self._trim()
        return int(self._words[self._starts + LENGTH].max(initial=0))

    def count_from(self, m: Fraction) -> int:
        """How many of `best()` measure at least `m`."""
        self._trim()
        return bisect_left(self._starts, True, key=lambda start: self._exact(start) < m)

    def _exact(self, start: int) -> Fraction:
        utility, length = (int(self._words[start + word]) for word in (UTILITY, LENGTH))
        return Fraction(utility, length if self._average else 1)

    def _measure(self, starts: Array) -> tuple[Array, Array]:
        """An exact whole part, and a fraction whose terms are so small that a float orders it."""
        divisors = self._words[starts + LENGTH] if self._average else 1
        whole, rest = np.divmod(self._words[starts + UTILITY], divisors)
        return whole, rest / divisors

    def _trim(self) -> None:
        if not self._waiting:
            return
        new = np.concatenate([batch.words for batch in self._waiting])
        arrived = len(self._words) + record_starts(Batch(new, self._count - len(self._starts)))
        words = self._words = np.append(self._words, new)
        if self._sealed:
            (whole, part), (top, top_part) = self._measure(arrived), self._sealed
            arrived = arrived[(whole < top) | ((whole == top) & (part < top_part))]
        starts = np.append(self._starts, arrived)
        (whole, part), lengths = self._measure(starts), words[starts + LENGTH]
        kept = np.lexsort((lengths, -part, -whole))[: self._k]
        sizes = HEADER + lengths[kept]
        self._words, self._starts = words[spans(starts[kept], sizes)], np.cumsum(sizes) - sizes
        self._waiting, self._count = [], len(kept)
