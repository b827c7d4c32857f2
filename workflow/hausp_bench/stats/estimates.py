"""Estimates from the logarithms of repeated runs.

Noise multiplies a time, and now and then by a lot. So a typical value is the mean of the
logarithms without their highest and lowest fifth, which is as robust as it needs to be and settles
sooner than the median. Its error comes from the winsorized variance (Tukey and McLaughlin; Yuen).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

CONFIDENCE = 0.95
#: With fewer rounds in common, two series are compared as if they had none.
FEWEST_PAIRS = 3
_TRIMMED = 0.2
_PASSES = 12
#: A run further than this from its usual logarithm says no more about the machine than one at it.
_LARGEST_DRIFT = 0.4

#: The logarithms of one point's values, by the round that each was measured in.
Series: TypeAlias = Mapping[str, float]


class Estimate(NamedTuple):
    """A value with its interval, which is unbounded if there were no repeats."""

    value: float = math.nan
    low: float = -math.inf
    high: float = math.inf

    def exp(self) -> Estimate:
        return Estimate(*(math.inf if part > 700 else math.exp(part) for part in self))

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def is_within(self, precision: float) -> bool:
        return self.high <= self.value * (1 + precision)


class Mean(NamedTuple):
    value: float = math.nan
    #: The square of its standard error, and its degrees of freedom.
    variance: float = math.inf
    freedom: float = 0

    def interval(self, confidence: float = CONFIDENCE) -> Estimate:
        if not self.freedom:
            return Estimate(self.value)
        half = special.stdtrit(self.freedom, (1 + confidence) / 2) * math.sqrt(self.variance)
        return Estimate(self.value, self.value - float(half), self.value + float(half))

    def p_above_zero(self) -> float:
        """The one-sided p-value."""
        if not self.freedom:
            return 1.0
        if self.variance < 1e-20:
            return 0.0 if self.value > 1e-9 else 1.0
        return float(special.stdtr(self.freedom, -self.value / math.sqrt(self.variance)))


def trimmed_mean(values: Iterable[float]) -> Mean:
    ordered = sorted(values)
    cut = int(_TRIMMED * len(ordered))
    kept = ordered[cut : len(ordered) - cut]
    if len(kept) < 2:
        return Mean(*kept)
    winsorized = kept + [kept[0], kept[-1]] * cut
    centre = math.fsum(winsorized) / len(winsorized)
    squares = math.fsum((value - centre) ** 2 for value in winsorized)
    return Mean(math.fsum(kept) / len(kept), squares / (len(kept) * (len(kept) - 1)), len(kept) - 1)


def weighted_sum(means: Sequence[Mean], weights: Iterable[float]) -> Mean:
    """Of independent means, with Welch and Satterthwaite's degrees of freedom."""
    terms = list(zip(weights, means, strict=True))
    if not terms:
        return Mean()
    value = sum(weight * mean.value for weight, mean in terms)
    if not all(mean.freedom for mean in means):
        return Mean(value)
    parts = [(weight**2 * mean.variance, mean.freedom) for weight, mean in terms]
    variance, spread = sum(v for v, _ in parts), sum(v**2 / freedom for v, freedom in parts)
    return Mean(value, variance, variance**2 / spread if spread else math.inf)


def average(means: Sequence[Mean]) -> Mean:
    return weighted_sum(means, [1 / len(means) for _ in means])


def are_paired(first: Series, second: Series) -> bool:
    return len(first.keys() & second.keys()) >= FEWEST_PAIRS


def difference(first: Series, second: Series) -> Mean:
    """First less second: round by round, which cancels the drift, if they share enough rounds."""
    if are_paired(first, second):
        return trimmed_mean(first[key] - second[key] for key in first.keys() & second.keys())
    return weighted_sum([trimmed_mean(first.values()), trimmed_mean(second.values())], [1, -1])


def slope(x: Sequence[float], means: Sequence[Mean]) -> Mean:
    """Of the least-squares line through the means."""
    centred = [value - sum(x) / len(x) for value in x]
    return weighted_sum(means, [value / sum(c**2 for c in centred) for value in centred])


def significant(p_values: Sequence[float], alpha: float) -> list[bool]:
    """Holm's method: it allows for the number of tests, however they depend on one another."""
    passed = [False] * len(p_values)
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        if p_values[index] > alpha / (len(p_values) - rank):
            break
        passed[index] = True
    return passed


def without_drift(points: Sequence[Series]) -> list[Series]:
    """Each run, less the mean amount by which the *other* runs of its round were slow.

    A run never corrects itself, so its own noise stays whole and the intervals stay honest. The
    mean is over one more run than there are others: few others correct little, and none nothing.
    Levels and drifts are fitted in turn, as points that sit out rounds see different drifts.
    """
    rounds: dict[str, int] = {}
    column = np.array([rounds.setdefault(key, len(rounds)) for own in points for key in own], int)
    row = np.repeat(np.arange(len(points)), [len(own) for own in points])
    logs = np.array([value for own in points for value in own.values()], float)
    company, runs = np.bincount(column)[column], np.bincount(row)[row]
    drift = np.zeros(len(logs))
    for _ in range(_PASSES if len(logs) else 0):
        level = np.bincount(row, logs - drift)[row] / runs
        slow = np.clip(logs - level, -_LARGEST_DRIFT, _LARGEST_DRIFT)
        drift = (np.bincount(column, slow)[column] - slow) / company
    steady = iter((logs - drift).tolist())
    return [{key: next(steady) for key in own} for own in points]
