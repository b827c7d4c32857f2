"""All the runs of one point, and what can be estimated from them.

A paced run's times are stored raw. Here they become seconds of its machine at its usual speed: the
raw time, times the run's pace, over the usual pace: the study's, or else the table's median.
"""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TypeAlias, TypeVar, cast

from hausp_bench.stats.estimates import (
    CONFIDENCE,
    Estimate,
    Mean,
    Series,
    average,
    difference,
    independent_difference,
    shared_rounds,
    slope,
    trimmed_mean,
)
from hausp_bench.stats.stopping import after_stopping
from hausp_bench.study.metrics import SECONDS, Formula, metric_named
from hausp_bench.study.points import Point
from hausp_bench.study.runs import STAND_IN, Answer, Run, Status

#: Of data, for an estimate of growth.
FEWEST_SIZES = 3

T = TypeVar("T")

#: By machine and pacer, as the paces of any others mean something else.
UsualPaces: TypeAlias = Mapping[tuple[str, str], float]


def usual_paces(runs: Iterable[Run]) -> UsualPaces:
    paces = defaultdict(list)
    for run in runs:
        if run.pace:
            paces[run.machine, run.pacer].append(run.usual_pace or run.pace)
    return {key: statistics.median(own) for key, own in paces.items()}


def _remembered(method: Callable[[Sample, str], T]) -> Callable[[Sample, str], T]:
    """Once for each metric. Unlike `functools.cache`, it does not hash the runs, or keep them."""

    @wraps(method)
    def remembering(sample: Sample, metric: str) -> T:
        if (key := (method.__name__, metric)) not in sample.memory:
            sample.memory[key] = method(sample, metric)
        return cast(T, sample.memory[key])

    return remembering


@dataclass(frozen=True)
class Sample:
    runs: tuple[Run, ...]
    #: Without them, its times are raw.
    paces: UsualPaces = field(default_factory=dict)
    #: The metrics that the config derives from others.
    derived: Mapping[str, Formula] = field(default_factory=dict)
    memory: dict[object, object] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def first(self) -> Run:
        """For what all the runs share, such as `provenance` and `sequences`."""
        return self.runs[0]

    @cached_property
    def point(self) -> Point:
        return self.first.point

    @cached_property
    def finished(self) -> list[Run]:
        return [run for run in self.runs if run.status == Status.OK]

    @cached_property
    def failure(self) -> Status | None:
        """How the point failed, if any of its runs did."""
        return next((run.status for run in self.runs if run.status != Status.OK), None)

    @cached_property
    def answer(self) -> Answer:
        seen = {run.answer for run in self.runs}
        return next(a for a in (Answer.DIFFERS, Answer.AGREES, Answer.UNCHECKED) if a in seen)

    @cached_property
    def pacer(self) -> tuple[str, str] | None:
        """The machine and the pacer, if the same ones paced every run that finished."""
        seen = {(run.machine, run.pacer) if run.pace else None for run in self.finished}
        return seen.pop() if len(seen) == 1 else None

    @property
    def stand_in(self) -> bool:
        return self.first.provenance == STAND_IN

    @property
    def disturbed(self) -> int:
        """How many runs were kept although other load slowed them."""
        return sum(run.disturbed for run in self.runs)

    @cached_property
    def imprecise(self) -> bool:
        """Whether its time missed the precision that was asked for."""
        wanted = self.first.precision
        return bool(wanted and not (self.failure or self.typical(SECONDS.name).is_within(wanted)))

    @cached_property
    def raw(self) -> Sample:
        return Sample(self.runs, {}, self.derived) if self.paces else self

    def _value(self, run: Run, metric: str) -> float | None:
        if metric in self.derived:
            return self.derived[metric].evaluate(lambda name: self._value(run, name))
        value = run.metric(metric)
        if value and run.pace and metric_named(metric).paced:
            return value * (run.pace / self.paces.get((run.machine, run.pacer), run.pace))
        return value

    @_remembered
    def _by_round(self, metric: str) -> list[tuple[str, float]]:
        """A run from before rounds were recorded has one to itself."""
        return [
            (run.round or str(id(run)), value)
            for run in self.finished
            if (value := self._value(run, metric)) is not None
        ]

    @_remembered
    def values(self, metric: str) -> list[float]:
        return [value for _, value in self._by_round(metric)]

    def median(self, metric: str) -> float:
        return statistics.median(self.values(metric) or [math.nan])

    @_remembered
    def logs(self, metric: str) -> Series:
        least = metric_named(metric).resolution or 1e-9
        return {name: math.log(max(value, least)) for name, value in self._by_round(metric)}

    def stopped_at(self, metric: str) -> float | None:
        """The precision at which its runs could stop, if that bears on the metric."""
        return self.first.precision if metric_named(metric).paced else None

    @_remembered
    def mean_log(self, metric: str) -> Mean:
        logs = self.logs(metric)
        return after_stopping(trimmed_mean(logs.values()), len(logs), self.stopped_at(metric))

    def typical(self, metric: str, confidence: float = CONFIDENCE) -> Estimate:
        """The value to show. One that never varied, as a count, has an interval of no width."""
        values, kind = self.values(metric), metric_named(metric)
        if len(set(values)) == 1 and (len(values) > 1 or kind.exact):
            return Estimate(values[0], values[0], values[0])
        if values and min(values) <= 0 and not kind.resolution:
            return trimmed_mean(values).interval(confidence)
        return self.mean_log(metric).interval(confidence).exp()


def by_point(
    runs: Iterable[Run],
    derived: Mapping[str, Formula] | None = None,
    paces: UsualPaces | None = None,
) -> dict[Point, Sample]:
    """`paces` are those of these runs, unless they are to be compared with others."""
    runs, groups = list(runs), defaultdict(list)
    for run in runs:
        groups[run.point].append(run)
    paces = usual_paces(runs) if paces is None else paces
    return {point: Sample(tuple(own), paces, derived or {}) for point, own in groups.items()}


def _paced_alike(first: Sample, second: Sample) -> bool:
    return first.pacer is not None and first.pacer == second.pacer


def in_turns(first: Sample, second: Sample) -> bool:
    """Whether the machine's changing speed is out of their ratio: by their pace, or their rounds.

    If not, the ratio has the change between their times of day in it, and its interval does not.
    """
    rounds = (side.logs(SECONDS.name).keys() for side in (first, second))
    return _paced_alike(first, second) or bool(shared_rounds(*rounds))


def log_ratio(first: Sample, second: Sample, metric: str) -> Mean:
    """Of first over second.

    Two versions of a point are compared round by round, as they ran at once. Other paced points
    need not be neighbours in time, so all their runs count. If only one is paced, the raw times of
    a round are compared: correcting one of them would undo what sharing the round had cancelled.
    """
    if not _paced_alike(first, second):
        first, second = first.raw, second.raw
    if first.point == second.point or not _paced_alike(first, second):
        own, other = first.logs(metric), second.logs(metric)
        if rounds := shared_rounds(own.keys(), other.keys()):
            return after_stopping(difference(own, other), len(rounds), first.stopped_at(metric))
    return independent_difference(first.mean_log(metric), second.mean_log(metric))


def ratio(
    pairs: Iterable[tuple[Sample, Sample]],
    metric: str = SECONDS.name,
    confidence: float = CONFIDENCE,
) -> Estimate:
    """The geometric mean of first over second.

    A run that hit the time limit counts as having taken just that long, so the ratio is then a
    bound, and the interval is open on that side. Other failures leave their pair out.
    """
    means, open_above, open_below = [], False, False
    for pair in pairs:
        late = [metric == SECONDS.name and side.failure == Status.TIMEOUT for side in pair]
        known = [
            side.runs[-1].limit_seconds if is_late else not side.failure and side.values(metric)
            for side, is_late in zip(pair, late, strict=True)
        ]
        if all(known) and not all(late):
            means.append(_bound(*pair) if any(late) else log_ratio(*pair, metric))
            open_above, open_below = open_above or late[0], open_below or late[1]
    value, low, high = average(means).interval(confidence)
    return Estimate(value, -math.inf if open_below else low, math.inf if open_above else high).exp()


def _bound(first: Sample, second: Sample) -> Mean:
    """The logarithm of a ratio of times, one of which is a limit, and so known exactly."""

    def time(side: Sample) -> Mean:
        limit = side.runs[-1].limit_seconds
        if side.failure and limit:
            return Mean(math.log(limit), variance=0, freedom=1)
        return side.mean_log(SECONDS.name)

    return independent_difference(time(first), time(second))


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
