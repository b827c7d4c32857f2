"""The harness's end of a host: starts it, hands it jobs, and replaces it now and then."""

from __future__ import annotations

import filecmp
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from hausp_bench.measuring.host.counts import under_valgrind
from hausp_bench.measuring.host.messages import FELL_BACK, LOADED, TIMED_PART, Exit, Job

#: Forks of one host share its layout in memory and its hash seed, and that luck would not average
#: out. So a host is replaced once its runs have taken this many times as long as its start.
#: A host that has loaded no miner has no such luck to pass on.
_RUNS_PER_START = 12


def _file_state(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


class Host:
    def __init__(self, folder: Path, env: Mapping[str, str], *, is_counted: bool = False) -> None:
        """A Python miner's runs are counted by running the host itself under valgrind."""
        self._folder, self._env, self._is_counted = folder, env, is_counted
        self._process: subprocess.Popen[str] | None = None
        #: For each Python miner that was tried, whether the host may load it.
        self._loadable: dict[str, bool] = {}

    def scratch(self) -> Path:
        """An empty folder for the next job. The host removes it, even if the harness is killed."""
        is_old = self._process and 0 < _RUNS_PER_START * self._loading < self._running
        if is_old and not self._is_counted:
            self.close()
        if not self._process:
            self._start()
        folder = self._scratch / "job"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for name in (TIMED_PART, LOADED, FELL_BACK):
            folder.with_name(name).unlink(missing_ok=True)
        return folder

    def _start(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="hausp-"))
        self._running = self._loading = 0.0
        self._loaded: set[str] = set()
        #: For each file that was copied, the copy and its state then.
        self._copies: dict[Path, tuple[Path, object]] = {}
        log_path = self._scratch / "host.log"
        words = [sys.executable, "-P", "-m", str(__package__), str(self._scratch)]
        with log_path.open("wb") as log:
            self._process = subprocess.Popen(
                under_valgrind(words, self._scratch) if self._is_counted else words,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._folder,
                env={**os.environ, **self._env},
                text=True,
                start_new_session=True,
            )
        self._log = log_path.open("rb")  # It stays readable after the host has removed it.

    def copy_of(self, source: Path) -> Path:
        """For a miner that cannot be trusted to leave its input alone."""
        if source not in self._copies:
            copy = Path(tempfile.mkdtemp(dir=self._scratch), source.name)
            shutil.copyfile(source, copy)
            os.utime(copy, (0, 0))  # So that even an instant write shows.
            self._copies[source] = copy, _file_state(copy)
        return self._copies[source][0]

    def was_changed(self, source: Path) -> bool:
        """Whether the last job changed the bytes of its copy. The next job gets a good one."""
        copy, state = self._copies[source]
        if not self._process or _file_state(copy) == state:
            return False
        changed = not copy.is_file() or not filecmp.cmp(source, copy, shallow=False)
        del self._copies[source]
        shutil.rmtree(copy.parent, ignore_errors=True)
        return changed

    def load(self, job: Job, *, trusted: bool) -> Exit | None:
        """Get ready to start the job at once. Returns how that ended, if it was stopped.

        A miner that is not trusted has a trial first. If it fails that, each run loads it itself.
        """
        if job.kind == "command" or job.target in self._loaded:
            return None
        started, trial = time.perf_counter(), Exit()
        if not trusted and job.target not in self._loadable:
            if (trial := self.run(job._replace(step="try"))).stopped:
                return trial
            self._loadable[job.target] = not trial.code
        if trusted or self._loadable[job.target]:
            if (loading := self.run(job._replace(step="load"))).stopped:
                return loading
            self._loading += time.perf_counter() - started - trial.seconds
        self._running -= trial.seconds
        self._loaded.add(job.target)
        return None

    def send(self, job: Job) -> None:
        assert self._process and self._process.stdin
        with suppress(BrokenPipeError):
            print(json.dumps(job), file=self._process.stdin, flush=True)

    def run(self, job: Job) -> Exit:
        self.send(job)
        return self.receive()

    def fileno(self) -> int:
        """What becomes readable when the job has ended."""
        assert self._process and self._process.stdout
        return self._process.stdout.fileno()

    def receive(self) -> Exit:
        assert self._process and self._process.stdout
        if not (line := self._process.stdout.readline()):
            last = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
            self.close()
            return Exit("crash", note=": ".join(["the process that supervised it died", *last]))
        ended = Exit(*json.loads(line))
        self._running += ended.seconds
        return ended

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.communicate()
            self._log.close()
            shutil.rmtree(self._scratch, ignore_errors=True)
