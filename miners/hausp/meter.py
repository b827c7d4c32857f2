"""Measures the peak resident size of this process, above what it holds now."""

from __future__ import annotations

import re
import threading
from pathlib import Path

MIB = 2**20
_SAMPLE_SECONDS = 0.002


def _status_bytes(field: str) -> int:
    found = re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return int(found[0]) * 1024


class KernelPeak:
    """Linux's own high-water mark, which misses no moment."""

    def __init__(self) -> None:
        Path("/proc/self/clear_refs").write_text("5")
        self._before = _status_bytes("VmRSS")

    def stop(self) -> float:
        return max(0, _status_bytes("VmHWM") - self._before) / MIB


class SampledPeak:
    """The largest of frequent samples, for systems without that mark."""

    def __init__(self) -> None:
        import psutil

        self._process, self._stopped = psutil.Process(), threading.Event()
        self._before = self._peak = self._process.memory_info().rss
        self._thread = threading.Thread(target=self._sample, daemon=True)
        self._thread.start()

    def _sample(self) -> None:
        while not self._stopped.wait(_SAMPLE_SECONDS):
            self._peak = max(self._peak, self._process.memory_info().rss)

    def stop(self) -> float:
        self._stopped.set()
        self._thread.join()
        return (max(self._peak, self._process.memory_info().rss) - self._before) / MIB


def watch_peak() -> KernelPeak | SampledPeak:
    """Start measuring; `stop()` gives the peak in MiB."""
    try:
        return KernelPeak()
    except (OSError, IndexError):
        return SampledPeak()
