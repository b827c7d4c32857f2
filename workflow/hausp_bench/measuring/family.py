"""Keeps track of a program and every process that it starts, so that none outlives it."""

from __future__ import annotations

import os
import signal
import subprocess
from contextlib import suppress
from typing import IO

import psutil

_MARK = "HAUSP_MEASUREMENT"
#: Reads a pipe that only the supervisor holds, so it wakes even if that is killed outright.
_WATCHDOG = 'read -r group; read -r _; kill -s KILL -- "-$group"'


class Family:
    """A process belongs by its session, by its parent, or by a mark in its environment.

    The mark finds a daemon, which has given up the other two.
    """

    def __init__(self) -> None:
        self._mark, self._seen = os.urandom(8).hex(), set(psutil.pids())
        self._members: dict[int, psutil.Process] = {}
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        self._leader: int | None = None

    def start(
        self, words: list[str], log: IO[bytes], env: dict[str, str]
    ) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env={**os.environ, **env, _MARK: self._mark},
            start_new_session=True,
        )
        self._leader = process.pid
        assert self._watchdog.stdin
        self._watchdog.stdin.write(f"{process.pid}\n".encode())
        return process

    def _alive(self) -> list[psutil.Process]:
        now = set(psutil.pids())
        for pid in sorted(now - self._seen):
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if (
                    os.getsid(pid) == self._leader
                    or process.ppid() in self._members
                    or process.environ().get(_MARK) == self._mark
                ):
                    self._members[pid] = process
        self._seen = now
        self._members = {pid: process for pid, process in self._members.items() if pid in now}
        return list(self._members.values())

    def resident_bytes(self) -> int:
        total = 0
        for process in self._alive():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def end(self) -> None:
        """Kill every member, again and again while any is still starting others."""
        running = True
        while running:
            running = False
            for process in self._alive():
                with suppress(psutil.Error):
                    if process.status() != psutil.STATUS_ZOMBIE:
                        process.send_signal(signal.SIGKILL)
                        running = True
        self._watchdog.communicate()
