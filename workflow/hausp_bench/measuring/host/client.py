"""The harness's end of a host: starts it, hands it jobs, and replaces it now and then."""

from __future__ import annotations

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

from hausp_bench.measuring.host.messages import Exit, Job

#: Forks of one host share its layout in memory and its hash seed, and that luck would not average
#: out. So a host is replaced once its runs have taken this many times as long as its start.
_RUNS_PER_START = 12


class Host:
    def __init__(self, folder: Path, env: Mapping[str, str]) -> None:
        self._folder, self._env = folder, env
        self._process: subprocess.Popen[str] | None = None

    def scratch(self) -> Path:
        """An empty folder for the next job. The host removes it, even if the harness is killed."""
        if self._process and self._running > _RUNS_PER_START * self._starting:
            self.close()
        if not self._process:
            self._start()
        folder = self._scratch / "job"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return folder

    def _start(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="hausp-"))
        self._running = self._starting = 0.0
        self._targets: set[str] = set()
        log_path = self._scratch / "host.log"
        with log_path.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", str(__package__), str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._folder,
                env={**os.environ, **self._env},
                text=True,
                start_new_session=True,
            )
        self._log = log_path.open("rb")  # It stays readable after the host has removed it.

    def run(self, job: Job) -> Exit:
        """Raises OSError if the host itself dies."""
        assert self._process and self._process.stdin and self._process.stdout
        asked = time.perf_counter()
        with suppress(BrokenPipeError):
            print(json.dumps(job), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            last = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
            self.close()
            raise OSError(": ".join(["the process that supervised it died", *last]))
        ended = Exit(*json.loads(line))
        self._running += ended.seconds
        if job.target not in self._targets:
            self._targets.add(job.target)
            self._starting += time.perf_counter() - asked - ended.seconds
        return ended

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.communicate()
            self._log.close()
            shutil.rmtree(self._scratch, ignore_errors=True)
