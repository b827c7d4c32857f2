"""Answers each job on standard input with how it ended, until that input is closed."""

from __future__ import annotations

import json
import os
import shutil
import sys
from contextlib import suppress

from hausp_bench.measuring.host import python_miners
from hausp_bench.measuring.host.messages import Exit, Job
from hausp_bench.measuring.host.processes import (
    adopt_orphans,
    refuse_huge_pages,
    start_command,
    start_fork,
)
from hausp_bench.measuring.host.supervisor import Supervisor


class Server:
    def __init__(self) -> None:
        # A miner that reads or prints must not meet the harness's pipes.
        self.jobs, self.exits = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
        for descriptor in (0, 1):
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
        self._supervisor = Supervisor(self.jobs.fileno())
        self._files = [self.jobs.fileno(), self.exits.fileno(), *self._supervisor.files]
        self._tried: set[str] = set()

    def run(self, job: Job) -> Exit:
        run = self._supervisor.run
        if job.kind == "command":
            return run(job, lambda: start_command(job))
        if job.target not in self._tried:
            # First in a fork, under the limits. If that fails, each run loads the miner itself.
            self._tried.add(job.target)
            trial = run(job, lambda: start_fork(job, python_miners.try_loading, self._files))
            if trial.limit:
                return trial
            if not trial.code:
                python_miners.load(job)
                python_miners.is_alone()
        return run(job, lambda: start_fork(job, python_miners.measure, self._files))


def main(scratch: str) -> None:
    adopt_orphans()
    refuse_huge_pages()
    server = Server()
    try:
        with suppress(EOFError, BrokenPipeError):
            for line in server.jobs:
                print(json.dumps(server.run(Job(*json.loads(line)))), file=server.exits, flush=True)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
