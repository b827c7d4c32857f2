"""How a metric changed between two sides: at one point, and over all the points of a miner."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hausp_bench.gate.pairs import Pair
from hausp_bench.stats.estimates import (
    FEWEST_PAIRS,
    Estimate,
    Mean,
    average,
    independent_difference,
    trimmed_mean,
)
from hausp_bench.stats.samples import Sample, in_turns, log_ratio
from hausp_bench.study.metrics import INSTRUCTIONS, Metric


class Change(NamedTuple):
    before: float = math.nan
    after: float = math.nan
    #: Of a noisy metric: the logarithm of after over before, if there are enough repeats.
    rise: Mean | None = None
    #: Of a count: how far the counts of single runs could move that logarithm.
    spread: float | None = None

    @property
    def ratio(self) -> float:
        if self.rise:
            return math.exp(self.rise.value)
        return self.after / self.before if self.before > 0 else math.nan

    @property
    def interval(self) -> Estimate:
        if self.rise:
            return self.rise.interval().exp()
        if self.spread is None:
            return Estimate(self.ratio)
        return Estimate(*(self.ratio * math.exp(way * self.spread) for way in (0, -1, 1)))

    @property
    def has_evidence(self) -> bool:
        return self.rise is not None or self.spread is not None


def is_noisy(metric: Metric) -> bool:
    """Whether it takes repeats and a test to judge the metric."""
    return not metric.exact and metric != INSTRUCTIONS


def values_of(sample: Sample, metric: Metric) -> list[float]:
    """A miner's own metric may be named `instructions` too, and is never taken for valgrind's."""
    if metric != INSTRUCTIONS:
        return sample.values(metric.name)
    return [run.extracted[metric.name] for run in sample.counted if metric.name in run.extracted]


def point_change(pair: Pair, metric: Metric) -> Change:
    """It has evidence only if the two sides can be compared by this metric."""
    before, after = (values_of(side, metric) for side in pair.sides)
    change = Change(statistics.median(before or [math.nan]), statistics.median(after or [math.nan]))
    if is_noisy(metric):
        if min(len(before), len(after)) < FEWEST_PAIRS or pair.time_obstacle:
            return change
        return change._replace(rise=log_ratio(pair.new, pair.base, metric.name))
    if not (before and after) or (metric == INSTRUCTIONS and pair.count_obstacle):
        return change
    widths = (math.log(max(own) / min(own)) for own in (before, after) if min(own) > 0)
    return change._replace(spread=sum(widths) / 2)


def _by_repeat(samples: Iterable[Sample], metric: str) -> Mean:
    """An estimate from one value for each n: the mean of all the points' n-th runs."""
    repeats = zip(*(sample.raw.logs(metric).values() for sample in samples), strict=False)
    return trimmed_mean(map(statistics.fmean, repeats))


def geometric_change(changes: Sequence[Change], metric: Metric) -> Change:
    if not changes:
        return Change()
    least = metric.resolution or (1 if metric.is_count else math.ulp(1))
    return Change(
        statistics.geometric_mean(max(change.before, least) for change in changes),
        statistics.geometric_mean(max(change.after, least) for change in changes),
    )


def miner_change(points: Iterable[tuple[Pair, Change]], metric: Metric) -> Change:
    """A slowdown of all a miner's points shows here when no single one can."""
    judged = [(pair, change) for pair, change in points if change.has_evidence]
    if not judged:
        return Change()
    pairs, changes = zip(*judged, strict=True)
    whole = geometric_change(changes, metric)
    if not is_noisy(metric):
        return whole._replace(spread=statistics.fmean(change.spread for change in changes))
    return whole._replace(rise=_miner_rise(pairs, [c.rise for c in changes], metric.name))


def _miner_rise(pairs: Sequence[Pair], rises: Sequence[Mean], metric: str) -> Mean:
    if all(in_turns(*pair.sides) for pair in pairs):
        return average(rises)
    # Apart, the points of one table share its drift, so they are no independent evidence.
    base = _by_repeat((pair.base for pair in pairs), metric)
    return independent_difference(_by_repeat((pair.new for pair in pairs), metric), base)
