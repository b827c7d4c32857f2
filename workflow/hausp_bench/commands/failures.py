"""How the workflow ends when something goes wrong: with one plain line, not Snakemake's page."""

from __future__ import annotations

import logging
import re
import sys
from typing import NoReturn

from hausp_bench.study.paths import STATE

#: Tells the steps of a local run whose end is also theirs.
WORKFLOW_PID = "HAUSP_WORKFLOW_PID"
_ERRORS = STATE / "errors.txt"
_INTERRUPTED = 130
#: Snakemake says these even when quiet. They would bury the steps' own lines.
_NOISE = re.compile(
    r"(Select jobs to execute|Execute \d+ jobs)\.\.\.|RuleException:\s*CalledProcessError"
    r"|Exiting because a job execution failed|Job failed, going on|Will exit after|Terminating proc"
    r"|Assuming unrestricted|Using shell|Conda environments: ignored|Touching output file"
    r"|DAG of jobs will be updated|Updating checkpoint dependencies"
)


def save_error(error: str) -> None:
    """For a step: other jobs may go on long after it, so the workflow says this at the very end."""
    with _ERRORS.open("a", encoding="utf-8") as file:
        print(error, file=file)


class ErrorSummary(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._interrupted = False
        _ERRORS.unlink(missing_ok=True)
        logging.getLogger("snakemake.logging").addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        self._interrupted |= str(record.msg).startswith("Terminating processes on user request")
        return not _NOISE.match(str(record.msg))

    def fail(self) -> NoReturn:
        if self._interrupted:
            print("hausp-bench: interrupted; the same command resumes", file=sys.stderr)
            sys.exit(_INTERRUPTED)
        errors = _ERRORS.read_text("utf-8").splitlines() if _ERRORS.is_file() else []
        for error in errors or ["a step failed, for the reason above"]:
            print(f"hausp-bench: error: {error}", file=sys.stderr)
        sys.exit(1)
