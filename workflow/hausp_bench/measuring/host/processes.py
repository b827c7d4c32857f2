"""Starts a run in a session of its own, and follows every process that it starts in turn."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import psutil

from hausp.meter import MIB
from hausp_bench.measuring.host.counts import forget_counts, under_valgrind
from hausp_bench.measuring.host.messages import LOADED, LOG, Job
from hausp_bench.measuring.host.time_account import ThreadTimes, main_thread_times

_CHILD_SUBREAPER, _THP_DISABLE = 36, 41
#: The kernel's peak for a process includes that of the one it was forked from. So a command is
#: forked from a shell, which is tiny; the shell ends, and the host adopts the command.
_ADOPTED = 'exec 3<&0; (read -r _ <&3 && exec "$@" 3<&- >&2) & echo $!'
_DIRECT = 'echo $$; read -r _ && exec "$@" </dev/null >&2'


def _switch_on(option: int) -> bool:
    """A setting of a Linux process. Returns whether it took."""
    if sys.platform != "linux":
        return False
    return not ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (1, 0, 0, 0)))


@cache
def adopt_orphans() -> bool:
    """Become the parent of any descendant whose own has ended, so that none can slip away."""
    return _switch_on(_CHILD_SUBREAPER)


def refuse_huge_pages() -> None:
    """For all descendants too. Whether a run gets them is chance, and moves its peak by MiBs."""
    _switch_on(_THP_DISABLE)


def _settle(pid: int, job: Job) -> None:
    """Before a run begins. What is set here holds for all that it starts."""
    if job.core is not None:
        os.sched_setaffinity(pid, {job.core})
    with suppress(OSError):  # If memory runs out, the system should kill the run and not the host.
        Path(f"/proc/{pid}/oom_score_adj").write_text("1000")


class Started(NamedTuple):
    pid: int
    clock: float
    #: What its first thread had spent by then.
    spent: ThreadTimes


def _observing(job: Job) -> dict[str, str]:
    """The environment in which a Python that the command starts lists its modules."""
    folders = filter(
        None, [str(Path(__file__).with_name("observer")), os.environ.get("PYTHONPATH")]
    )
    listed = str(Path(job.folder).with_name(LOADED))
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders), "HAUSP_LOADED": listed}


def start_command(job: Job) -> Started:
    words, scratch = job.words, Path(job.folder).parent
    if job.is_counted:
        words = under_valgrind(words, scratch)
        forget_counts(scratch)
    with Path(job.folder, LOG).open("wb") as log:
        shell = subprocess.Popen(
            ["/bin/sh", "-c", _ADOPTED if adopt_orphans() else _DIRECT, "sh", *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=_observing(job),
            start_new_session=True,
        )
    assert shell.stdin and shell.stdout
    with shell.stdin, shell.stdout:
        pid = int(shell.stdout.readline())
        if pid != shell.pid:
            shell.wait()
        shell.returncode = 0  # From here on, the process tree does all the waiting.
        _settle(pid, job)
        shell.stdin.write(b"\n")  # It is sent, and the command starts, as the pipe is closed.
        return Started(pid, spent=main_thread_times(pid), clock=time.perf_counter())


def start_fork(job: Job, action: Callable[[Job], None], host_files: list[int]) -> Started:
    sys.stdout.flush()
    started = time.perf_counter()
    if pid := os.fork():
        return Started(pid, started, ThreadTimes())
    code = 1
    try:
        os.setsid()
        _settle(os.getpid(), job)
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for descriptor in host_files:
            os.close(descriptor)
        with Path(job.folder, LOG).open("wb") as log:
            for descriptor in (1, 2):
                os.dup2(log.fileno(), descriptor)
        action(job)
        code = 0
    except SystemExit as stop:
        code = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        print(stop.code if isinstance(stop.code, str) else "", file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
        finally:
            os._exit(code)


class MemorySum(NamedTuple):
    mib: float
    #: False if a page that several of the processes share may have counted more than once.
    exact: bool


def sum_memory(processes: Iterable[psutil.Process]) -> MemorySum:
    """Where the system will not show a process's pages, as macOS, it counts by resident size."""
    total, exact = 0, True
    for process in processes:
        with suppress(psutil.Error):
            try:
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.uss)
            except psutil.AccessDenied:
                total += process.memory_info().rss
                exact = False
    return MemorySum(total / MIB, exact)


class ProcessTree:
    """Every child of this process belongs, as the host runs one program at a time."""

    def __init__(self, *, forked: bool) -> None:
        self._seen, self._members = set(psutil.pids()), dict[int, psutil.Process]()
        #: A fork shares pages with the host, and their sum is steady only with the host in it.
        self._host = [psutil.Process()] if forked else []
        self.leader = 0
        #: The leader's exit code, once it has one.
        self.code: int | None = None
        self.peak_mib = self.together_mib = self.cpu_seconds = 0.0
        #: The kernel's own record for the largest process, which misses no moment.
        self.largest_kib = 0
        self.is_sum_exact = True
        self.was_stopped = False

    def alive(self) -> list[psutil.Process]:
        now, host = set(psutil.pids()), os.getpid()
        for pid in sorted(now - self._seen):
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.ppid() in (host, *self._members):
                    self._members[pid] = process
        self._seen = now
        self._members = {pid: process for pid, process in self._members.items() if pid in now}
        return list(self._members.values())

    def sample_memory(self, members: list[psutil.Process]) -> None:
        for process in members:
            with suppress(psutil.Error):
                self.peak_mib = max(self.peak_mib, process.memory_info().rss / MIB)
        if len(members) > 1 and (now := sum_memory(members + self._host)).mib > self.together_mib:
            # A sum errs high if a member starts or ends during it, so a record must be seen twice.
            again = sum_memory(self.alive() + self._host)
            self.together_mib = max(self.together_mib, min(now.mib, again.mib))
            self.peak_mib = max(self.peak_mib, self.together_mib)
            self.is_sum_exact = self.is_sum_exact and now.exact

    def reap(self) -> bool:
        """Collect the children that have ended. Returns whether any is left."""
        try:
            while (ended := os.wait4(-1, os.WNOHANG | os.WUNTRACED))[0]:
                pid, status, usage = ended
                if os.WIFSTOPPED(status):
                    self.was_stopped = True
                    continue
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
