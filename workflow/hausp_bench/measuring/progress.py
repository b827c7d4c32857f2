"""Says how far the measuring is, and about how long it has left."""

from __future__ import annotations

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, Self

from pydantic import Field

from hausp_bench.measuring.records import Remeasure
from hausp_bench.study.fields import Model
from hausp_bench.study.paths import THIS_RUN
from hausp_bench.study.runs import Status

if TYPE_CHECKING:
    from hausp_bench.measuring.rounds import PointRuns

_SECONDS_BETWEEN_LINES = 10
_ORDERS, _FINISHED = THIS_RUN / "orders.json", THIS_RUN / "finished.txt"


def duration(seconds: float) -> str:
    return f"{max(1, seconds):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


def counted(number: int, what: str) -> str:
    return f"1 {what}" if number == 1 else f"{number:,} {what}s"


class OtherBlocks(NamedTuple):
    """The points of those that have finished, and what they took."""

    done: int = 0
    seconds: float = 0
    #: The points of all blocks.
    total: int = 0

    def including(self, points: int, seconds: float) -> OtherBlocks:
        return OtherBlocks(self.done + points, self.seconds + seconds, self.total)


class Orders(Model):
    """What a run of the workflow tells its blocks. As params, these would cause reruns later."""

    remeasure: dict[str, Remeasure] = Field(default_factory=dict)
    #: To be measured, in all blocks. A point counts once for each of its passes.
    points: int = 0

    @classmethod
    def read(cls) -> Self:
        return cls.load(_ORDERS)

    def write(self) -> None:
        self.save(_ORDERS)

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
    begun = [point for point in points if point.in_pass]
    rest = sum(point.needs * point.spent / len(point.in_pass) for point in begun)
    usual = (others.seconds + rest + sum(p.spent for p in begun)) / (others.done + len(begun))
    return rest + usual * max(0, others.total - others.done - len(begun))


class Progress:
    """Plain lines, as they may go to a log or stand between a cluster's."""

    def __init__(self, others: OtherBlocks, pass_name: str = "") -> None:
        self._name, self._others, self._pass_name = "", others, pass_name
        #: Those of the block that were not measured before.
        self.points: list[PointRuns] = []
        self._started = self._shown = time.monotonic()
        self._runs = self._disturbed = 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def follow(self, points: Sequence[PointRuns]) -> None:
        self._name = ", ".join(dict.fromkeys(point.task.point.dataset for point in points))
        self._name += f", {self._pass_name}" if self._pass_name else ""
        self._started = self._shown = time.monotonic()
        self.points = [p for p in points if p.task.lacks_runs(p.runs, p.pass_number)]

    def _say(self, text: str) -> None:
        self._shown, others = time.monotonic(), self._others
        done = others.done + sum(not point.needs for point in self.points)
        total = max(others.total, others.done + len(self.points))
        if done < total and any(point.in_pass for point in self.points):
            text += f"; about {duration(seconds_left(self.points, others))} left"
        unit = "steps" if self._pass_name else "points"
        print(f"[{done}/{total} {unit}] {text}", file=sys.stderr, flush=True)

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
            runs = counted(self._runs, "run")
            self._say(f"{self._name}: {runs} in {duration(self.seconds)}{marked}")
