"""A program and every process that it starts: their memory, and their end."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

from hausp.meter import MIB


def shared_out_mib(processes: Iterable[psutil.Process]) -> float:
    """Their memory, with a page that several of them share counted once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.uss)
    return total / MIB


class Family:
    """Every child of this process belongs, as the host runs one program at a time."""

    def __init__(self, *, forked: bool) -> None:
        self._seen, self._members = set(psutil.pids()), dict[int, psutil.Process]()
        #: A fork shares pages with the host, and their sum is steady only with the host in it.
        self._host = [psutil.Process()] * forked
        self.leader = 0
        #: The leader's exit code, once it has one.
        self.code: int | None = None
        self.peak_mib = self.together_mib = self.cpu_seconds = 0.0
        #: The kernel's own figure for the largest process, which misses no moment.
        self.largest_kib = 0

    def _alive(self) -> list[psutil.Process]:
        now, host = set(psutil.pids()), os.getpid()
        for pid in sorted(now - self._seen):
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.ppid() in (host, *self._members):
                    self._members[pid] = process
        self._seen = now
        self._members = {pid: process for pid, process in self._members.items() if pid in now}
        return list(self._members.values())

    def sample(self) -> None:
        members = self._alive()
        for process in members:
            with suppress(psutil.Error):
                self.peak_mib = max(self.peak_mib, process.memory_info().rss / MIB)
        if len(members) > 1 and (now := shared_out_mib(members + self._host)) > self.together_mib:
            # A sum errs high if a member starts or ends during it, so a record must be seen twice.
            again = shared_out_mib(self._alive() + self._host)
            self.together_mib = max(self.together_mib, min(now, again))
            self.peak_mib = max(self.peak_mib, self.together_mib)

    def reap(self) -> bool:
        """Collect the children that have ended. Returns whether any is left."""
        try:
            while (ended := os.wait4(-1, os.WNOHANG))[0]:
                pid, status, usage = ended
                self.cpu_seconds += usage.ru_utime + usage.ru_stime
                self.largest_kib = max(self.largest_kib, usage.ru_maxrss)
                if pid == self.leader:
                    self.code = os.waitstatus_to_exitcode(status)
        except ChildProcessError:
            return False
        return True

    def end(self) -> None:
        """Kill every member, again and again while any is still starting others."""
        if self.leader:
            with suppress(OSError):
                os.killpg(self.leader, signal.SIGKILL)
        while self.reap():
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(0.001)
