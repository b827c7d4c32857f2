"""Holds one run to its limits on time, memory and output."""

from __future__ import annotations

import os
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from hausp.meter import MIB
from hausp_bench.measuring.host.linux import adopt_orphans
from hausp_bench.measuring.host.messages import Ending, Job
from hausp_bench.measuring.host.other_load import kept_off, read_load
from hausp_bench.measuring.host.process_tree import Family
from hausp_bench.measuring.host.starting import Started

#: What a program that times itself may take on top of the limit, to import and compile.
START_UP_SECONDS = 180
#: Samples start close together, to see a short program, and thin out to leave it the machine.
_SHORTEST_GAP, _LONGEST_GAP, _SAMPLES_PER_LIFE = 0.002, 0.05, 50
_PAUSE_PER_SAMPLING = 10


def _mib_in(folder: str) -> float:
    total = 0
    for file in Path(folder).iterdir():
        with suppress(OSError):
            total += file.stat().st_size
    return total / MIB


class Supervisor:
    """Sleeps between samples, and wakes at once if a child ends or the harness is gone."""

    def __init__(self, harness: int) -> None:
        self._harness = harness
        self._wakes, self._waker = os.pipe()
        os.set_blocking(self._waker, False)
        self.files = [self._wakes, self._waker]

    def _sleep(self, seconds: float) -> None:
        ready, _, _ = select.select([self._wakes, self._harness], [], [], seconds)
        if self._harness in ready:  # It says nothing during a run, so this is the end of its pipe.
            raise EOFError
        if ready:
            os.read(self._wakes, 4096)

    def run(self, job: Job, start: Callable[[], Started]) -> Ending:
        # Anew for each run, as a miner's import may have taken the signal.
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._waker, warn_on_full_buffer=False)
        forked = job.kind != "command"
        family, limit, before = Family(forked=forked), None, read_load()
        gap = _LONGEST_GAP if job.kind == "built-in" else _SHORTEST_GAP
        try:
            family.leader, started = start()
            while not limit and family.code is None:
                self._sleep(gap)
                family.reap()
                elapsed, sampling = time.perf_counter() - started, time.process_time()
                # The last check comes after the exit, so it sees all that the program did.
                family.sample()
                peak = max(family.peak_mib, family.largest_kib / 1024 * adopt_orphans())
                if peak > job.memory_mib:
                    limit = "memory"
                elif _mib_in(job.folder) > job.output_mib:
                    limit = "output"
                elif elapsed > job.seconds + START_UP_SECONDS * forked:
                    limit = "timeout"
                pause = _PAUSE_PER_SAMPLING * (time.process_time() - sampling)
                gap = max(min(max(gap, elapsed / _SAMPLES_PER_LIFE), _LONGEST_GAP), pause)
        finally:
            family.end()
        cpu, code = family.cpu_seconds, family.code or 0
        waited = kept_off(before, read_load(), cpu, job.threads)
        if forked and code == -signal.SIGALRM:
            limit = limit or "timeout"
        return Ending(limit, code, elapsed, cpu, peak, family.together_mib, waited)
