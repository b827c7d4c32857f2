"""Whether a new table of runs reproduces an original one. It reads no file and measures nothing.

A paper claims answers, counts, who wins and by about how much. Seconds do not travel between
machines, so only the speed-ups within each table are compared.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from hausp import InputError
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, pooled, ratio, samples_of
from hausp_bench.study.metrics import CANDIDATES, METRICS
from hausp_bench.study.points import TOP_K, Point
from hausp_bench.study.runs import Answer, Instrument, Run, Status
from hausp_bench.tables.formats import interval

#: A win is clear if its whole interval is above this. Narrower wins turn with the machine.
CLEAR_WIN = 1.2


class Discrepancy(NamedTuple):
    """Something that is not as it was, at one point or between two."""

    where: str
    what: str
    original: str
    new: str
    #: If not, it is only listed.
    decides: bool

    def __str__(self) -> str:
        return f"{self.where}: {self.what}; was {self.original}, is {self.new}"


class Twins(NamedTuple):
    """One point in both tables."""

    original: Sample
    new: Sample

    @property
    def finished(self) -> bool:
        return not (self.original.failure or self.new.failure)

    @property
    def lacks_cores(self) -> bool:
        return any(side.point.threads > (side.first.cores or math.inf) for side in self)


class SpeedUp(NamedTuple):
    """How many times as fast as its rival the original's winner is."""

    where: str
    original: Estimate
    new: Estimate
    #: Why it cannot decide, if it cannot.
    excuse: str

    @property
    def is_clear_win(self) -> bool:
        return self.original.low > CLEAR_WIN


class Reproduction(NamedTuple):
    #: By what factor a speed-up may move.
    tolerance: float
    points: list[Twins]
    speed_ups: list[SpeedUp]
    discrepancies: list[Discrepancy]

    @property
    def deciding(self) -> list[Discrepancy]:
        return [each for each in self.discrepancies if each.decides]

    @property
    def only_listed(self) -> list[Discrepancy]:
        return [each for each in self.discrepancies if not each.decides]

    @property
    def summary(self) -> list[str]:
        """What was compared and what could not be, in sentences."""
        finished = [twins for twins in self.points if twins.finished]
        judged = [speed_up for speed_up in self.speed_ups if not speed_up.excuse]
        compared = (
            f"Compared: answers and counts at {len(finished):,} of {len(self.points):,} points, "
            f"and {len(judged):,} of {len(self.speed_ups):,} speed-ups, to within a factor of "
            f"{self.tolerance:g}. Clear wins among them: {sum(j.is_clear_win for j in judged):,}."
        )
        excuses = [speed_up.excuse for speed_up in self.speed_ups if speed_up.excuse]
        counts = {f"Speed-ups not judged, as {why}": excuses.count(why) for why in excuses} | {
            "Points with no answer to compare": sum(not _answers(t.original) for t in finished),
            "Points whose answer is not the exact one in either table": sum(
                t.original.answer == t.new.answer == Answer.DIFFERS for t in finished
            ),
            "Points on stand-ins, not the real files": sum(t.new.stand_in for t in self.points),
        }
        return [compared, *(f"{what}: {count:,}." for what, count in counts.items() if count)]


def _answered(sample: Sample) -> list[Run]:
    """A run whose time was discarded still has an answer."""
    return [run for run in (*sample.runs, *sample.untimed) if run.status == Status.OK]


def _answers(sample: Sample, *, with_digest: bool = True) -> set[str]:
    return {
        f"{run.patterns:,} patterns" + (f" ({run.digest})" if with_digest and run.digest else "")
        for run in _answered(sample)
        if run.patterns is not None
    }


def _counts(sample: Sample, name: str) -> set[float]:
    return {value for run in _answered(sample) if (value := run.metric(name)) is not None}


def _own_counters(samples: Sequence[Sample]) -> list[str]:
    """The miners' own metrics that repeats show to be counts: whole, and never seen to vary."""
    names = {name for sample in samples for run in sample.runs for name in run.extracted}

    def is_counter(name: str) -> bool:
        having = [(sample, values) for sample in samples if (values := _counts(sample, name))]
        steady = all(len(values) == 1 and min(values).is_integer() for _, values in having)
        return steady and any(len(sample.finished) > 1 for sample, _ in having)

    return list(filter(is_counter, sorted(names - METRICS.keys())))


def _listed(values: Iterable[str]) -> str:
    return " or ".join(sorted(values)) or "none"


def _ending(sample: Sample) -> str:
    if sample.failure == Status.CRASH:
        return f"crash ({sample.runs[-1].detail})"
    return sample.failure or "finished"


def _of_results(twins: Twins, counters: Sequence[str]) -> Iterator[Discrepancy]:
    """What varies by itself from run to run decides nothing."""
    original, new = twins
    point = original.point
    # A count is all that the original may have of an answer.
    with_digest = any(run.digest for run in _answered(original))
    was, now = (_answers(side, with_digest=with_digest) for side in twins)
    if was and was != now:
        what = "another answer" if len(was) == 1 else "the original's runs gave several answers"
        yield Discrepancy(str(point), what, _listed(was), _listed(now), decides=len(was) == 1)
    # Threads that race to raise a top-k search's threshold prune more or less by chance.
    races = point.has_built_in_miner and point.threads > 1 and bool(point.parameter(TOP_K))
    for name in (CANDIDATES.name, *counters):
        before, after = _counts(original, name), _counts(new, name)
        if before and before.isdisjoint(after):
            varies = races or len(before) > 1 or (len(after) > 1 and len(original.finished) == 1)
            what = f"its count of {name} varies" if varies else f"another count of {name}"
            shown = (_listed(f"{value:,.0f}" for value in side) for side in (before, after))
            yield Discrepancy(str(point), what, next(shown), next(shown), decides=not varies)


def _of_point(twins: Twins, counters: Sequence[str]) -> Iterator[Discrepancy]:
    original, new = twins
    where = str(original.point)
    if original.failure != new.failure:
        crashed = Status.CRASH in (original.failure, new.failure)
        what = "a crash on one side" if crashed else "a limit on one side"
        broke = new.failure == Status.CRASH and not original.failure
        yield Discrepancy(where, what, _ending(original), _ending(new), decides=broke)
    if _answered(original) and _answered(new):
        yield from _of_results(twins, counters)
    if twins.lacks_cores:
        was, now = (f"{side.first.cores or math.nan:g} cores" for side in twins)
        yield Discrepancy(where, "too few cores", was, now, decides=False)


def _rival(point: Point, other: Point) -> str:
    """The miner, with what sets its point apart from the other."""
    own = [" ".join(pair) for pair in point.parameters if pair not in other.parameters]
    threads = [f"threads {point.threads}"] if point.threads != other.threads else []
    return f"{point.miner} ({', '.join(own + threads)})" if own or threads else point.miner


def _speed_up(first: Twins, second: Twins) -> SpeedUp:
    ahead = ratio([(second.original, first.original)]).value >= 1
    winner, loser = (first, second) if ahead else (second, first)
    was, now = (ratio([pair]) for pair in zip(loser, winner, strict=True))
    excuse = ""
    if not (winner.finished and loser.finished):
        excuse = "a point did not finish"
    elif winner.lacks_cores or loser.lacks_cores:
        excuse = "a machine had too few cores"
    elif not (was.bounded and now.bounded):
        excuse = "a single run has no interval"
    one, other = winner.original.point, loser.original.point
    shared = tuple(pair for pair in one.parameters if pair in other.parameters)
    setting = Point(one.dataset, one.miner, one.xi, parameters=shared).setting
    where = f"{one.dataset} at {setting}, {_rival(one, other)} against {_rival(other, one)}"
    return SpeedUp(where, was, now, excuse)


def _speed_ups(points: Sequence[Twins]) -> list[SpeedUp]:
    """A speed-up for every two points of an experiment with the same question and machine."""
    experiments = defaultdict(list)
    for twins in points:
        for name in twins.original.first.experiments.split():
            experiments[name].append(twins)
    speed_ups: dict[object, SpeedUp] = {}
    for own in experiments.values():
        rivals = defaultdict(list)
        for twins in map(Twins, pooled([t.original for t in own]), pooled([t.new for t in own])):
            rivals[twins.original.point.question, twins.original.first.machine].append(twins)
        for pair in (pair for each in rivals.values() for pair in combinations(each, 2)):
            key = frozenset((twins.original.point, twins.original.conditions) for twins in pair)
            if key not in speed_ups and pair[0].original.point != pair[1].original.point:
                speed_ups[key] = _speed_up(*pair)
    return list(speed_ups.values())


def _of_speed_up(speed_up: SpeedUp, tolerance: float) -> Iterator[Discrepancy]:
    was, now = speed_up.original, speed_up.new
    if not (was.low > 0 or was.high < math.inf):  # No interval: the values are only listed.
        was = Estimate(was.value, was.value, was.value)
    if not (now.low > 0 or now.high < math.inf):
        now = Estimate(now.value, now.value, now.value)
    decides = not speed_up.excuse
    if speed_up.is_clear_win and now.high < 1:
        what = "a clear win is reversed"
    elif now.low > was.high * tolerance or now.high < was.low / tolerance:
        what = f"the speed-up moved by more than a factor of {tolerance:g}"
    elif was.low > 1 > now.high:
        what, decides = "a narrow win is reversed", False
    else:
        return
    what += f", but {speed_up.excuse}" if speed_up.excuse else ""
    yield Discrepancy(
        speed_up.where, what, interval(speed_up.original), interval(speed_up.new), decides
    )


def claimed(runs: Iterable[Run]) -> list[Run]:
    """Without the rows that only check answers, and those that count instructions."""
    return [run for run in runs if run.experiments and run.instrument == Instrument.CLOCK]


def judge_reproduction(
    original: Iterable[Run], new: Iterable[Run], tolerance: float
) -> Reproduction:
    """`new` has every point of the original, on the same data."""
    # If a point's timing changed on the way, its last sample is the one that counts.
    again = {sample.point: sample for sample in samples_of(claimed(new))}
    points = [Twins(sample, again[sample.point]) for sample in samples_of(claimed(original))]
    counters = _own_counters([side for twins in points for side in twins])
    speed_ups = _speed_ups(points)
    found = [each for twins in points for each in _of_point(twins, counters)]
    found += [each for speed_up in speed_ups for each in _of_speed_up(speed_up, tolerance)]
    reproduction = Reproduction(tolerance, points, speed_ups, found)
    if not (reproduction.deciding or any(twins.finished for twins in points)):
        first = points[0]
        raise InputError(
            f"cannot tell: no point finished in both tables; {first.new.point} was "
            f"{_ending(first.original)}, and is {_ending(first.new)}"
        )
    return reproduction
