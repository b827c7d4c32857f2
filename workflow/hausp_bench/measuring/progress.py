"""Says what there is to measure, how far the measuring is, and about how long it has left."""

from __future__ import annotations

import math
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, Self

from pydantic import Field

from hausp import InputError
from hausp_bench.measuring.plan import Task
from hausp_bench.measuring.records import Records, Remeasure, is_unwanted
from hausp_bench.study.fields import Model
from hausp_bench.study.paths import THIS_RUN
from hausp_bench.study.runs import Run, Status

if TYPE_CHECKING:
    from hausp_bench.measuring.rounds import PointRuns

_SECONDS_BETWEEN_LINES = 10
#: About what it takes to start a run, and to check its answer.
_SECONDS_AROUND_A_RUN = 0.02
_LAUNCH, _FINISHED = THIS_RUN / "launch.json", THIS_RUN / "finished.txt"


def _duration(seconds: float) -> str:
    return f"{max(1, seconds):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


def _counted(number: int, what: str) -> str:
    return f"1 {what}" if number == 1 else f"{number:,} {what}s"


def _lacks_runs(task: Task, runs: Sequence[Run]) -> bool:
    return len(runs) < task.repeats.min and all(run.status == Status.OK for run in runs)


def _in_words(costs: Sequence[float | None], where: str = "") -> str:
    known, text = (
        [cost for cost in costs if cost is not None],
        _counted(len(costs), "point") + where,
    )
    if not known:
        return text
    part = "" if len(known) == len(costs) else f" for the {len(known)} with earlier runs to go by"
    return f"{text}, about {_duration(sum(known))}{part}"


class Forecast:
    """The points that lack runs, and the time that earlier runs suggest for them."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._earlier: dict[tuple[str, str], list[list[Run]]] = {}
        self._costs: dict[str, list[float | None]] = defaultdict(list)
        #: Datasets on which a point may have been measured, if they come out as they were.
        self._changing: set[str] = set()
        #: Datasets whose thresholds are still to be chosen.
        self.unknown: set[str] = set()

    @property
    def points(self) -> int:
        return sum(map(len, self._costs.values()))

    def add(self, task: Task, remeasure: Remeasure) -> None:
        """A task has no name while its dataset is not prepared."""
        runs = []
        with suppress(InputError):  # The job will say that the record is damaged.
            runs = [run for run in self._records.of(task) if not is_unwanted(run, task, remeasure)]
        if _lacks_runs(task, runs):
            self._costs[task.point.dataset].append(cost := self._cost(task))
            if cost is not None and not task.name:
                self._changing.add(task.point.dataset)

    def _cost(self, task: Task) -> float | None:
        """By the same miner's runs on the same dataset, at the nearest threshold."""
        point, repeats = task.point, task.repeats
        if (key := (point.dataset, point.miner)) not in self._earlier:
            self._earlier[key] = list(filter(None, self._records.alike(*key)))

        def distance(runs: list[Run]) -> tuple[float, bool]:
            other = runs[0].point
            apart = abs(math.log(other.xi / point.xi)) if other.xi and point.xi else math.inf
            return apart, other != point

        if not (runs := min(self._earlier[key], key=distance, default=None)):
            return None
        each = sum(run.wall_seconds or 0 for run in runs) / len(runs) + _SECONDS_AROUND_A_RUN
        has_failed = runs[-1].status != Status.OK
        return each if has_failed else each * max(repeats.min, min(len(runs), repeats.max))

    def lines(self) -> list[str]:
        lines = [
            ("up to " if name in self._changing else "") + _in_words(costs, f" on {name}")
            for name, costs in self._costs.items()
        ]
        lines += [f"in all, {self.total()}"] if len(lines) > 1 else []
        return lines + [
            f"the points on {name}, once it is prepared" for name in sorted(self.unknown)
        ]

    def total(self) -> str:
        costs = [cost for own in self._costs.values() for cost in own]
        return ("up to " if self._changing else "") + _in_words(costs)


class OtherBlocks(NamedTuple):
    """The points of those that have finished, and what they took."""

    done: int = 0
    seconds: float = 0
    #: The points of all blocks.
    total: int = 0

    def including(self, points: int, seconds: float) -> OtherBlocks:
        return OtherBlocks(self.done + points, self.seconds + seconds, self.total)


class Launch(Model):
    """What a run of the workflow tells its blocks. As params, these would cause reruns later."""

    remeasure: dict[str, Remeasure] = Field(default_factory=dict)
    #: To be measured, in all blocks.
    points: int = 0

    @classmethod
    def read(cls) -> Self:
        return cls.load(_LAUNCH)

    def write(self) -> None:
        self.save(_LAUNCH)

    def finished(self) -> OtherBlocks:
        others = OtherBlocks(total=self.points)
        with suppress(OSError, ValueError):  # Nodes that write at once may garble a line.
            for points, seconds in map(str.split, _FINISHED.read_text().splitlines()):
                others = others.including(int(points), float(seconds))
        return others

    @staticmethod
    def add_finished(block: Progress) -> None:
        with _FINISHED.open("a") as file:
            print(len(block.points), block.seconds, file=file)


def seconds_left(points: Sequence[PointRuns], others: OtherBlocks) -> float:
    """A point that has not run yet is taken to cost what the others do on average."""
    begun = [point for point in points if point.runs]
    rest = sum(point.needs * point.spent / len(point.runs) for point in begun)
    usual = (others.seconds + rest + sum(p.spent for p in begun)) / (others.done + len(begun))
    return rest + usual * max(0, others.total - others.done - len(begun))


class Progress:
    """Plain lines, as they may go to a log or stand between a cluster's."""

    def __init__(self, others: OtherBlocks) -> None:
        self._name, self._others = "", others
        #: Those of the block that were not measured before.
        self.points: list[PointRuns] = []
        self._started = self._shown = time.monotonic()
        self._runs = self._disturbed = 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def follow(self, points: Sequence[PointRuns]) -> None:
        self._name = ", ".join(dict.fromkeys(point.task.point.dataset for point in points))
        self._started = self._shown = time.monotonic()
        self.points = [point for point in points if _lacks_runs(point.task, point.runs)]

    def _say(self, text: str) -> None:
        self._shown, others = time.monotonic(), self._others
        done = others.done + sum(not point.needs for point in self.points)
        total = max(others.total, others.done + len(self.points))
        if done < total and any(point.runs for point in self.points):
            text += f"; about {_duration(seconds_left(self.points, others))} left"
        print(f"[{done}/{total} points] {text}", file=sys.stderr, flush=True)

    def gained(self, point: PointRuns) -> None:
        run = point.runs[-1]
        self._runs += 1
        self._disturbed += run.disturbed
        if run.disturbed and self._disturbed == 1:
            self._say("the machine is busy: runs that other load slows are retried, then marked")
        if run.status != Status.OK:
            self._say(f"{run.point}: {run.status.upper()} {run.detail}".strip())
        elif time.monotonic() - self._shown > _SECONDS_BETWEEN_LINES:
            self._say(f"{self._name}: run {self._runs:,}")

    def finish(self) -> None:
        marked = f", {self._disturbed:,} of them disturbed" if self._disturbed else ""
        if self._runs:
            runs = _counted(self._runs, "run")
            self._say(f"{self._name}: {runs} in {_duration(self.seconds)}{marked}")
