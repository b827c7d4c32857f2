"""Picks thresholds for a database: round values that give about ten to some thousand patterns."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from hausp.database import Database, arrays
from hausp.errors import LimitError
from hausp.kernels.layout import Array
from hausp.query import Query
from hausp.registry import FASTEST, MINERS
from hausp.search.goal import Goal, Measure
from hausp.search.ranking import Ranking
from hausp.search.run import Budget, Search
from hausp.threads import available_cores

FEWEST, ENOUGH, MOST, STEPS = 10, 2_000, 10_000, 6
#: A threshold at which `surplus` tallies more entries is of no use for comparing slower miners.
#: A large database gets a number of passes over itself instead.
MAX_WORK, MAX_PASSES = 300_000_000, 300
#: So is one with a pattern of this length. A search's memory grows with its depth.
MAX_LENGTH = 64
#: The least and the most that one threshold is of the one before.
_LONGEST_STEP, _SHORTEST_STEP = 0.5, 0.9
#: Fewer patterns say nothing about how their number grows.
_ENOUGH_TO_TELL = 8
#: Ties can make growth look endless.
_STEEPEST = 8

_ROUND = [
    Fraction(digits, 10**places)
    for places in range(2, 12)
    for digits in (100, 80, 60, 50, 40, 30, 25, 20, 15, 12)
]


class _Survey(NamedTuple):
    """A finished search. It also has the patterns of every higher threshold."""

    xi: Fraction
    patterns: Ranking
    work: int


def _survey(database: Database, measure: Measure, xi: Fraction, max_work: int) -> _Survey:
    miner = MINERS[FASTEST[measure]]
    filters = Query(miner, parameters={"max_length": MAX_LENGTH}).filters(database)
    goal = Goal(xi * arrays(database).total, filters)
    budget = Budget(available_cores(), max_patterns=MOST, max_work=max_work)
    search, patterns = Search(database, miner, goal, budget), Ranking(miner, MOST)
    search.run(patterns.offer)
    if patterns.longest() == MAX_LENGTH:
        raise LimitError(f"stopped at a pattern of {MAX_LENGTH} items")
    return _Survey(xi, patterns, search.work)


def _growth(m: float, values: Array) -> float:
    """The power of 1/m by which the number of patterns last doubled; 1 if it is too soon to say.

    `values` are those of the patterns at `m`, best first.
    """
    if len(values) < _ENOUGH_TO_TELL or not m:
        return 1
    return 1 / max(math.log2(values[len(values) // 2] / m), 1 / _STEEPEST)


def _next_threshold(m: float, values: Array) -> float:
    """Where there should be `ENOUGH` patterns, or a step toward there."""
    if len(values) < _ENOUGH_TO_TELL:
        return m * _LONGEST_STEP
    step: float = (len(values) / ENOUGH) ** (1 / _growth(m, values))
    return m * min(_SHORTEST_STEP, max(_LONGEST_STEP, step))


def _descend(database: Database, measure: Measure) -> _Survey | None:
    """Go down in long steps until there are `ENOUGH` patterns, or the next step is too dear.

    Whether a search meets a limit does not depend on the threads. Which limit it meets first does,
    so the two count alike.
    """
    data = arrays(database)
    max_work, total = max(MAX_WORK, MAX_PASSES * len(data.entries)), data.total
    # No pattern averages more than its best item brings in all.
    aim = float(np.bincount(data.entries["item"], data.entries["utility"]).max()) / 2
    lowest, untried, dearest = None, _ROUND, 0.0
    while affordable := [xi for xi in untried if xi >= dearest]:
        xi = min(affordable, key=lambda xi: abs(xi * total - aim))
        try:
            lowest = _survey(database, measure, xi, max_work)
        except LimitError:
            untried = [higher for higher in untried if higher > xi]
            continue
        m, values = float(xi * total), lowest.patterns.values()
        if len(values) >= ENOUGH:
            break
        untried = [lower for lower in untried if lower < xi]
        aim = _next_threshold(m, values)
        # Work is taken to grow as the number of patterns does.
        dearest = xi * (lowest.work / max_work) ** (1 / _growth(m, values))
    return lowest


def choose_sweep(database: Database, measure: Measure = "average") -> list[Fraction]:
    """Up to `STEPS` thresholds, rising, each of which gives a different number of patterns."""
    if (lowest := _descend(database, measure)) is None:
        return _ROUND[:1]
    counts: dict[Fraction, int] = {}
    previous = 0
    for xi in _ROUND[: _ROUND.index(lowest.xi) + 1]:
        count = lowest.patterns.count_from(xi * arrays(database).total)
        if previous < min(count, ENOUGH):
            counts[xi] = previous = count
    useful = [xi for xi, count in counts.items() if count >= FEWEST]
    useful = useful if len(useful) >= STEPS else list(counts)[-STEPS:] or [lowest.xi]
    picks = {useful[round(step * (len(useful) - 1) / (STEPS - 1))] for step in range(STEPS)}
    return sorted(picks)
