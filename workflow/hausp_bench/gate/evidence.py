"""Whether the repeats show that something got slower or larger, and is not just noisy."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

#: The chance of a false alarm in one comparison, were the noise log-normal and independent.
ALPHA = 0.05
FEWEST_REPEATS = 3


def p_value(base: pd.Series[float], new: pd.Series[float], *, paired: bool) -> float:
    """A one-sided t-test on logarithms, which are indexed by repeat.

    Repeats that were measured in turns share the machine's drift, which their differences are
    free of. Others get Welch's test.
    """
    sides = [(new - base).dropna().to_numpy()] if paired else [new.to_numpy(), -base.to_numpy()]
    if min(map(len, sides)) < FEWEST_REPEATS:
        return 1.0
    rise = float(sum(side.mean() for side in sides))
    variances = np.array([side.var(ddof=1) / len(side) for side in sides])
    if variances.sum() < 1e-20:
        return 0.0 if rise > 0 else 1.0
    freedom = variances.sum() ** 2 / (variances**2 / [len(side) - 1 for side in sides]).sum()
    return float(stats.t.sf(rise / math.sqrt(variances.sum()), freedom))


def significant(p_values: Sequence[float], alpha: float) -> list[bool]:
    """Holm's method: it allows for the number of tests, however they depend on one another."""
    passed = [False] * len(p_values)
    for rank, index in enumerate(np.argsort(p_values)):
        if p_values[index] > alpha / (len(p_values) - rank):
            break
        passed[index] = True
    return passed
