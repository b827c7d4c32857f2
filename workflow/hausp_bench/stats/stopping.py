"""When a point has had enough runs, and what stopping there does to its interval.

A point that stops as soon as its interval is narrow often stops on a lucky streak, and its 95%
interval then holds the truth in as few as 91 cases of 100. Streaks are likelier among few runs. So
the interval of n runs is widened by 1 + 4/n, both to decide and to report. That keeps 95%
at every level of noise, which the tests check by simulation.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

from hausp_bench.stats.estimates import Mean, Series, difference, trimmed_mean
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.runs import Run

_ALLOWANCE = 4


def _relative_width(mean: Mean, precision: float) -> float:
    """The plain interval's width, as a share of the width that is asked for."""
    return (mean.interval().high - mean.value) / math.log1p(precision)


def after_stopping(mean: Mean, runs: int, precision: float | None) -> Mean:
    """With the allowance, if the runs could stop at `precision`.

    No interval is widened past the precision: one that wide did not make its point stop.
    """
    if not (precision and mean.freedom and mean.variance > 1e-20):
        return mean
    widening = min(1 + _ALLOWANCE / runs, max(1, 1 / _relative_width(mean, precision)))
    return mean._replace(variance=mean.variance * widening**2)


def _times(runs: Sequence[Run]) -> Series:
    return {
        run.round: math.log(max(run.seconds, SECONDS.resolution) * (run.pace or 1))
        for run in runs
        if run.seconds is not None
    }


def runs_needed(
    runs: Sequence[Run],
    precision: float | None,
    rival: Sequence[Run] = (),
    *,
    is_whole: bool = True,
) -> int:
    """How many runs a point is likely to need in all; once it is precise, as many as it has.

    `rival` has the same point's runs by another version. It is then their ratio that counts.
    The runs of one pass among several give no interval, so a lucky streak needs no allowance.
    """
    if precision is None:
        return sys.maxsize
    own, other = _times(runs), _times(rival)
    mean = difference(own, other) if other else trimmed_mean(own.values())
    if not mean.freedom:
        return len(runs) + 1
    width = _relative_width(mean, precision)
    if width * (1 + is_whole * _ALLOWANCE / len(runs)) <= 1:
        return len(runs)
    # An interval narrows with the root of the runs.
    return max(len(runs) + 1, math.ceil(len(runs) * width**2))
