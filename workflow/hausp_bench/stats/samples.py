"""The runs of one point under one set of conditions, and what can be estimated from them.

A paced run's times are stored raw. Here they become seconds of its machine at its usual speed: the
raw time, times the run's pace over the usual pace, to the miner's `PaceExponent`. The usual pace is
the study's, or else the table's median.
"""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from itertools import pairwise
from typing import TypeAlias, TypeVar, cast

from hausp_bench.stats.estimates import (
    CONFIDENCE,
    FEWEST_PAIRS,
    ByPass,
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
from hausp_bench.stats.pace_exponents import PaceExponent, fit_exponent
from hausp_bench.stats.passes import Scatter, mean_of_passes, pass_means, pooled_scatter
from hausp_bench.stats.stopping import after_stopping
from hausp_bench.study.metrics import COUNTS_AGREE, INSTRUCTIONS, SECONDS, Formula, metric_named
from hausp_bench.study.points import Point
from hausp_bench.study.runs import STAND_IN, Answer, Conditions, Instrument, Run, Status

#: The fewest sizes of data that give an estimate of growth.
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
    #: The timed ones.
    runs: tuple[Run, ...]
    #: Without them, its times are raw.
    paces: UsualPaces = field(default_factory=dict)
    #: The metrics that the config derives from others.
    derived: Mapping[str, Formula] = field(default_factory=dict)
    #: The counted runs and the discarded ones. Their answers count like any other's.
    untimed: tuple[Run, ...] = ()
    #: The points whose scatter between passes sets this one's intervals.
    pool: Pool | None = field(default=None, compare=False, repr=False)
    exponent: PaceExponent = field(default_factory=PaceExponent)
    memory: dict[object, object] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def first(self) -> Run:
        """For what all the runs share, such as `provenance` and `sequences`."""
        return (self.runs or self.untimed)[0]

    @property
    def conditions(self) -> Conditions:
        return self.first.conditions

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
        seen = {run.answer for run in (*self.runs, *self.untimed)}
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
    def spans_passes(self) -> bool:
        """Whether its intervals hold when the study is run again, and not for one moment only."""
        runs = self.finished
        return len(runs) >= FEWEST_PAIRS and len({run.pass_number for run in runs}) > 1

    @cached_property
    def counted(self) -> list[Run]:
        return [run for run in self.untimed if run.instrument == Instrument.VALGRIND]

    @cached_property
    def count_problem(self) -> str:
        """Why its count of instructions cannot be judged, if it was counted and cannot be."""
        for run in self.counted:
            if run.status != Status.OK or INSTRUCTIONS.name not in run.extracted:
                return f"valgrind could not count it ({run.detail or run.status})"
        counts = [run.extracted[INSTRUCTIONS.name] for run in self.counted]
        if counts and max(counts) > min(counts) * (1 + COUNTS_AGREE):
            return f"its counts of instructions are {max(counts) / min(counts) - 1:.2%} apart"
        return "it was counted only once" if len(counts) == 1 else ""

    @cached_property
    def imprecise(self) -> bool:
        """Whether its time missed the precision that was asked for."""
        wanted = self.first.precision
        return bool(wanted and not (self.failure or self.typical(SECONDS.name).is_within(wanted)))

    @cached_property
    def raw(self) -> Sample:
        return replace(self, paces={}, pool=self.pool and self.pool.raw) if self.paces else self

    def _relative_pace(self, run: Run) -> float:
        return run.pace / self.paces.get((run.machine, run.pacer), run.pace) if run.pace else 1

    def _doubt_of_correction(self) -> float:
        """As a variance. It grows with the distance of its runs' paces from the usual one."""
        passes = pass_means(
            (r.pass_number, math.log(self._relative_pace(r))) for r in self.finished
        )
        return (self.exponent.error * statistics.fmean(passes.values())) ** 2

    def _value(self, run: Run, metric: str) -> float | None:
        if metric in self.derived:
            return self.derived[metric].evaluate(lambda name: self._value(run, name))
        value = run.metric(metric)
        if value and run.pace and metric_named(metric).paced:
            return value * math.pow(self._relative_pace(run), self.exponent.value)
        return value

    @_remembered
    def _by_round(self, metric: str) -> list[tuple[str, float]]:
        """A run from before rounds were recorded has one to itself."""
        counted = [run for run in self.counted if run.status == Status.OK]
        for runs in (self.finished, counted):
            values = [(run.round or str(id(run)), self._value(run, metric)) for run in runs]
            if known := [(name, value) for name, value in values if value is not None]:
                return known
        return []

    def by_pass(self, logs: Series) -> ByPass:
        """The means of these values, which are by round. Empty unless it spans passes."""
        runs = self.finished if self.spans_passes else ()
        return pass_means((run.pass_number, logs[run.round]) for run in runs if run.round in logs)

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
        if len(means := self.by_pass(logs)) > 1:
            mean = mean_of_passes(means, (self.pool or Pool([])).scatter(metric))
            doubt = self._doubt_of_correction() if metric_named(metric).paced else 0
            return mean._replace(variance=mean.variance + doubt)
        return after_stopping(trimmed_mean(logs.values()), len(logs), self.stopped_at(metric))

    def typical(self, metric: str, confidence: float = CONFIDENCE) -> Estimate:
        """The value to show. One that never varied, as a count, has an interval of no width."""
        values, kind = self.values(metric), metric_named(metric)
        if len(set(values)) == 1 and (len(values) > 1 or kind.exact):
            return Estimate(values[0], values[0], values[0])
        if values and min(values) <= 0 and not kind.resolution:
            return trimmed_mean(values).interval(confidence)
        return self.mean_log(metric).interval(confidence).exp()


@dataclass
class Pool:
    """Points of one experiment on one machine, timed in one way."""

    samples: Sequence[Sample]
    _known: dict[object, Scatter] = field(default_factory=dict)

    @cached_property
    def raw(self) -> Pool:
        return Pool([sample.raw for sample in self.samples])

    def scatter(self, metric: str) -> Scatter:
        if metric not in self._known:
            self._known[metric] = pooled_scatter(s.by_pass(s.logs(metric)) for s in self.samples)
        return self._known[metric]

    def scatter_of_ratios(self, metric: str) -> Scatter:
        """Between rivals in the same rounds, out of whose ratio the machine's drift cancels."""
        if (key := (metric, "ratios")) not in self._known:
            rivals = defaultdict(list)
            for sample in self.samples:
                rivals[sample.point.question].append(sample)
            pairs = (pair for own in rivals.values() for pair in pairwise(own))
            self._known[key] = pooled_scatter(_ratio_by_pass(*pair, metric) for pair in pairs)
        return self._known[key]


def _with_exponents(samples: Sequence[Sample]) -> list[Sample]:
    """One for each miner, from those of its points that were paced over several passes."""
    points = defaultdict(list)
    for sample in samples:
        if sample.spans_passes and sample.pacer:
            runs = ((run.pace, run.seconds) for run in sample.finished)
            logs = [(math.log(pace), math.log(time)) for pace, time in runs if pace and time]
            points[sample.point.miner, sample.first.code, sample.pacer].append(logs)
    fitted = {key: fit_exponent(own) for key, own in points.items()}
    return [
        replace(s, exponent=fitted[s.point.miner, s.first.code, s.pacer])
        if s.spans_passes and s.pacer
        else s
        for s in samples
    ]


def pooled(samples: Sequence[Sample]) -> list[Sample]:
    """The samples of one experiment, each with the pool that it belongs to."""
    samples, alike = _with_exponents(samples), defaultdict(list)
    for sample in samples:
        alike[sample.first.machine, sample.first.timing].append(sample)
    pools = {key: Pool(own) for key, own in alike.items()}
    return [
        replace(s, pool=pools[s.first.machine, s.first.timing]) if s.spans_passes else s
        for s in samples
    ]


def samples_of(
    runs: Iterable[Run],
    derived: Mapping[str, Formula] | None = None,
    paces: UsualPaces | None = None,
) -> list[Sample]:
    """One for each point and set of conditions, pooled within the first experiment that shows it.

    `paces` are those of these runs, unless they are to be compared with others.
    """
    runs = list(runs)
    paces = usual_paces(runs) if paces is None else paces
    timed: dict[Point, dict[Conditions, list[Run]]] = defaultdict(lambda: defaultdict(list))
    untimed = defaultdict(list)
    for run in runs:
        if run.is_timed:
            timed[run.point][run.conditions].append(run)
        else:
            untimed[run.point, run.code, run.data_sha256].append(run)

    def untimed_of(point: Point, key: Conditions) -> tuple[Run, ...]:
        """Runs may be counted on any machine, but one that also timed the point keeps its own."""
        alike = (c for c in timed[point] if (c.code, c.data_sha256) == (key.code, key.data_sha256))
        others = {conditions.machine for conditions in alike} - {key.machine}
        found = untimed[point, key.code, key.data_sha256]
        return tuple(run for run in found if run.machine not in others)

    samples = [
        Sample(tuple(own), paces, derived or {}, untimed_of(point, key))
        for point, by_conditions in timed.items()
        for key, own in by_conditions.items()
    ]
    placed = {(s.point, s.first.code, s.first.data_sha256) for s in samples}
    samples += [
        Sample((), paces, derived or {}, tuple(untimed[k])) for k in untimed if k not in placed
    ]

    members = defaultdict(list)
    for sample in samples:
        for experiment in sample.first.experiments.split():
            members[experiment].append(sample)
    with_pool = {
        id(sample): in_pool
        for experiment, own in members.items()
        for sample, in_pool in zip(own, pooled(own), strict=True)
        if sample.first.experiments.split()[0] == experiment
    }
    return [with_pool.get(id(sample), sample) for sample in samples]


def _ratio_by_pass(first: Sample, second: Sample, metric: str) -> ByPass:
    own, other = first.logs(metric), second.logs(metric)
    return first.by_pass({name: own[name] - other[name] for name in own.keys() & other.keys()})


def _paced_alike(first: Sample, second: Sample) -> bool:
    return first.pacer is not None and first.pacer == second.pacer


def in_turns(first: Sample, second: Sample) -> bool:
    """Whether the machine's changing speed is out of their ratio: by their pace, or their rounds.

    If not, the ratio has the change between their times of day in it, and its interval does not.
    """
    rounds = (side.logs(SECONDS.name).keys() for side in (first, second))
    return _paced_alike(first, second) or bool(shared_rounds(*rounds))


def log_ratio(first: Sample, second: Sample, metric: str) -> Mean:
    """The logarithm of first over second.

    Two versions of a point are compared round by round, as they ran at once. Other paced points
    need not be neighbours in time, so all their runs count. If only one is paced, the raw times of
    a round are compared: correcting one of them would undo what sharing the round had cancelled.
    """
    if not _paced_alike(first, second):
        first, second = first.raw, second.raw
    if first.point == second.point or not _paced_alike(first, second):
        own, other = first.logs(metric), second.logs(metric)
        if rounds := shared_rounds(own.keys(), other.keys()):
            if len(means := _ratio_by_pass(first, second, metric)) > 1:
                return mean_of_passes(means, (first.pool or Pool([])).scatter_of_ratios(metric))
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
    """The exponent of the best power law in the number of sequences.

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
