"""The K best patterns, exactly.

The threshold starts high and steps down until K patterns pass it, because a depth-first search that
starts too low drowns in long, poor patterns. What one step found is kept, so within the next the
threshold rises to the K-th best as soon as the missing number has been found.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from hausp.database import Database, arrays
from hausp.kernels.layout import Array, Filters
from hausp.registry import Miner
from hausp.search.cursor import Batch
from hausp.search.goal import Goal
from hausp.search.ranking import Ranking
from hausp.search.run import Budget, Search

_MOST_BATCH_WORDS = 2**12
#: The least and the most that one threshold is of the one before.
_LONGEST_STEP, _SHORTEST_STEP = 0.5, 0.9
#: Fewer patterns say nothing about how their number grows.
_ENOUGH_TO_TELL = 8
#: Ties can make growth look endless.
_STEEPEST = 8


def first_threshold(database: Database) -> float:
    """Half of what the best item brings in all; no pattern averages more than all of it."""
    entries = arrays(database).entries
    return float(np.bincount(entries["item"], entries["utility"]).max()) / 2


def growth(m: float, values: Array) -> float:
    """The power of 1/m by which the number of patterns last doubled; 1 if it is too soon to say.

    `values` are those of the patterns at `m`, best first.
    """
    if len(values) < _ENOUGH_TO_TELL or not m:
        return 1
    return 1 / max(math.log2(values[len(values) // 2] / m), 1 / _STEEPEST)


def next_threshold(m: float, values: Array, wanted: int) -> float:
    """Where there should be `wanted` patterns, or a step toward there."""
    if len(values) < _ENOUGH_TO_TELL:
        return m * _LONGEST_STEP
    step: float = (len(values) / wanted) ** (1 / growth(m, values))
    return m * min(_SHORTEST_STEP, max(_LONGEST_STEP, step))


class TopK:
    def __init__(self, database: Database, miner: Miner, k: int, filters: Filters) -> None:
        self._database, self._miner, self._k, self._filters = database, miner, k, filters
        self.ranking = Ranking(miner, k)
        self.candidates = 0

    def run(self, budget: Budget) -> Batch:
        m, unlimited = first_threshold(self._database), replace(budget, max_patterns=None)
        # The threshold cannot rise on patterns that a kernel still holds, so it may hold few.
        batch_words = min(1 + self._k // 4, _MOST_BATCH_WORDS)
        while True:
            goal = Goal(Fraction(m), self._filters)
            self._search = Search(self._database, self._miner, goal, unlimited, batch_words)
            self._search.run(self._offer)
            self.candidates += self._search.candidates
            best = self.ranking.best()
            budget.check_patterns(best.patterns)
            if best.patterns == self._k or m == 0:
                return best
            self.ranking.seal()
            m = next_threshold(m, self.ranking.values(), self._k)
            if m * arrays(self._database).longest < 1:  # Only patterns of no utility are left.
                m = 0

    def _offer(self, batch: Batch) -> None:
        self.ranking.offer(batch)
        if self.ranking.settled:
            # Patterns arrive in the usual order, so one that is yet to come wins a tie only if it
            # is shorter.
            m, length = self.ranking.last()
            self._search.goal = Goal(m, self._filters, length - 1)
