"""The one way to measure: a block of points in shuffled rounds, each until it is precise enough."""

from __future__ import annotations

import math
import os
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

from hausp_bench.measuring.plan import Task
from hausp_bench.stats.samples import samples_of
from hausp_bench.study.points import Point, Question
from hausp_bench.study.runs import Run, Status

#: How often a run is tried before one that other load disturbed is kept.
ATTEMPTS = 3


def _mirrored(number: int) -> float:
    """Van der Corput's 0, 1/2, 1/4, 3/4, 1/8...: those below any bound come at an even pace."""
    digits = f"{number:b}"
    return int(digits[::-1], 2) / (1 << len(digits))


@dataclass(eq=False)
class PointRuns:
    """The runs of one point by one version of the code."""

    task: Task
    take: Callable[[Task], Run]
    runs: list[Run] = field(default_factory=list)
    #: How many more runs it is likely to need; 0 once it has had enough.
    needs: int = 1
    #: The seconds of the runs that were disturbed, and made again.
    lost: float = 0

    @property
    def spent(self) -> float:
        return self.lost + sum(run.wall_seconds or 0 for run in self.runs)

    @property
    def failed(self) -> bool:
        return any(run.status != Status.OK for run in self.runs)

    @property
    def quota(self) -> int:
        """The runs that its time allows."""
        repeats = self.task.repeats
        affordable = repeats.seconds * len(self.runs) / self.spent if self.spent else repeats.max
        return 0 if self.failed else max(repeats.min, min(repeats.max, math.ceil(affordable)))

    def is_due(self, round_number: int) -> bool:
        """A slow point sits out rounds, so that its few runs span as long a time as the others'.

        A point that has had enough goes on at half its pace, while its time lasts, to show the
        drift. A slower point's rounds are also a faster one's.
        """
        if len(self.runs) >= self.quota:
            return False
        pace = self.quota / self.task.repeats.max
        return _mirrored(round_number) < (pace if self.needs else pace / 2)

    def measure(self, round_name: str) -> None:
        """Where trying again did not help last time, the load lasts, and one attempt must do."""
        attempts = 1 if self.runs and self.runs[-1].disturbed else ATTEMPTS
        for attempt in range(1, attempts + 1):
            run = self.take(self.task)
            slowed = run.disturbed and run.status in (Status.OK, Status.TIMEOUT)
            if not slowed or attempt == attempts:
                break
            self.lost += run.wall_seconds or 0
        self.runs.append(run.but(repeat=len(self.runs) + 1, round=round_name, disturbed=slowed))
        self.needs = 0 if self.failed else max(0, self.needs - 1)


def update_needs(points: Sequence[PointRuns]) -> None:
    for point, sample in zip(points, samples_of(point.runs for point in points), strict=True):
        repeats, made, time = point.task.repeats, len(point.runs), sample.typical("seconds")
        enough = made if time.is_within(repeats.precision) else made + 1
        if enough > made and time.bounded:  # An interval narrows with the root of the runs.
            excess = math.log(time.high / time.value) / math.log1p(repeats.precision)
            enough = max(enough, math.ceil(made * excess**2))
        point.needs = max(0, min(max(enough, repeats.min), point.quota) - made)


def _shuffled(points: Sequence[PointRuns]) -> list[PointRuns]:
    """At random, but with a question's rivals together and a point's versions back to back."""
    place: dict[Point | Question, float] = {}
    for point in points:
        place[point.task.point], place[point.task.point.question] = random.random(), random.random()
    return sorted(
        points, key=lambda p: (place[p.task.point.question], place[p.task.point], random.random())
    )


def measure_block(points: Sequence[PointRuns]) -> Iterator[PointRuns]:
    """Yields a point whenever it has gained a run. Those that came complete are left alone."""
    update_needs(points)
    unfinished, sitting = [point for point in points if point.needs], os.urandom(4).hex()
    for number in count():
        if not any(point.needs for point in unfinished):
            return
        due = [point for point in unfinished if point.is_due(number)]
        if any(point.needs for point in due):
            wanted = {point.task.point for point in due}
            for point in _shuffled([p for p in unfinished if p.task.point in wanted]):
                if not point.failed and len(point.runs) < point.task.repeats.max:
                    point.measure(f"r{sitting}-{number + 1}")
                    yield point
            update_needs(points)


Track = PointRuns  # Until its importers have moved.
