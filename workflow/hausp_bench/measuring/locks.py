"""Locks that the system releases when their holder dies, so that none is ever left to clear."""

from __future__ import annotations

import fcntl
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from hausp import InputError
from hausp_bench.study.paths import STATE
from hausp_bench.study.storage import slug


def _open(path: Path) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    return os.open(path, os.O_CREAT | os.O_RDWR, 0o666)


def _is_taken(descriptor: int) -> bool:
    """Takes the lock if it is free."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass  # Some cluster file systems have no locks.
    return False


@cache
def _claim(path: Path) -> None:
    if _is_taken(_open(path)):
        raise InputError("another run is at work in this folder; wait for it, or stop it")


def claim_folder() -> None:
    """Be the only workflow in this folder, until this process ends."""
    _claim(STATE.absolute() / "workflow.lock")


@contextmanager
def timing_alone() -> Iterator[None]:
    """Wait for any other block of this folder that is being measured on this machine."""
    descriptor = _open(STATE / f"timing-{slug(platform.node())}.lock")
    try:
        if _is_taken(descriptor):
            print("waiting for another measurement on this machine to end", file=sys.stderr)
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
