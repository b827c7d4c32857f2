"""The one way to measure: a block of points in shuffled rounds, each until it is precise enough."""

from __future__ import annotations

import math
import os
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from hausp_bench.measuring.plan import Task
from hausp_bench.measuring.records import other_answers
from hausp_bench.measuring.runner import Runner, Taken
from hausp_bench.stats.stopping import runs_needed
from hausp_bench.study.experiments import Repeats
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Run, Status, Timing

#: How often a run is tried before one that was disturbed is kept.
ATTEMPTS = 3
#: A point is timed alone once its time account has failed twice, and in over this share of runs.
_MOST_UNACCOUNTED = 0.2


def _van_der_corput(number: int) -> float:
    """The sequence 0, 1/2, 1/4, 3/4, 1/8..., which spreads a slow point's runs evenly."""
    digits = f"{number:b}"
    return int(digits[::-1], 2) / (1 << len(digits))


class PointRuns:
    """The runs of one point by one version of the code. They are all timed in one way."""

    def __init__(
        self, task: Task, runner: Runner, runs: Iterable[Run] = (), pass_number: int = 1
    ) -> None:
        self.task, self.runner, self.pass_number = task, runner, pass_number
        #: The runs that count, of every pass.
        self.runs = list(runs)
        #: The runs that once counted, and any other with an answer that no kept run has.
        self.discarded: list[Run] = []
        #: None until a run alone has shown whether it is one busy thread.
        self.timing = runner.first_timing(task)
        if self.runs and self.timing != Timing.ALONE:
            self.timing = self.runs[-1].timing
        #: How many more runs it is likely to need in this pass; 0 once it has had enough.
        self.needs = 1
        #: Seconds in this pass, also on runs that were not kept.
        self.spent = sum(run.wall_seconds or 0 for run in self.in_pass)
        #: How many of its runs the time account did not explain.
        self.unaccounted = 0
        self._unkept: list[Run] = []

    @property
    def in_pass(self) -> list[Run]:
        return [run for run in self.runs if run.pass_number == self.pass_number]

    @property
    def repeats(self) -> Repeats:
        return self.task.repeats_in(self.pass_number, self.runs)

    @property
    def failed(self) -> bool:
        return any(run.status != Status.OK for run in self.runs)

    @property
    def quota(self) -> int:
        """The runs that its time allows in this pass. All passes together may overrun by one."""
        repeats, runs = self.repeats, len(self.in_pass)
        affordable = repeats.seconds * runs / self.spent if runs and self.spent else repeats.max + 1
        whole = math.ceil(affordable - 1 + 1 / self.task.passes)
        return 0 if self.failed else max(repeats.min, min(repeats.max, whole))

    def may_run(self, round_number: int) -> bool:
        """A slow point sits out rounds, so that its few runs span as long a time as the others'.

        A slower point's rounds are also a faster one's.
        """
        quota = self.quota
        return (
            len(self.in_pass) < quota and _van_der_corput(round_number) < quota / self.repeats.max
        )

    def keep(self, run: Run, round_name: str) -> None:
        number = self.task.count_number or len(self.runs) + 1
        self.runs.append(run.but(repeat=number, round=round_name, pass_number=self.pass_number))
        self._sort_out_unkept()

    def discard(self, run: Run, why: str) -> None:
        self._unkept.append(run.but(discarded=why, pass_number=self.pass_number))

    def start_over(self) -> None:
        why = "the point is timed in another way now"
        self.discarded += (run.but(discarded=why) for run in self.runs)
        self.runs.clear()

    def _sort_out_unkept(self) -> None:
        self.discarded += other_answers(self._unkept, [*self.runs, *self.discarded])
        self._unkept.clear()

    def run_again(self) -> None:
        """Only to see which files it writes."""
        [taken] = self.runner.take(self.task, Timing.ALONE)
        self.discard(taken.run, "it was made to see which files the miner writes")
        self._sort_out_unkept()


def _update_needs(sides: Sequence[PointRuns]) -> None:
    for side in sides:
        repeats, runs = side.repeats, side.in_pass
        rivals = (other.in_pass for other in sides if other is not side and not other.failed)
        enough = repeats.min
        if len(runs) >= repeats.min:
            is_whole = side.task.passes == 1
            enough = runs_needed(runs, repeats.precision, next(rivals, ()), is_whole=is_whole)
        side.needs = max(0, min(enough, side.quota) - len(runs))


def _next_timing(
    timing: Timing | None, sides: Sequence[PointRuns], taken: Sequence[Taken]
) -> Timing | None:
    """What these runs show. One run may wait by chance, as on a cold disk; many do not."""
    if timing == Timing.ALONE or any(own.paused for own in taken):
        return timing
    for side, own in zip(sides, taken, strict=True):
        side.unaccounted += not own.is_accounted_for
        if own.needs_more_cores or side.unaccounted > max(1, _MOST_UNACCOUNTED * len(side.runs)):
            return Timing.ALONE
    is_one_busy_thread = all(own.run.status == Status.OK and own.is_accounted_for for own in taken)
    return Timing.PACED if is_one_busy_thread else timing


def _measure(sides: Sequence[PointRuns], round_name: str) -> None:
    """Give each version of a point one more run. If they change their timing, they start over."""
    first, *others = sides
    # Where trying again did not help last time, the load lasts, and one attempt must do.
    attempts = 1 if any(side.runs and side.runs[-1].disturbed for side in sides) else ATTEMPTS
    pauses = 0
    while True:
        timings = {side.timing for side in sides}
        timing = (
            Timing.ALONE if Timing.ALONE in timings else None if None in timings else Timing.PACED
        )
        taken = first.runner.take(first.task, timing, [side.runner for side in others])
        following, is_paced = _next_timing(timing, sides, taken), timing == Timing.PACED
        why = ""
        if any(own.paused for own in taken):
            pauses += 1
            why = "it was stopped for a while" if pauses < ATTEMPTS else ""
        elif (following == Timing.PACED) != is_paced:
            why = "it showed how to time the point"
            for side in sides:
                side.start_over()
        elif is_paced and not all(own.is_accounted_for for own in taken):
            why = "its processor time does not account for it"
        elif any(own.run.disturbed for own in taken):
            attempts -= 1
            why = "other load disturbed it" if attempts else ""
        for side, own in zip(sides, taken, strict=True):
            side.timing = following
            if not own.paused:
                side.spent += (own.run.wall_seconds or 0) / (len(sides) if is_paced else 1)
            if why:
                side.discard(own.run, why)
            else:
                side.keep(own.run, round_name)
        if not why:
            return


def _due(points: Iterable[PointRuns], round_number: int) -> set[Point]:
    """The points that need a run, and the rivals of any that is timed alone, to share a round."""
    able = [each for each in points if each.may_run(round_number)]
    unpaced = {e.task.point.question for e in able if e.needs and e.timing != Timing.PACED}
    return {each.task.point for each in able if each.needs or each.task.point.question in unpaced}


def _shuffled(points: Collection[Point]) -> list[Point]:
    """At random, but with a question's rivals together."""
    place = {point.question: random.random() for point in points}
    return sorted(points, key=lambda point: (place[point.question], random.random()))


def measure_block(block: Iterable[PointRuns]) -> Iterator[PointRuns]:
    """One pass. Yields each whenever it has gained a run. Those that came complete are left alone.

    Several versions of one point run together: at once if they are paced, or else back to back.
    """
    versions: dict[Point, list[PointRuns]] = {}
    for each in block:
        versions.setdefault(each.task.point, []).append(each)
    for sides in versions.values():
        _update_needs(sides)
    unfinished = [s for sides in versions.values() if any(s.needs for s in sides) for s in sides]
    block_name = os.urandom(4).hex()
    for number in count():
        if not any(side.needs for side in unfinished):
            return
        for point in _shuffled(_due(unfinished, number)):
            sides = [side for side in versions[point] if not side.failed]
            _measure(random.sample(sides, len(sides)), f"r{block_name}-{number + 1}")
            _update_needs(versions[point])
            yield from sides
