"""Picks thresholds for a database: round values that give about ten to some thousand patterns."""

from __future__ import annotations

from fractions import Fraction

from hausp.database import Database
from hausp.errors import LimitError
from hausp.query import Query
from hausp.registry import DEFAULT_MINER

FEWEST, ENOUGH, MOST, STEPS = 10, 2_000, 10_000, 6
#: A threshold at which `surplus` takes longer is of no use for comparing slower miners.
PATIENCE_SECONDS = 60

_ROUND = [
    Fraction(digits, 10**places)
    for places in range(2, 12)
    for digits in (100, 80, 60, 50, 40, 30, 25, 20, 15, 12)
]


def choose_sweep(database: Database) -> list[Fraction]:
    """Up to `STEPS` thresholds, rising, each of which gives a different number of patterns."""
    counts: dict[Fraction, int] = {}
    previous, last = 0, _ROUND[0]
    for xi in _ROUND:
        query = Query.checked(xi, DEFAULT_MINER, max_patterns=MOST, timeout=PATIENCE_SECONDS)
        try:
            count = query.run(database, lambda _: None, query.budget()).patterns
        except LimitError:
            break
        if count > previous:
            counts[xi] = count
        if count >= ENOUGH:
            break
        previous, last = count, xi
    useful = [xi for xi, count in counts.items() if count >= FEWEST]
    useful = useful if len(useful) >= STEPS else list(counts)[-STEPS:] or [last]
    picks = {useful[round(step * (len(useful) - 1) / (STEPS - 1))] for step in range(STEPS)}
    return sorted(picks)
