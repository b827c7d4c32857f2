"""Uses the memory that a run will need just before it starts, and frees it again.

A virtual machine may hand its free memory back to the hypervisor. Whoever next touches such a page
waits for it, in what counts as its own processor time. That can double a run, and no pace shows it.
The system gives out first what was freed last, so the run gets pages that are at hand.
"""

from __future__ import annotations

import mmap
from contextlib import suppress

import psutil

from hausp.internal import MIB
from hausp_bench.measuring.machine import own_limits
from hausp_bench.measuring.plan import Task
from hausp_bench.study.paths import data_file
from hausp_bench.study.points import Point

#: Before a miner's first run, its peak is taken to be this many times the size of the dataset.
_PEAK_PER_FILE_SIZE = 5
_MARGIN = 1.25


def _touch(size: int) -> None:
    with suppress(OSError, AttributeError):  # Only Linux has the flag.
        mmap.mmap(-1, size, mmap.MAP_PRIVATE | mmap.MAP_POPULATE).close()


class MemoryWarmer:
    """Goes by each miner's last peak on each dataset."""

    def __init__(self) -> None:
        self._peaks: dict[tuple[str, str], float] = {}

    def note_peak(self, point: Point, mib: float) -> None:
        self._peaks[point.dataset, point.miner] = mib * MIB

    def warm(self, task: Task, runs: int = 1) -> None:
        """For so many runs at once. It leaves half of what is free, or of a container's quota."""
        point = task.point
        if not task.experiments:  # A reference miner's time is shown nowhere.
            return
        guess = _PEAK_PER_FILE_SIZE * data_file(point.dataset).stat().st_size
        peak = self._peaks.get((point.dataset, point.miner), guess)
        wanted = runs * min(_MARGIN * peak, task.limits.memory_mib * MIB)
        spare = min(psutil.virtual_memory().free, own_limits().memory_bytes) / 2
        _touch(int(min(wanted, spare)))
