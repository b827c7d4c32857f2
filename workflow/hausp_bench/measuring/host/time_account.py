"""Accounts for a run's wall time: it ran, it waited for the core, or neither is known of it.

Only one busy thread, whose processor time is all reported, leaves nothing over. A run that sleeps,
waits for a disk or has a child that is never reaped leaves time unexplained. Threads that work side
by side explain more time than there was. Other load changes nothing, as it only adds to the
waiting, which Linux's scheduler records for each thread.
"""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

#: Two readings of the same processor time may differ by this much.
_ROUNDING_SECONDS = 1e-4


class ThreadTimes(NamedTuple):
    ran: float = 0
    waited: float = 0

    def since(self, earlier: ThreadTimes) -> ThreadTimes:
        return ThreadTimes(self.ran - earlier.ran, self.waited - earlier.waited)


def _read(pid: int, thread: int, name: str) -> bytes:
    with open(f"/proc/{pid}/task/{thread}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
        return file.read(1024)


def _times(pid: int, thread: int) -> ThreadTimes:
    ran, waited, _ = _read(pid, thread, "schedstat").split()
    return ThreadTimes(int(ran) / 1e9, int(waited) / 1e9)


def main_thread_times(pid: int) -> ThreadTimes:
    """Zeros on a system that does not tell."""
    with suppress(OSError, ValueError):
        return _times(pid, pid)
    return ThreadTimes()


class TimedPart(NamedTuple):
    """The part of a run that is timed."""

    wall: float
    #: All the processor time that is reported for it.
    cpu: float
    #: How long the first thread of the run's first process ran, and waited.
    ran: float
    waited: float
    #: Whether it has a helper from before, whose processor time is known only roughly.
    has_helper: bool = False


class _Sighting(NamedTuple):
    times: ThreadTimes
    is_runnable: bool
    #: The thread's waiting is known up to here, as the scheduler adds a wait only when it is over.
    known_until: float


class ThreadWatch:
    """Samples all a run's threads but its first, whose times are read exactly."""

    def __init__(self, leader: int, *, forked: bool) -> None:
        self._leader, self._forked = leader, forked
        self._sampled = time.perf_counter()
        self._alive: dict[int, _Sighting] = {}
        self._ended: list[ThreadTimes] = []
        #: The longest that threads can have waited between their last sample and their end.
        self._unseen = 0.0
        #: A runtime such as Java's arranges itself by the cores that it sees, however idle its
        #: threads are. A Python miner's own process is set up before it is pinned.
        self.has_threaded_program = False

    def sample(self, members: Sequence[psutil.Process]) -> None:
        before, self._sampled = self._sampled, time.perf_counter()
        earlier, self._alive = self._alive, {}
        for pid in (process.pid for process in members):
            with suppress(OSError):
                for thread in set(map(int, os.listdir(f"/proc/{pid}/task"))) - {self._leader}:  # noqa: PTH208
                    with suppress(OSError, ValueError, IndexError):
                        self._alive[thread] = self._sighting(
                            pid, thread, earlier.get(thread), before
                        )
                    if thread != pid and not (self._forked and pid == self._leader):
                        self.has_threaded_program = True
        for thread, last in earlier.items():
            if thread not in self._alive:
                self._ended.append(last.times)
                self._unseen += (self._sampled - last.known_until) * last.is_runnable

    def _sighting(self, pid: int, thread: int, last: _Sighting | None, before: float) -> _Sighting:
        is_runnable = _read(pid, thread, "stat").rpartition(b")")[2].split()[0] == b"R"
        times = _times(pid, thread)
        is_still_waiting = last and last.is_runnable and last.times == times
        return _Sighting(
            times, is_runnable, last.known_until if last and is_still_waiting else before
        )

    def unexplained_seconds(self, timed: TimedPart, excused: float) -> float:
        """Negative if threads overlapped. `excused` is time that was lost outside the run."""
        others = [*self._ended, *(each.times for each in self._alive.values())]
        rest = timed.wall - timed.cpu - timed.waited - sum(each.waited for each in others)
        # Threads whose work is missing from the processor time get no benefit of the doubt.
        reported = timed.cpu - timed.ran
        is_reported = reported + _ROUNDING_SECONDS >= sum(each.ran for each in others)
        return min(rest, max(0, rest - excused - self._unseen * is_reported))
