"""All the runs of one point, and what can be estimated from them."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from hausp_bench.stats.estimates import (
    CONFIDENCE,
    Estimate,
    Mean,
    Series,
    are_paired,
    average,
    difference,
    slope,
    trimmed_mean,
    without_drift,
)
from hausp_bench.study.metrics import SECONDS, metric_named
from hausp_bench.study.points import Point
from hausp_bench.study.runs import STAND_IN, Answer, Run, Status

#: Of data, for an estimate of growth.
FEWEST_SIZES = 3


@dataclass(frozen=True)
class Sample:
    runs: tuple[Run, ...]
    #: The logarithms of `seconds`, with the drift of their rounds taken out.
    steady: Series

    @property
    def first(self) -> Run:
        """For what all the runs share, such as `provenance` and `sequences`."""
        return self.runs[0]

    @property
    def point(self) -> Point:
        return self.first.point

    @property
    def finished(self) -> list[Run]:
        return [run for run in self.runs if run.status == Status.OK]

    @property
    def failure(self) -> Status | None:
        """How the point failed, if any of its runs did."""
        return next((run.status for run in self.runs if run.status != Status.OK), None)

    @property
    def answer(self) -> Answer:
        seen = {run.answer for run in self.runs}
        return next(a for a in (Answer.DIFFERS, Answer.AGREES, Answer.UNCHECKED) if a in seen)

    @property
    def stand_in(self) -> bool:
        return self.first.provenance == STAND_IN

    @property
    def disturbed(self) -> int:
        """How many runs were kept although other load slowed them."""
        return sum(run.disturbed for run in self.runs)

    @property
    def imprecise(self) -> bool:
        """Whether its time missed the precision that was asked for."""
        wanted = self.first.precision
        return bool(
            wanted and not self.failure and not self.typical(SECONDS.name).is_within(wanted)
        )

    def values(self, metric: str) -> list[float]:
        return [value for run in self.finished if (value := run.metric(metric)) is not None]

    def median(self, metric: str) -> float:
        return statistics.median(self.values(metric) or [math.nan])

    def logs(self, metric: str) -> Series:
        """By round. A run from before rounds were recorded has one to itself."""
        least = metric_named(metric).resolution or 1e-9
        return {
            run.round or str(id(run)): math.log(max(value, least))
            for run in self.finished
            if (value := run.metric(metric)) is not None
        }

    def mean_log(self, metric: str) -> Mean:
        return trimmed_mean((self.steady if metric == SECONDS.name else self.logs(metric)).values())

    def typical(self, metric: str, confidence: float = CONFIDENCE) -> Estimate:
        """The value to show. One that never varied, as a count, has an interval of no width."""
        values = self.values(metric)
        if len(set(values)) == 1 and (len(values) > 1 or metric_named(metric).exact):
            return Estimate(values[0], values[0], values[0])
        if values and min(values) <= 0 and not metric_named(metric).resolution:
            return trimmed_mean(values).interval(confidence)
        return self.mean_log(metric).interval(confidence).exp()


def samples_of(points: Iterable[Sequence[Run]]) -> list[Sample]:
    """Give it all the points that shared rounds, so that their drift can be seen."""
    plain = [Sample(tuple(runs), {}) for runs in points]
    steady = without_drift([sample.logs(SECONDS.name) for sample in plain])
    return [replace(sample, steady=own) for sample, own in zip(plain, steady, strict=True)]


def by_point(runs: Iterable[Run]) -> dict[Point, Sample]:
    groups: dict[Point, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.point, []).append(run)
    return dict(zip(groups, samples_of(groups.values()), strict=True))


def in_turns(first: Sample, second: Sample) -> bool:
    """If not, their ratio has the drift between their rounds in it, and its interval does not."""
    return are_paired(first.logs(SECONDS.name), second.logs(SECONDS.name))


def ratio(
    pairs: Iterable[tuple[Sample, Sample]],
    metric: str = SECONDS.name,
    confidence: float = CONFIDENCE,
) -> Estimate:
    """The geometric mean of first over second, each pair taken round by round.

    A run that hit the time limit counts as having taken just that long, so the ratio is then a
    bound, and the interval is open on that side. Other failures leave their pair out.
    """
    means, open_above, open_below = [], False, False
    for pair in pairs:
        late = [metric == SECONDS.name and side.failure == Status.TIMEOUT for side in pair]
        sides = [
            _at_the_limit(side) if is_late else {} if side.failure else side.logs(metric)
            for side, is_late in zip(pair, late, strict=True)
        ]
        if all(sides) and not all(late):
            means.append(difference(*sides))
            open_above, open_below = open_above or late[0], open_below or late[1]
    value, low, high = average(means).interval(confidence)
    return Estimate(value, -math.inf if open_below else low, math.inf if open_above else high).exp()


def _at_the_limit(sample: Sample) -> Series:
    """The limit is known exactly, so it is a series without noise."""
    limit = sample.runs[-1].limit_seconds
    return dict.fromkeys(("limit", "limit again"), math.log(limit)) if limit else {}


def exponent(samples: Sequence[Sample], metric: str, confidence: float = CONFIDENCE) -> Estimate:
    """Of the best power law in the number of sequences.

    A bend, or drift between sizes that were measured apart, is in no point's own interval. It shows
    as scatter about the line, so the interval is the wider of the one from the repeats and the one
    from that scatter.
    """
    x = [math.log(sample.first.sequences or 1) for sample in samples]
    means = [sample.mean_log(metric) for sample in samples]
    if len(set(x)) < FEWEST_SIZES or any(math.isnan(mean.value) for mean in means):
        return Estimate()
    repeats, freedom = slope(x, means), len(x) - 2
    residuals = [mean.value - repeats.value * at for at, mean in zip(x, means, strict=True)]
    variance = statistics.pvariance(residuals) / statistics.pvariance(x) / freedom
    scatter = Mean(repeats.value, variance, freedom)
    return max((each.interval(confidence) for each in (repeats, scatter)), key=lambda e: e.high)
