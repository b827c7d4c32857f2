"""Estimates from the logarithms of repeated runs.

Noise multiplies a time, and now and then by a lot. So a typical value is the mean of the
logarithms without about their highest and lowest fifth, which is as robust as it needs to be and
settles sooner than the median. Its error comes from the winsorized variance (Tukey and McLaughlin;
Yuen). Fewer than eight runs are all kept: what trimming left of them would say little of the noise.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple, TypeAlias

CONFIDENCE = 0.95
#: With fewer rounds in common, two series are compared as if they had none.
FEWEST_PAIRS = 3

#: The logarithms of one point's values, by the round that each was measured in.
Series: TypeAlias = Mapping[str, float]
#: The mean of those logarithms in each pass, by its number.
ByPass: TypeAlias = Mapping[int, float]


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
        return self.high <= self.value * (1 + precision + 1e-9)


class Mean(NamedTuple):
    value: float = math.nan
    #: The square of its standard error, and its degrees of freedom.
    variance: float = math.inf
    freedom: float = 0
    #: The value in each pass, if its variance is one that was pooled over many points.
    passes: ByPass | None = None

    def _with_own_scatter(self) -> Mean:
        """Adds whatever its own passes scatter by beyond the pool's.

        That is the noise of an unusually noisy point, or what a sum's terms have in common.
        """
        means = list((self.passes or {}).values())
        own = statistics.variance(means) / len(means) if len(means) > 1 else 0
        if own <= self.variance * (1 + 1e-9):
            return self._replace(passes=None)
        spread = self.variance**2 / self.freedom + (own - self.variance) ** 2 / (len(means) - 1)
        return Mean(self.value, own, own**2 / spread)

    def interval(self, confidence: float = CONFIDENCE) -> Estimate:
        if self.passes:
            return self._with_own_scatter().interval(confidence)
        if not self.freedom:
            return Estimate(self.value)
        from scipy.special import stdtrit  # Slow to import, and most jobs need no interval.

        half = stdtrit(self.freedom, (1 + confidence) / 2) * math.sqrt(self.variance)
        return Estimate(self.value, self.value - float(half), self.value + float(half))

    def p_above_zero(self) -> float:
        """The one-sided p-value."""
        if self.passes:
            return self._with_own_scatter().p_above_zero()
        if not self.freedom:
            return 1.0
        if self.variance < 1e-20:
            return 0.0 if self.value > 1e-9 else 1.0
        from scipy.special import stdtr

        return float(stdtr(self.freedom, -self.value / math.sqrt(self.variance)))


def trimmed_mean(values: Iterable[float]) -> Mean:
    ordered = sorted(values)
    cut = max(0, len(ordered) - 3) // 5
    kept = ordered[cut : len(ordered) - cut]
    if len(kept) < 2:
        return Mean(kept[0]) if kept else Mean()
    winsorized = kept + [kept[0], kept[-1]] * cut
    centre = math.fsum(winsorized) / len(winsorized)
    squares = math.fsum((value - centre) ** 2 for value in winsorized)
    return Mean(math.fsum(kept) / len(kept), squares / (len(kept) * (len(kept) - 1)), len(kept) - 1)


def weighted_sum(means: Sequence[Mean], weights: Iterable[float]) -> Mean:
    """The sum of independent means, with Welch and Satterthwaite's degrees of freedom."""
    terms = list(zip(weights, means, strict=True))
    if not terms:
        return Mean()
    value = sum(weight * mean.value for weight, mean in terms)
    if not all(mean.freedom for mean in means):
        return Mean(value)
    parts = [(weight**2 * mean.variance, mean.freedom) for weight, mean in terms]
    variance, spread = sum(v for v, _ in parts), sum(v**2 / freedom for v, freedom in parts)
    passes = [mean.passes or {} for mean in means]
    by_pass = {
        number: sum(weight * own[number] for (weight, _), own in zip(terms, passes, strict=True))
        for number in set(passes[0]).intersection(*passes)
    }
    return Mean(value, variance, variance**2 / spread if spread else math.inf, by_pass or None)


def average(means: Sequence[Mean]) -> Mean:
    return weighted_sum(means, [1 / len(means) for _ in means])


def shared_rounds(first: Set[str], second: Set[str]) -> Set[str]:
    """None, if they are too few to compare by."""
    shared = first & second
    return shared if len(shared) >= FEWEST_PAIRS else set()


def independent_difference(first: Mean, second: Mean) -> Mean:
    return weighted_sum([first, second], [1, -1])


def difference(first: Series, second: Series) -> Mean:
    """First less second, round by round, which cancels the noise that a round's runs share."""
    return trimmed_mean(first[key] - second[key] for key in first.keys() & second.keys())


def slope(x: Sequence[float], means: Sequence[Mean]) -> Mean:
    """The slope of the least-squares line through the means."""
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
