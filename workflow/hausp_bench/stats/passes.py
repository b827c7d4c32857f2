"""Intervals from the scatter between passes, which hold when the study is run again.

Runs that follow one another share some seconds' worth of the machine's luck, so their own scatter
understates how far the value will move next time. Passes are far enough apart to be independent.
Three of them say little of their scatter, so the scatter is pooled over many points. This follows
Kalibera and Jones, "Rigorous benchmarking in reasonable time" (2013).
"""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from hausp_bench.stats.estimates import ByPass, Mean


class Scatter(NamedTuple):
    """The variance of a pass's mean, and its degrees of freedom."""

    variance: float
    freedom: int


def pass_means(logs: Iterable[tuple[int, float]]) -> ByPass:
    """From each run's pass and logarithm. The highest and lowest quarter of a pass are left out."""
    passes = defaultdict(list)
    for number, value in logs:
        passes[number].append(value)
    return {
        number: statistics.fmean(sorted(own)[len(own) // 4 : len(own) - len(own) // 4])
        for number, own in passes.items()
    }


def pooled_scatter(points: Iterable[ByPass]) -> Scatter:
    spread = [list(each.values()) for each in points if len(each) > 1]
    freedom = sum(len(means) - 1 for means in spread)
    squares = sum(statistics.variance(means) * (len(means) - 1) for means in spread)
    return Scatter(squares / freedom if freedom else 0, freedom)


def mean_of_passes(means: ByPass, scatter: Scatter) -> Mean:
    """Each pass counts alike, however many runs it had. A point with no pool is its own."""
    variance, freedom = scatter if scatter.freedom else pooled_scatter([means])
    return Mean(statistics.fmean(means.values()), variance / len(means), freedom, means)
