"""Says how far the measuring is, and about how long it has left."""

from __future__ import annotations

import sys
import time
from collections.abc import Sequence
from typing import NamedTuple

from hausp_bench.measuring.rounds import PointRuns
from hausp_bench.study.runs import Status

_SECONDS_BETWEEN_LINES = 10


class OtherBlocks(NamedTuple):
    """The points of the other blocks."""

    done: int = 0
    seconds: float = 0
    waiting: int = 0


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


def seconds_left(tracks: Sequence[PointRuns], others: OtherBlocks) -> float:
    """A point that has not run yet is taken to cost what the others do on average."""
    begun = [track for track in tracks if track.runs]
    rest = sum(track.needs * track.spent / len(track.runs) for track in begun)
    usual = (others.seconds + rest + sum(t.spent for t in begun)) / (others.done + len(begun))
    return rest + usual * (others.waiting + len(tracks) - len(begun))


class Progress:
    """Plain lines, as they may go to a log or stand between a cluster's."""

    def __init__(self, name: str, tracks: Sequence[PointRuns], others: OtherBlocks) -> None:
        self._name, self._tracks, self._others = name, tracks, others
        self._started = self._shown = time.monotonic()
        self._runs = self._disturbed = 0

    def _say(self, text: str) -> None:
        self._shown, others = time.monotonic(), self._others
        done = others.done + sum(not track.needs for track in self._tracks)
        total = others.done + others.waiting + len(self._tracks)
        if done < total and any(track.runs for track in self._tracks):
            text += f"; about {_duration(max(1, seconds_left(self._tracks, others)))} left"
        print(f"[{done}/{total} points] {text}", file=sys.stderr, flush=True)

    def gained(self, track: PointRuns) -> None:
        run = track.runs[-1]
        self._runs += 1
        self._disturbed += run.disturbed
        if run.disturbed and self._disturbed == 1:
            self._say("the machine is busy: runs that other load slows are retried, then marked")
        if run.status != Status.OK:
            self._say(f"{run.point}: {run.status.upper()} {run.detail}".strip())
        elif time.monotonic() - self._shown > _SECONDS_BETWEEN_LINES:
            self._say(f"{self._name}: run {self._runs:,}")

    def finish(self) -> None:
        took = _duration(time.monotonic() - self._started)
        marked = f", {self._disturbed:,} of them disturbed" if self._disturbed else ""
        runs = "1 run" if self._runs == 1 else f"{self._runs:,} runs"
        self._say(f"{self._name}: {runs} in {took}{marked}")
