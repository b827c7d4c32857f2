"""The K best patterns, exactly, for little more than one search at the threshold where they end.

A depth-first search that starts too low drowns in long, poor patterns. So the threshold steps down
from the best item's value, each search costing many times the one before, until K patterns pass it.

A search also evaluates patterns that miss its threshold. The K-th best of all that it met is a
lower bound for the answer, and no later search goes below that. Where costs rise steeply, a cheap
search has usually met all K, so the last one starts just where it ends.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from hausp.database import Arrays, Database, arrays
from hausp.errors import LimitError
from hausp.kernels.layout import INT64_MAX, Array, Filters, Thresholds
from hausp.registry import Miner
from hausp.search.cursor import Batch
from hausp.search.goal import Goal, Measure
from hausp.search.ranking import Ranking
from hausp.search.run import Budget, Search

#: Steps are logarithms of the ratio of two thresholds.
_SHORTEST_STEP, _FIRST_STEP, _LONGEST_STEP = 1e-9, math.log(1.1), math.log(4)
#: How many times the candidates of the search before it a search is meant to have: at least, as a
#: rule, and at most if it should be the last.
_GROWTHS = 3, 12, 40
#: A search with so many times the candidates of the one before it, or of K, is tried again higher.
_RUNAWAY = 100
#: Falling short of K costs a whole search, and overshooting costs little.
_MARGIN = 1.4
#: Fewer patterns say nothing about how their number grows.
_ENOUGH_TO_TELL = 8
_MOST_BATCH_WORDS = 2**12


def _at_most(value: Fraction, measure: Measure, lengths: int) -> Array:
    """For each length, the largest utility with which a pattern is not above `value`."""
    top, bottom = value.as_integer_ratio()
    charged = range(lengths) if measure == "average" else [1] * lengths
    return np.array([min(top * length // bottom, INT64_MAX) for length in charged], np.int64)


@dataclass(frozen=True)
class _WithNearMisses(Goal):
    """Prunes by `m`, but also reports the patterns above `near` that it happens to evaluate."""

    near: Fraction

    def tabulate(self, data: Arrays, measure: Measure, lengths: int) -> Thresholds:
        thresholds = super().tabulate(data, measure, lengths)
        too_low = thresholds.too_low[1:]
        np.minimum(too_low, _at_most(self.near, measure, lengths)[1:], out=too_low)
        return thresholds


@dataclass(frozen=True)
class _WithoutTies(Goal):
    """Patterns of `length` items or more are wanted only if they are strictly above `m`."""

    length: int
    #: Every utility is a multiple of this.
    unit: int

    def tabulate(self, data: Arrays, measure: Measure, lengths: int) -> Thresholds:
        thresholds = super().tabulate(data, measure, lengths)
        thresholds.too_low[self.length :] = _at_most(self.m, measure, lengths)[self.length :]
        first = self.length - 1 if self.length > self.filters.min_length else 0
        # An average that is above m is so by at least this.
        margin = self.unit / ((self.m / self.unit).denominator * data.longest)
        thresholds.floor[first:] += margin
        thresholds.total_floor[first:] += margin
        return thresholds


def _step(high: Fraction, low: Fraction) -> float:
    return math.log(high / low) if low else math.inf


class _Descent:
    """Chooses each threshold from the searches before it. It bears on time, never on the answer."""

    def __init__(self, ceiling: Fraction, k: int) -> None:
        #: All patterns from `done` up have been found, and the K-th best is at least `bound`.
        self.done, self.bound = ceiling + Fraction(1, 2**64), Fraction(0)
        #: The most candidates that the next search may have.
        self.limit = math.ceil(_RUNAWAY * max(k, 20))
        self._k, self._step, self._candidates = k, _FIRST_STEP, 1

    def next_threshold(self) -> Fraction:
        if self._step >= _step(self.done, self.bound):
            return self.bound
        return Fraction(self.done * math.exp(-max(self._step, _SHORTEST_STEP)))

    def ran_away(self) -> None:
        self._step = min(self._step, _step(self.done, self.bound)) / 2
        self.limit *= 4

    def fell_short(self, m: Fraction, values: Array, candidates: int) -> None:
        """A search at `m` found too few patterns, with these values, best first."""
        to_end = math.inf
        if len(values) >= _ENOUGH_TO_TELL:  # Their number is taken to grow as a power of 1/m.
            fourfold = math.log(values[len(values) // 4] / m)
            to_end = fourfold * math.log(_MARGIN * self._k / len(values), 4)
        if (to_bound := _step(m, self.bound)) < _MARGIN * to_end:  # The bound cannot fall short.
            to_end = to_bound
        last_step = _step(self.done, m)
        self._step = longest = min(4 * last_step, _LONGEST_STEP)
        if candidates > self._candidates:  # The number of candidates is too.
            power = math.log(candidates / self._candidates) / last_step
            least, usual, last = (math.log(growth) / power for growth in _GROWTHS)
            if to_end <= min(last, 2 * longest):
                self._step = max(to_end, min(least, longest))
            else:  # A search just before the end would cost nearly as much as the last.
                self._step = min(longest, usual, max(least, to_end - usual))
        self.done, self._candidates = m, max(candidates, 1)
        self.limit = max(self.limit, math.ceil(_RUNAWAY * candidates))


class TopK:
    def __init__(self, database: Database, miner: Miner, k: int, filters: Filters) -> None:
        self._database, self._miner, self._k, self._filters = database, miner, k, filters
        self.ranking = Ranking(miner, k)
        self.candidates = 0

    def run(self, budget: Budget) -> Batch:
        self._budget = replace(budget, max_patterns=None)
        self._ceiling = self._find_ceiling()
        descent, ranking = _Descent(self._ceiling, self._k), self.ranking
        while True:
            m = descent.next_threshold()
            if m * arrays(self._database).longest < 1:  # Only patterns of no utility are left.
                m = Fraction(0)
            finished = self._search_from(m, descent.bound, descent.limit)
            found = ranking.count_from(m)
            budget.check_patterns(found)
            if finished and (found == self._k or m == 0):
                return ranking.best()
            if ranking.best().patterns == self._k:
                descent.bound = max(descent.bound, ranking.last()[0])
            elif finished and m <= descent.bound:  # An inexact miner has lost what it once met.
                descent.bound = Fraction(0)
            if finished:
                descent.fell_short(m, ranking.values()[:found], self._search.candidates)
            else:
                descent.ran_away()
            ranking.keep_from(descent.done)

    def _find_ceiling(self) -> Fraction:
        """A value that no pattern is above. None averages more than its best item does alone."""
        data = arrays(self._database)
        if self._miner.measure == "total":
            return Fraction(data.total)
        items = self._filters._replace(
            min_support=1, min_length=1, max_length=1, contains=np.empty(0, np.int64)
        )
        best = Ranking(self._miner, 1)
        goal = Goal(Fraction(int(data.entries["utility"].max())), items)
        search = Search(self._database, self._miner, goal, self._budget)
        search.run(best.offer)
        self.candidates += search.candidates
        return best.last()[0]

    def _search_from(self, m: Fraction, bound: Fraction, limit: int) -> bool:
        """Offer the ranking what a search finds. Returns whether it kept to `limit` candidates."""
        goal = _WithNearMisses(m, self._filters, near=max(bound, m / 2))
        budget = replace(self._budget, max_candidates=limit)
        # The threshold cannot rise on patterns that a kernel still holds, so it may hold few.
        batch_words = min(self._k + 16, _MOST_BATCH_WORDS)
        self._search = Search(self._database, self._miner, goal, budget, batch_words)
        try:
            self._search.run(self._offer)
        except LimitError:
            budget.check_time()
            return False
        finally:
            self.candidates += self._search.candidates
        return True

    def _offer(self, batch: Batch) -> None:
        self.ranking.offer(batch)
        if not self.ranking.settled:
            return
        (value, length), m, filters = self.ranking.last(), self._search.goal.m, self._filters
        if value < m:
            self._search.goal = _WithNearMisses(m, filters, near=value)
            return
        # Patterns come in the usual order, so one that is yet to come wins a tie only if shorter.
        if value == self._ceiling:  # Unlike a bound, this is safe from rounding at any magnitude.
            filters = filters._replace(max_length=length - 1 if length > filters.min_length else 0)
        self._search.goal = _WithoutTies(value, filters, length, self._unit)

    @cached_property
    def _unit(self) -> int:
        utilities = arrays(self._database).entries["utility"]
        if np.gcd.reduce(utilities[:1000]) == 1:  # As nearly always.
            return 1
        return int(np.gcd.reduce(utilities)) or 1
