"""IBM Quest's generator, after Agrawal and Srikant, "Mining Sequential Patterns" (ICDE 1995).

A table of itemsets is drawn from the items, and a table of patterns from those itemsets. Each
sequence has room for a number of items, and is filled with damaged copies of patterns.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from hausp.internal import Entries
from hausp_bench.data.sequences import Array, ranks_within
from hausp_bench.study.datasets import Quest

#: The mean share of a table's row that comes from the row before it.
_CORRELATION = 0.25
#: The mean and spread, over a table's rows, of the chance that a copy loses no further member.
_CONFIDENCE = (0.75, 0.1)
#: Sequences are made in batches of about this many items, so that any number fits in memory.
_BATCH_ITEMS = 100_000


def _some(rng: RandomState, sizes: Array, wanted: Array) -> Array:
    """The ranks of `wanted` random members of each group, in their order."""
    group, ranks = np.repeat(np.arange(len(sizes)), sizes), ranks_within(sizes)
    shuffled = np.argsort(group + rng.random_sample(len(group)), kind="stable")
    return np.asarray(ranks[np.sort(shuffled[ranks < wanted[group]])])


def _sizes(rng: RandomState, mean: float, count: int) -> Array:
    return 1 + rng.poisson(mean - 1, count)


def random_chances(rng: RandomState, count: int) -> Array:
    weights = rng.exponential(size=count)
    return np.asarray(weights / weights.sum())


class _Table(NamedTuple):
    """Rows of members: itemsets of items, or patterns of itemsets."""

    members: Array
    starts: Array
    sizes: Array
    chances: Array
    confidence: Array

    def copy(self, rng: RandomState, rows: Array, most: Array) -> tuple[Array, Array]:
        """Damaged copies of these rows: their sizes, from 1 to `most`, and their members."""
        lost = rng.geometric(self.confidence[rows]) - 1
        sizes = np.clip(self.sizes[rows] - lost, 1, most)
        places = np.repeat(self.starts[rows], sizes) + _some(rng, self.sizes[rows], sizes)
        return sizes, self.members[places]


def _table(rng: RandomState, rows: int, mean_size: float, member_chances: Array) -> _Table:
    sizes = _sizes(rng, mean_size, rows)
    starts = np.cumsum(sizes) - sizes
    members = rng.choice(len(member_chances), sizes.sum(), p=member_chances)
    before = np.append(0, sizes[:-1])
    shared = np.rint(sizes * rng.exponential(_CORRELATION, rows)).astype(np.int64)
    shared = np.minimum(shared, np.minimum(sizes, before))
    targets = np.repeat(starts, shared) + _some(rng, sizes, shared)
    sources = np.repeat(starts - before, shared) + _some(rng, before, shared)
    for target, source in zip(targets.tolist(), sources.tolist(), strict=True):
        members[target] = members[source]
    confidence = np.clip(rng.normal(*_CONFIDENCE, rows), 0.01, 1)
    return _Table(members, starts, sizes, random_chances(rng, rows), confidence)


def _deal(rng: RandomState, room: Array, patterns: _Table, lengths: Array) -> tuple[Array, Array]:
    """Fill each sequence's room with patterns. Returns the sequence and the row of each copy.

    One that does not fit goes in anyway half of the time, and otherwise starts the next sequence.
    """

    def endless() -> Iterator[tuple[int, int, bool]]:
        while True:
            rows = rng.choice(len(lengths), max(len(room), 1000), p=patterns.chances)
            anyway = rng.random_sample(len(rows)) < 0.5
            yield from zip(rows.tolist(), lengths[rows].tolist(), anyway.tolist(), strict=True)

    picks, dealt = endless(), []
    row, length, anyway = next(picks)
    for sequence, left in enumerate(room.tolist()):
        while True:
            dealt.append((sequence, row))
            left -= length
            row, length, anyway = next(picks)
            if left <= 0 or (length > left and not anyway):
                break
    sequences, rows = np.array(dealt).T
    return sequences, rows


def quest(recipe: Quest, seed: int) -> Iterator[Entries]:
    """Items are numbered from 1, and utilities are 1. More sequences only add to the end."""
    rng = RandomState(seed)
    item_chances = random_chances(rng, recipe.items)
    itemsets = _table(rng, recipe.pattern_itemsets, recipe.items_per_pattern_itemset, item_chances)
    patterns = _table(rng, recipe.patterns, recipe.itemsets_per_pattern, itemsets.chances)
    lengths = np.add.reduceat(itemsets.sizes[patterns.members], patterns.starts)
    longest = max(recipe.itemsets_per_sequence * recipe.items_per_itemset, lengths.mean())
    # Placing a pattern takes memory for each itemset of the sequence.
    batch = 1 + int(_BATCH_ITEMS / longest / max(1, recipe.itemsets_per_sequence / 20))
    for first in range(0, recipe.sequences, batch):
        slots = _sizes(rng, recipe.itemsets_per_sequence, batch)
        room = slots * _sizes(rng, recipe.items_per_itemset, batch)
        owner, rows = _deal(rng, room, patterns, lengths)
        steps, rows = patterns.copy(rng, rows, slots[owner])
        slot = np.repeat((np.cumsum(slots) - slots)[owner], steps) + _some(rng, slots[owner], steps)
        sizes, item = itemsets.copy(rng, rows, itemsets.sizes[rows])
        keys = np.unique(np.repeat(slot, sizes) * recipe.items + item)
        itemset, item = np.divmod(keys, recipe.items)
        sequence = first + np.repeat(np.arange(batch), slots)[itemset]
        made = Entries(sequence, itemset, item + 1, np.ones_like(item))
        yield made.where(sequence < recipe.sequences)
