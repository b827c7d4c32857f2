"""Runs one program under limits on time, memory and output."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hausp.meter import MIB
from hausp_bench.measuring.family import Family
from hausp_bench.measuring.status import Status
from hausp_bench.storage import Json

#: What a program that times itself may take on top of the limit, to import and compile.
START_UP_SECONDS = 180
#: Samples start close together, to see a short program, and thin out to leave it the machine.
_SHORTEST_GAP, _LONGEST_GAP, _SAMPLES_PER_LIFE = 0.001, 0.05, 50


class Launch(NamedTuple):
    words: list[str]
    #: Whether the program keeps its own clock, time limit and peak, as the built-in miners do.
    self_measuring: bool
    env: dict[str, str]


class Ending(NamedTuple):
    #: The limit that stopped it, if any.
    limit: Status | None
    code: int
    seconds: float
    peak_mib: float


def _bytes_in(folder: Path) -> int:
    total = 0
    for file in folder.iterdir():
        with suppress(OSError):
            total += file.stat().st_size
    return total


def supervise(launch: Launch, limits: Json, log: Path) -> Ending:
    """Everything in the folder of `log` counts as the program's output."""
    allowed = limits["seconds"] + START_UP_SECONDS * launch.self_measuring
    family, exited, exit_time = Family(), threading.Event(), list[float]()
    limit, peak, elapsed, ended = None, 0.0, 0.0, False

    def wait() -> None:
        process.wait()
        exit_time.append(time.perf_counter())
        exited.set()

    try:
        with log.open("wb") as file:
            started = time.perf_counter()
            process = family.start(launch.words, file, launch.env)
        threading.Thread(target=wait, daemon=True).start()
        # The last check comes after the exit, so it sees all that the program did.
        while not limit and not ended:
            peak = max(peak, family.resident_bytes() / MIB)
            gap = _LONGEST_GAP if launch.self_measuring else elapsed / _SAMPLES_PER_LIFE
            ended = exited.wait(min(max(gap, _SHORTEST_GAP), _LONGEST_GAP))
            elapsed = min([*exit_time, time.perf_counter()]) - started
            if peak > limits["memory_mib"]:
                limit = Status.MEMORY
            elif _bytes_in(log.parent) > limits["output_mib"] * MIB:
                limit = Status.OUTPUT
            elif elapsed > allowed:
                limit = Status.TIMEOUT
    finally:
        family.end()
    exited.wait()
    return Ending(limit, process.returncode, exit_time[0] - started, peak)
