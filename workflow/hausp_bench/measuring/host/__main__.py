"""Answers each job on standard input with how it ended, until that input is closed."""

from __future__ import annotations

import json
import os
import shutil
import sys
from contextlib import suppress
from functools import partial

from hausp_bench.measuring.host import python_miners
from hausp_bench.measuring.host.messages import Exit, Job
from hausp_bench.measuring.host.processes import (
    adopt_orphans,
    refuse_huge_pages,
    start_command,
    start_fork,
)
from hausp_bench.measuring.host.supervisor import Supervisor


def serve() -> None:
    # A miner that reads or prints must not meet the harness's pipes.
    jobs, exits = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    supervisor = Supervisor(jobs.fileno())
    own_files = [jobs.fileno(), exits.fileno(), *supervisor.files]
    for line in jobs:
        job = Job(*json.loads(line))
        if job.step == "load":
            python_miners.load(job)
            python_miners.is_alone()
            ended = Exit()
        elif job.kind == "command":
            ended = supervisor.run(job, start_command)
        else:
            action = python_miners.try_loading if job.step == "try" else python_miners.measure
            ended = supervisor.run(job, partial(start_fork, action=action, host_files=own_files))
        print(json.dumps(ended), file=exits, flush=True)


def main(scratch: str) -> None:
    adopt_orphans()
    refuse_huge_pages()
    try:
        with suppress(EOFError, BrokenPipeError):
            serve()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
