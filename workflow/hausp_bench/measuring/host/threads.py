"""Whether a run is one busy thread, from samples of its threads' states in Linux's /proc.

A thread that waits for a core is still runnable, so other load on the machine does not look like
sleep.
"""

from __future__ import annotations

import os
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import psutil

from hausp_bench.measuring.host.processes import ProcessTree

#: Threads may overlap for this share of the processor time and this long, as when one hands over.
_OVERLAP_SHARE, _OVERLAP_SECONDS = 0.05, 0.005
_RUNNABLE, _ENDED = b"R", (b"Z", b"X")
#: On a disk, or on a lock in the kernel, which other load can hold. It counts only if it lasts.
_BLOCKED = b"D"


def _read(pid: int, thread: int, name: str) -> bytes:
    with open(f"/proc/{pid}/task/{thread}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
        return file.read(1024)


def _states(processes: Sequence[psutil.Process]) -> dict[tuple[int, int], bytes]:
    """By process and thread, for the threads that have not ended."""
    states = {}
    for process in processes:
        with suppress(OSError):
            for thread in map(int, os.listdir(f"/proc/{process.pid}/task")):  # noqa: PTH208
                with suppress(OSError, IndexError):
                    state = _read(process.pid, thread, "stat").rpartition(b")")[2].split()[0]
                    if state not in _ENDED:
                        states[process.pid, thread] = state
    return states


class ThreadWatch:
    def __init__(self, tree: ProcessTree, *, forked: bool) -> None:
        self._tree, self._forked = tree, forked
        self._sampled = time.perf_counter()
        self.asleep_seconds, self._is_asleep = 0.0, False
        #: For each runnable thread, its processor nanoseconds at the last sample.
        self._ran: dict[int, int] = {}
        #: For each thread, the processor nanoseconds that it took while another was runnable.
        self._beside_others = Counter[int]()
        self._has_threaded_program = False

    def sample(self, members: Sequence[psutil.Process], gap: float) -> None:
        """`gap` is the time that was meant to pass since the last sample."""
        states, leader = _states(members), self._tree.leader
        if _RUNNABLE not in states.values():  # Perhaps one handed over to another just then.
            states = _states(self._tree.alive())
        before, self._sampled = self._sampled, time.perf_counter()
        runnable = [key for key, state in states.items() if state == _RUNNABLE]
        was_asleep, self._is_asleep = self._is_asleep, not runnable and (leader, leader) in states
        if self._is_asleep and was_asleep:
            self.asleep_seconds += self._sampled - before
        elif self._is_asleep and _BLOCKED not in states.values():
            # Other load may have delayed this sample, and one moment must not stand for all that.
            self.asleep_seconds += min(self._sampled - before, gap)

        ran = {}
        for pid, thread in runnable if len(runnable) > 1 else ():
            with suppress(OSError, IndexError):
                ran[thread] = int(_read(pid, thread, "schedstat").split()[0])
                self._beside_others[thread] += ran[thread] - self._ran.get(thread, ran[thread])
        self._ran = ran

        # A runtime such as Java's arranges itself by the cores that it sees, however idle its
        # threads are. A Python miner's own process is set up before it is pinned.
        if any(pid != thread and not (self._forked and pid == leader) for pid, thread in states):
            self._has_threaded_program = True

    def is_parallel(self, cpu_seconds: float) -> bool:
        overlap = (self._beside_others.total() - max(self._beside_others.values(), default=0)) / 1e9
        return (
            self._has_threaded_program or overlap > _OVERLAP_SHARE * cpu_seconds + _OVERLAP_SECONDS
        )
