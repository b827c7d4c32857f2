"""Holds one run to its limits on time, memory and output, and notices other load."""

from __future__ import annotations

import json
import os
import re
import select
import shutil
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from hausp.meter import MIB
from hausp_bench.measuring.host.counts import secure_counts, total_count
from hausp_bench.measuring.host.messages import STARTED, TIMED_PART, Exit, Job
from hausp_bench.measuring.host.processes import ProcessTree, Started, adopt_orphans
from hausp_bench.measuring.host.time_account import ThreadWatch, TimedPart, main_thread_times

#: What a program that times itself may take on top of the limit, to import and compile.
START_UP_SECONDS = 180
#: The exit code of `hausp mine` at its timeout.
_OVER_LIMIT = 3
#: Samples start close together, to see a short program, and thin out to leave it the machine.
_SHORTEST_GAP, _LONGEST_GAP, _SAMPLES_PER_LIFE = 0.002, 0.05, 50
_PAUSE_PER_SAMPLING = 10
#: The system counts each core's idle time in steps this long.
_TICK = 0.01
#: A run is disturbed if other load kept it waiting for this share of its time, and this long.
_DISTURBING_SHARE, _DISTURBING_SECONDS = 0.05, 0.003
#: A run was paused if its host lost more than that share of the time, and this long, to no cause.
_PAUSE_SECONDS = 0.1
_LEAST_FREE_BYTES = 2**16
_CORE_TIMES = Path("/proc/stat")
_INEXACT_SUM = (
    "the system does not show which pages its processes share, so peak_mib adds up their "
    "resident sizes"
)


class CoreTimes(NamedTuple):
    clock: float
    #: For each core that this process may use.
    idle: list[float]
    #: What the hypervisor gave to other machines.
    stolen: float
    own_cpu: float


def _core_numbers(count: int) -> Sequence[int]:
    """The numbers of the cores that psutil lists. Linux omits offline cores, as without SMT."""
    with suppress(OSError):
        listed = re.findall(rb"(?m)^cpu(\d+) ", _CORE_TIMES.read_bytes())
        return list(map(int, listed))
    return range(count)


def read_core_times() -> CoreTimes:
    cores = psutil.cpu_times(percpu=True)
    if hasattr(os, "sched_getaffinity"):
        allowed = os.sched_getaffinity(0)
        numbered = zip(_core_numbers(len(cores)), cores, strict=False)
        cores = [core for number, core in numbered if number in allowed] or cores
    idle = [core.idle + getattr(core, "iowait", 0) for core in cores]
    stolen = sum(getattr(core, "steal", 0) for core in cores)
    return CoreTimes(time.perf_counter(), idle, stolen, time.process_time())


def seconds_lost_to_load(
    before: CoreTimes, after: CoreTimes, cpu_seconds: float, threads: int
) -> float:
    """The least of three upper bounds, each of which rules out an innocent cause of waiting.

    It was not running; something else was, so it did not just sleep or wait for its own threads;
    and no core was free.
    """
    wall = after.clock - before.clock
    busy = [wall - (now - then) for then, now in zip(before.idle, after.idle, strict=False)]
    width = len(busy) if cpu_seconds > wall else min(threads, len(busy))
    others = sum(busy) - cpu_seconds - (after.own_cpu - before.own_cpu) - _TICK * len(busy)
    no_free_core = min(busy) + after.stolen - before.stolen
    return max(0.0, min(wall - cpu_seconds / width, others, no_free_core))


class _HostClock:
    """What becomes of the host's own time from one sample to the next."""

    def __init__(self) -> None:
        self._clock, self._times = time.perf_counter(), main_thread_times(os.getpid())
        self._cpu = time.process_time()
        #: How long it has just waited for a core, and the longest that it stood still.
        self.waited = self.longest_pause = 0.0

    def note(self, meant_to_sleep: float) -> None:
        clock, cpu, times = time.perf_counter(), time.process_time(), main_thread_times(os.getpid())
        self.waited = times.since(self._times).waited
        pause = clock - self._clock - (cpu - self._cpu) - self.waited - meant_to_sleep
        self.longest_pause = max(self.longest_pause, pause)
        self._clock, self._cpu, self._times = clock, cpu, times


def _timed_part_of_callable(job: Job) -> TimedPart | None:
    with suppress(OSError, ValueError):
        return TimedPart(*json.loads(Path(job.folder).with_name(TIMED_PART).read_bytes()))
    return None


def _mib_in(folder: str) -> float:
    total = 0
    for file in Path(folder).iterdir():
        with suppress(OSError):
            total += file.stat().st_size
    return total / MIB


def _is_disk_full(folder: str) -> bool:
    usage = shutil.disk_usage(folder)
    return usage.total > 0 and usage.free < _LEAST_FREE_BYTES


def _kills_for_memory() -> int:
    """Linux's count of them, at a cgroup's limit or the machine's."""
    with suppress(OSError, IndexError):
        return int(re.findall(r"oom_kill (\d+)", Path("/proc/vmstat").read_text())[0])
    return 0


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

    def run(self, job: Job, start: Callable[[Job], Started]) -> Exit:
        # Anew for each run, as a miner's import may have taken the signal.
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._waker, warn_on_full_buffer=False)
        forked, scratch = job.kind != "command", Path(job.folder).parent
        tree, limit, disk_full = ProcessTree(forked=forked), None, False
        cores_before, kills_before = read_core_times(), _kills_for_memory()
        is_left_alone = job.kind == "built-in" and not job.watch_threads
        gap = least_gap = _LONGEST_GAP if is_left_alone else _SHORTEST_GAP
        # A built-in miner keeps to its own timeout. A callable says when its time begins.
        allowed = job.seconds + (START_UP_SECONDS if forked else 0)
        is_importing = job.kind == "callable"
        try:
            host = _HostClock()
            tree.leader, started, spent_before = start(job)
            threads = ThreadWatch(tree.leader, forked=forked)
            while not limit and tree.code is None:
                self._sleep(gap)
                first_thread = main_thread_times(tree.leader)  # Once it is reaped, they are gone.
                has_stragglers = tree.reap()
                elapsed, sampling = time.perf_counter() - started, time.process_time()
                host.note(gap)
                # The last check comes after the exit, so it sees all that the program did.
                tree.sample_memory(members := tree.alive())
                if is_importing and Path(job.folder, STARTED).exists():
                    is_importing, allowed = False, elapsed + job.seconds
                    threads = ThreadWatch(tree.leader, forked=forked)
                if job.watch_threads:
                    threads.sample(members)
                if job.is_counted:
                    secure_counts(scratch)
                disk_full = disk_full or _is_disk_full(job.folder)
                peak = max(tree.peak_mib, tree.largest_kib / 1024 if adopt_orphans() else 0)
                if peak > job.memory_mib:
                    limit = "memory"
                elif _mib_in(job.folder) > job.output_mib:
                    limit = "output"
                elif elapsed > allowed:
                    limit = "timeout"
                pause = _PAUSE_PER_SAMPLING * (time.process_time() - sampling)
                gap = max(least_gap, min(elapsed / _SAMPLES_PER_LIFE, _LONGEST_GAP), pause)
        finally:
            tree.end()
        cpu, code = tree.cpu_seconds, tree.code or 0
        cores_after = read_core_times()
        lost = seconds_lost_to_load(cores_before, cores_after, cpu, job.threads)
        excused = cores_after.stolen - cores_before.stolen
        if not (timed := _timed_part_of_callable(job)):
            timed = TimedPart(elapsed, cpu - spent_before.ran, *first_thread.since(spent_before))
            excused += host.waited
        note = "" if tree.is_sum_exact else _INEXACT_SUM
        if not limit and job.kind == "built-in" and code == _OVER_LIMIT:
            limit = "timeout"
        elif not limit and code and _kills_for_memory() > kills_before:
            limit, note = "memory", "the system killed it for lack of memory"
        instructions = 0
        if job.is_counted and (has_stragglers or timed.has_helper):
            note = "a process of it outlives the run, and so gives no count"
        elif job.is_counted:
            instructions = total_count(scratch, tree.leader if forked else None)
        return Exit(
            stopped=limit,
            code=code,
            seconds=elapsed,
            cpu_seconds=cpu,
            peak_mib=peak,
            together_mib=tree.together_mib,
            disturbed=lost > max(_DISTURBING_SECONDS, _DISTURBING_SHARE * elapsed),
            paused=tree.was_stopped
            or host.longest_pause > max(_PAUSE_SECONDS, _DISTURBING_SHARE * elapsed),
            unexplained_seconds=threads.unexplained_seconds(timed, excused),
            has_helpers=timed.has_helper or threads.has_threaded_program,
            instructions=instructions,
            disk_full=disk_full,
            note=note,
        )
