"""The pacer: a small, fixed piece of work whose rate says how fast a core is at this moment.

Other tenants of a machine change a core's speed within tenths of a second. While the harness waits
for a paced run, it moves to that run's core and makes a lap about once a millisecond. Both then
meet the same conditions, and each has its own processor time.
"""

from __future__ import annotations

import hashlib
import os
import select
import statistics
import time
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import psutil

from hausp_bench.measuring.machine import python_build

#: Raise it with any change to the lap or the pause: paces compare only under one name.
_VERSION = 2
#: The lap is the interpreter's own code, so its build is part of the name.
PACER = f"{_VERSION}, Python {python_build()}"
#: A paced run's wall time stays within this many times its own, unless the machine is busy.
STRETCH = 1.25

_PAUSE_SECONDS = 0.0012
_NOISE = hashlib.shake_128(b"pacer").digest(2**16)
_PIECES = [_NOISE[start : start + 512] for start in range(0, len(_NOISE), 512)]
_HASHED = _NOISE[: 2**14]
_STEPS = bytes(range(256)) * 8


def _lap(piece: bytes) -> None:
    """Three kinds of work, in shares that a busy neighbour slows about as much as a miner.

    It slows the loop more than a miner, the sort a little less, and the hash far less.

    It allocates little and fits the nearest cache, and no branch predictor can learn the sort. So
    what the run leaves in the core hardly matters to it.
    """
    mixed = 0
    for step in _STEPS:
        mixed = (mixed ^ step) & 127
    sorted(piece)
    hashlib.md5(_HASHED, usedforsecurity=False)


def can_pace() -> bool:
    """It takes pinning to a core, and the scheduler's account of each thread."""
    return hasattr(os, "sched_setaffinity") and Path("/proc/self/schedstat").exists()


def choose_core() -> int:
    """The one that the system has just found for this process."""
    return psutil.Process().cpu_num()


def pace_until_readable(files: Sequence[int], core: int) -> float:
    """Laps for each second of processor time, on `core`, until every file can be read."""
    allowed, waiting, rates = os.sched_getaffinity(0), set(files), []
    os.sched_setaffinity(0, {core})
    try:
        for piece in cycle(_PIECES):
            started = time.thread_time_ns()
            _lap(piece)
            rates.append(1e9 / max(1, time.thread_time_ns() - started))
            waiting -= set(select.select(waiting, [], [], _PAUSE_SECONDS)[0])
            if not waiting:
                break
    finally:
        os.sched_setaffinity(0, allowed)
    # Work done is the mean rate times the time. An interrupted lap also hardly moves that mean.
    return statistics.fmean(rates)
