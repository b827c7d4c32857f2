"""The K best patterns, exactly, for little more than one search at the threshold where they end.

A depth-first search that starts too low drowns in long, poor patterns. So the threshold steps down
from the best item's value, each search costing many times the one before, until K patterns pass it.

A search also evaluates patterns that miss its threshold. The K-th best of all that it met is a
lower bound for the answer, and no later search goes below that. Where costs rise steeply, a cheap
search has usually met all K, so the last one starts just where it ends.

Of equals the shorter pattern wins, and depth first the long ones come first. So a search that wades
through ties is given up, and ties are then taken by length, the shortest first.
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
#: So many words of ties, and ties of so many items beyond the least length, are soon dealt with.
_FEW_WORDS, _SHORT_TIES = 2000, 4
#: So many ties in a row, of so many items, are not.
_LONG_TIES = 16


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
    #: No wanted pattern that ties has fewer items.
    shortest: int

    def tabulate(self, data: Arrays, measure: Measure, lengths: int) -> Thresholds:
        thresholds = super().tabulate(data, measure, lengths)
        thresholds.too_low[self.length :] = _at_most(self.m, measure, lengths)[self.length :]
        first = self.length - 1 if self.length > self.shortest else 0
        # An average that is above m is so by at least this.
        margin = self.unit / ((self.m / self.unit).denominator * data.longest)
        thresholds.floor[first:] += margin
        thresholds.total_floor[first:] += margin
        return thresholds


class _ManyTies(Exception):
    """Ends a search that wades through long patterns of one value."""

    def __init__(self, value: Fraction) -> None:
        self.value = value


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
        #: The last threshold at which a search was given up, and after how many candidates.
        self._runaway = Fraction(0), 0

    def next_threshold(self) -> Fraction:
        if self._step >= _step(self.done, self.bound):
            return self.bound
        return Fraction(self.done * math.exp(-max(self._step, _SHORTEST_STEP)))

    def ran_away(self, m: Fraction) -> None:
        self._runaway = m, self.limit
        self._step = min(self._step, _step(self.done, self.bound)) / 2
        self.limit *= 4

    def fell_short(self, m: Fraction, values: Array, miss: Fraction, candidates: int) -> None:
        """A search at `m` found too few patterns, with these values, best first.

        Nothing else that the search met is above `miss`.
        """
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
        too_low, given_up_at = self._runaway
        if too_low < m and given_up_at > _GROWTHS[0] * candidates:  # A cliff lies between them.
            self._step = min(self._step, _step(m, too_low) / 2)
        if given_up_at and candidates == self._candidates:  # Short steps would repeat this search.
            self._step = max(self._step, _step(m, miss) + _SHORTEST_STEP)
        self.done, self._candidates = m, max(candidates, 1)
        self.limit = max(self.limit, math.ceil(_RUNAWAY * candidates))


class TopK:
    def __init__(self, database: Database, miner: Miner, k: int, filters: Filters) -> None:
        self._database, self._miner, self._k, self._filters = database, miner, k, filters
        self.ranking = Ranking(miner, k)
        self.candidates = 0
        #: The K-th value and the words offered since it last rose, and how many are too many.
        self._stalled, self._patience = (Fraction(0), 0), 4 * k + _FEW_WORDS
        self._saw_long_ties = False

    def run(self, budget: Budget) -> Batch:
        self._budget = replace(budget, max_patterns=None)
        self._ceiling = self._best_item = self._find_best_item()
        if self._miner.measure == "total":
            data = arrays(self._database)
            most_items = min(self._filters.max_length, data.longest)
            self._ceiling = min(self._best_item * most_items, Fraction(data.total))
        descent, ranking = _Descent(self._ceiling, self._k), self.ranking
        while True:
            m = descent.next_threshold()
            if m * arrays(self._database).longest < 1:  # Only patterns of no utility are left.
                m = Fraction(0)
            try:
                goal = _WithNearMisses(m, self._filters, near=max(descent.bound, m / 2))
                finished = self._search_for(goal, descent.limit)
            except _ManyTies as ties:
                if self._take_ties_by_length(ties.value, descent.done):
                    budget.check_patterns(self._k)
                    return ranking.best()
                continue
            found = ranking.count_from(m)
            budget.check_patterns(found)
            if finished and (found == self._k or m == 0):
                return ranking.best()
            if ranking.best().patterns == self._k:
                descent.bound = max(descent.bound, ranking.last()[0])
            elif finished and m <= descent.bound:  # An inexact miner has lost what it once met.
                descent.bound = Fraction(0)
            if finished:
                values = ranking.values()
                miss = Fraction(values[found]) if found < len(values) else goal.near
                descent.fell_short(m, values[:found], miss, self._search.candidates)
            else:
                descent.ran_away(m)
            ranking.keep_from(descent.done)

    def _find_best_item(self) -> Fraction:
        """The highest utility of a single item. No pattern averages more."""
        data = arrays(self._database)
        items = self._filters._replace(
            min_support=1, min_length=1, max_length=1, contains=np.empty(0, np.int64)
        )
        best = Ranking(self._miner, 1)
        goal = Goal(Fraction(int(data.entries["utility"].max())), items)
        search = Search(self._database, self._miner, goal, self._budget)
        search.run(best.offer)
        self.candidates += search.candidates
        return best.last()[0]

    def _take_ties_by_length(self, value: Fraction, done: Fraction) -> bool:
        """Search at `value`, allowing ever longer ties. Returns whether K patterns reach it.

        Each search finds a start of the final ranking, so the first that finds K has the answer.
        """
        extra = 1
        while extra <= 2 * arrays(self._database).longest:
            self.ranking.keep_from(done)
            try:
                self._search_for(self._without_ties(value, self._shortest(value) + extra))
            except _ManyTies as ties:
                value, extra = ties.value, 1
                continue
            if self.ranking.best().patterns == self._k:
                return True
            extra *= 2
        self.ranking.keep_from(done)
        return False

    def _without_ties(self, value: Fraction, length: int) -> Goal:
        filters = self._filters
        if value == self._ceiling:  # Unlike a bound, this is safe from rounding at any magnitude.
            most = length - 1 if length > filters.min_length else 0
            filters = filters._replace(max_length=min(most, filters.max_length))
        return _WithoutTies(value, filters, length, self._unit, self._shortest(value))

    def _shortest(self, value: Fraction) -> int:
        """The fewest items with which a wanted pattern can have this value."""
        is_sum = self._miner.measure == "total" and value > 0
        return max(self._filters.min_length, math.ceil(value / self._best_item) if is_sum else 1)

    def _search_for(self, goal: Goal, limit: int = INT64_MAX) -> bool:
        """Offer the ranking what a search finds. Returns whether it kept to `limit` candidates."""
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

    def _stop_at_first_long_ties(self, batch: Batch) -> None:
        """A whole batch of them is sign enough, long before there are K. This is tried once."""
        if self._saw_long_ties or not _LONG_TIES <= batch.patterns < len(batch.words) / _LONG_TIES:
            return
        own = Ranking(self._miner, batch.patterns)
        own.offer(batch)
        value, length = own.last()
        is_long = length > self._shortest(value) + _LONG_TIES
        if is_long and value >= self._search.goal.m and own.values()[0] == own.values()[-1]:
            self._saw_long_ties = True
            raise _ManyTies(value)

    def _offer(self, batch: Batch) -> None:
        self._stop_at_first_long_ties(batch)
        self.ranking.offer(batch)
        stalled_at, offered = self._stalled
        self._stalled = stalled_at, offered + len(batch.words)
        if not self.ranking.settled:
            return
        (value, length), m = self.ranking.last(), self._search.goal.m
        if value < m or value != stalled_at:
            self._stalled = value, 0
        elif offered > self._patience and length > self._shortest(value) + _SHORT_TIES:
            self._stalled, self._patience = (value, 0), 2 * self._patience
            raise _ManyTies(value)
        if value < m:
            self._search.goal = _WithNearMisses(m, self._filters, near=value)
        else:  # Patterns come in the usual order, so one yet to come wins a tie only if shorter.
            self._search.goal = self._without_ties(value, length)

    @cached_property
    def _unit(self) -> int:
        utilities = arrays(self._database).entries["utility"]
        if np.gcd.reduce(utilities[:1000]) == 1:  # As nearly always.
            return 1
        return int(np.gcd.reduce(utilities)) or 1
