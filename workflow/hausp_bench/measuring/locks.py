"""Locks that the system releases when their holder dies, so that none is ever left to clear."""

from __future__ import annotations

import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from hausp import InputError
from hausp_bench.study.paths import STATE
from hausp_bench.study.storage import slug


@cache
def _lock(path: Path) -> FileLock:
    """Kept for the life of the process. The fallback would be a file that a kill leaves behind."""
    return FileLock(path, fallback_to_soft=False)


def _acquired(lock: FileLock, *, wait: bool) -> bool:
    with suppress(NotImplementedError, OSError):  # Some cluster file systems have no locks.
        try:
            lock.acquire(blocking=wait)
        except Timeout:
            return False
    return True


def claim_folder() -> None:
    """Be the only workflow in this folder, until this process ends."""
    if not _acquired(_lock(STATE.absolute() / "workflow.lock"), wait=False):
        raise InputError("another run is at work in this folder; wait for it, or stop it")


@contextmanager
def timing_alone() -> Iterator[None]:
    """Wait for any other block of this folder that is being measured on this machine."""
    lock = _lock(STATE.absolute() / f"timing-{slug(platform.node())}.lock")
    if not _acquired(lock, wait=False):
        print("waiting for another measurement on this machine to end", file=sys.stderr)
        _acquired(lock, wait=True)
    try:
        yield
    finally:
        lock.release()
