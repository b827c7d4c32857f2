"""Spreads calls over threads. Kernels release the GIL, so they run side by side."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from hausp.errors import InputError

Task = TypeVar("Task")
Made = TypeVar("Made")


def map_ahead(make: Callable[[Task], Made], tasks: Iterable[Task], threads: int) -> Iterator[Made]:
    """`map`, with threads that work a few tasks ahead. Results and errors keep their order."""
    if threads == 1:
        yield from map(make, tasks)
        return
    begun: deque[Future[Made]] = deque()
    with ThreadPoolExecutor(threads, "hausp") as pool:
        try:
            for task in tasks:
                begun.append(pool.submit(make, task))
                if len(begun) > 2 * threads:
                    yield begun.popleft().result()
        except InputError:
            yield from (future.result() for future in begun)
            raise
        yield from (future.result() for future in begun)


def map_at_once(make: Callable[[Task], Made], tasks: Sequence[Task]) -> list[Made]:
    """`map`, with a thread for each task. The first is the caller's."""
    if len(tasks) == 1:
        return [make(tasks[0])]
    with ThreadPoolExecutor(len(tasks) - 1, "hausp") as pool:
        others = pool.map(make, tasks[1:])
        return [make(tasks[0]), *others]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
