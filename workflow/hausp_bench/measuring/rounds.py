"""The one way to measure: a block of points in shuffled rounds, each until it is precise enough."""

from __future__ import annotations

import math
import os
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from hausp_bench.measuring.plan import Task
from hausp_bench.measuring.runner import Runner, Taken
from hausp_bench.stats.stopping import runs_needed
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Run, Status, Timing

#: How often a run is tried before one that other load disturbed is kept.
ATTEMPTS = 3


def _mirrored(number: int) -> float:
    """Van der Corput's 0, 1/2, 1/4, 3/4, 1/8...: those below any bound come at even steps."""
    digits = f"{number:b}"
    return int(digits[::-1], 2) / (1 << len(digits))


class PointRuns:
    """The runs of one point by one version of the code. They are all timed in one way."""

    def __init__(self, task: Task, runner: Runner, runs: Iterable[Run] = ()) -> None:
        self.task, self.runner, self.runs = task, runner, list(runs)
        #: None until a run alone has shown whether it is one busy thread.
        self.timing = runner.first_timing(task)
        if self.runs and self.timing != Timing.ALONE:
            self.timing = self.runs[-1].timing
        #: How many more runs it is likely to need; 0 once it has had enough.
        self.needs = 1
        #: Seconds, also on runs that were not kept.
        self.spent = sum(run.wall_seconds or 0 for run in self.runs)
        self.slept_last_time = False

    @property
    def failed(self) -> bool:
        return any(run.status != Status.OK for run in self.runs)

    @property
    def quota(self) -> int:
        """The runs that its time allows."""
        repeats = self.task.repeats
        affordable = repeats.seconds * len(self.runs) / self.spent if self.spent else repeats.max
        return 0 if self.failed else max(repeats.min, min(repeats.max, math.ceil(affordable)))

    def may_run(self, round_number: int) -> bool:
        """A slow point sits out rounds, so that its few runs span as long a time as the others'.

        A slower point's rounds are also a faster one's.
        """
        quota = self.quota
        return len(self.runs) < quota and _mirrored(round_number) < quota / self.task.repeats.max


def _update_needs(sides: Sequence[PointRuns]) -> None:
    for side in sides:
        repeats = side.task.repeats
        rival = next((other.runs for other in sides if other is not side and not other.failed), ())
        enough = repeats.min
        if len(side.runs) >= repeats.min:
            enough = runs_needed(side.runs, repeats.precision, rival)
        side.needs = max(0, min(enough, side.quota) - len(side.runs))


def _next_timing(
    timing: Timing | None, sides: Sequence[PointRuns], taken: Sequence[Taken]
) -> Timing | None:
    """What these runs show. One run may sleep by chance, as on a cold disk; two in a row do not."""
    if timing == Timing.ALONE:
        return timing
    pairs = zip(sides, taken, strict=True)
    if any(own.parallel or (own.sleeps and side.slept_last_time) for side, own in pairs):
        return Timing.ALONE
    is_one_busy_thread = all(own.run.status == Status.OK and not own.sleeps for own in taken)
    return Timing.PACED if is_one_busy_thread else timing


def _measure(sides: Sequence[PointRuns], round_name: str) -> None:
    """Give each version of a point one more run. If they change their timing, they start over."""
    first, *others = sides
    # Where trying again did not help last time, the load lasts, and one attempt must do.
    attempts = 1 if any(side.runs and side.runs[-1].disturbed for side in sides) else ATTEMPTS
    while attempts:
        timings = {side.timing for side in sides}
        timing = (
            Timing.ALONE if Timing.ALONE in timings else None if None in timings else Timing.PACED
        )
        taken = first.runner.take(first.task, timing, [side.runner for side in others])
        following = _next_timing(timing, sides, taken)
        starts_over = (following == Timing.PACED) != (timing == Timing.PACED)
        at_once = len(sides) if timing == Timing.PACED else 1
        for side, own in zip(sides, taken, strict=True):
            side.timing, side.slept_last_time = following, own.sleeps
            side.spent += (own.run.wall_seconds or 0) / at_once
            if starts_over:
                side.runs.clear()
        if not starts_over:
            attempts = attempts - 1 if any(own.run.disturbed for own in taken) else 0
    for side, own in zip(sides, taken, strict=True):
        side.runs.append(own.run.but(repeat=len(side.runs) + 1, round=round_name))


def _due(points: Iterable[PointRuns], round_number: int) -> set[Point]:
    """Those that need a run, and the rivals of any that is timed alone, to share its round."""
    able = [each for each in points if each.may_run(round_number)]
    unpaced = {e.task.point.question for e in able if e.needs and e.timing != Timing.PACED}
    return {each.task.point for each in able if each.needs or each.task.point.question in unpaced}


def _shuffled(points: Collection[Point]) -> list[Point]:
    """At random, but with a question's rivals together."""
    place = {point.question: random.random() for point in points}
    return sorted(points, key=lambda point: (place[point.question], random.random()))


def measure_block(block: Iterable[PointRuns]) -> Iterator[PointRuns]:
    """Yields each whenever it has gained a run. Those that came complete are left alone.

    Several versions of one point run together: at once if they are paced, or else back to back.
    """
    versions: dict[Point, list[PointRuns]] = {}
    for each in block:
        versions.setdefault(each.task.point, []).append(each)
    for sides in versions.values():
        _update_needs(sides)
    unfinished = [s for sides in versions.values() if any(s.needs for s in sides) for s in sides]
    sitting = os.urandom(4).hex()
    for number in count():
        if not any(side.needs for side in unfinished):
            return
        for point in _shuffled(_due(unfinished, number)):
            sides = [side for side in versions[point] if not side.failed]
            _measure(random.sample(sides, len(sides)), f"r{sitting}-{number + 1}")
            _update_needs(versions[point])
            yield from sides
