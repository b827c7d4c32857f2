"""For how long other load kept a run off the processor."""

from __future__ import annotations

import os
import time
from typing import NamedTuple

import psutil

#: The system counts each core's idle time in steps this long.
_TICK = 0.01


class Reading(NamedTuple):
    clock: float
    #: For each core that this process may use.
    idle: list[float]
    #: What the hypervisor gave to other machines.
    stolen: float
    own_cpu: float


def read_load() -> Reading:
    cores = psutil.cpu_times(percpu=True)
    if hasattr(os, "sched_getaffinity"):
        allowed = os.sched_getaffinity(0)
        cores = [core for number, core in enumerate(cores) if number in allowed] or cores
    idle = [core.idle + getattr(core, "iowait", 0) for core in cores]
    stolen = sum(getattr(core, "steal", 0) for core in cores)
    return Reading(time.perf_counter(), idle, stolen, time.process_time())


def kept_off(before: Reading, after: Reading, cpu_seconds: float, threads: int) -> float:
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
