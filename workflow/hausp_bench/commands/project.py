"""`hausp-bench init` and `hausp-bench run`: the workflow in a folder of the user's."""

from __future__ import annotations

import errno
import logging
import os
import re
import shutil
import signal
import sys
import threading
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from hausp import HauspError, InputError
from hausp_bench.study.paths import CONFIG, PROJECT, Outputs
from hausp_bench.study.storage import save_text

_BLANK = PROJECT / "workflow/resources/blank"
_SNAKEFILE, _PROFILE = Path("Snakefile"), Path("profiles/default/config.yaml")
_SLURM = Path("profiles/slurm/config.yaml")
#: The first line of a config names it, for editors.
_SCHEMA = Path("workflow/schemas/config.schema.yaml")
#: A shell adds this to the number of the signal that ended a command.
_BY_SIGNAL = 128
_LEAST_FREE_BYTES = 2**20
_LOG_LINES = 30


def _starting_files(*, blank: bool) -> dict[Path, Path]:
    """What a user edits. The rules stay in the package, so that an upgrade reaches them."""
    shared = {name: PROJECT / name for name in (_SNAKEFILE, _PROFILE, _SCHEMA)}
    if not blank:
        return shared | {name: PROJECT / name for name in (CONFIG, _SLURM)}
    files = (f for f in _BLANK.rglob("*") if f.is_file() and "__pycache__" not in f.parts)
    # Hidden files are stored as `dot-NAME`, so that git and packaging do not act on them.
    return shared | {Path(str(f.relative_to(_BLANK)).replace("dot-", ".")): f for f in files}


def init(given: Namespace) -> int:
    folder, blank = given.folder, given.blank
    if (folder / CONFIG).exists():
        raise InputError(f"{folder / CONFIG} exists already, and was left as it is")
    for name, source in sorted(_starting_files(blank=blank).items()):
        if (folder / name).exists():
            print(f"kept your {folder / name}")
        else:
            save_text(folder / name, source.read_text("utf-8"))
            print(f"wrote {folder / name}")
    print(f"in that folder, run: hausp-bench run{'' if blank else ' --preset quick'}")
    return 0


def _refuse_a_full_disk() -> None:
    """Then no log can say what went wrong."""
    disk = shutil.disk_usage(Path.cwd())
    if disk.total and disk.free < _LEAST_FREE_BYTES:
        reason = "its disk is full; make room, and the same command resumes"
        raise OSError(errno.ENOSPC, reason, str(Path.cwd()))


class _Console(logging.Filter):
    """Keeps Snakemake's errors for a few plain lines at the end, and can hide its commentary.

    It goes by a record's level and event, as Snakemake's logger plug-ins do.
    """

    def __init__(self, *, brief: bool) -> None:
        super().__init__()
        self._brief, self.started = brief, False
        self._signal: int | None = None
        self._refusal: HauspError | None = None
        self._failed_jobs: list[logging.LogRecord] = []
        self._errors: list[str] = []

    def interrupt(self, number: int, _frame: object) -> NoReturn:
        """Ctrl-C reaches the steps by itself, but `kill` reaches only this process."""
        import psutil

        self._signal = number
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError):
                if os.getpgid(process.pid) == os.getpgrp():  # A host ends its own miner.
                    process.terminate()
        raise KeyboardInterrupt

    def filter(self, record: logging.LogRecord) -> bool:
        from snakemake_interface_logger_plugins.common import LogEvent

        if threading.current_thread() is threading.main_thread():
            # Snakemake's scheduler sets a handler that waits for jobs. It logs before it runs any.
            signal.signal(signal.SIGTERM, self.interrupt)
        event = getattr(record, "event", None)
        self.started |= event == LogEvent.WORKFLOW_STARTED
        if not self.started:
            return True
        if record.levelno < logging.ERROR:
            return record.levelno >= logging.WARNING or not self._brief
        if event == LogEvent.JOB_ERROR:
            self._failed_jobs.append(record)
        else:
            self._errors.append(record.getMessage())
        cause = sys.exception()  # Snakemake wraps what an input function raises.
        while cause and not self._refusal:
            self._refusal = cause if isinstance(cause, HauspError) else None
            cause = cause.__context__
        return False

    def explain(self, code: int) -> int:
        """Says why the workflow failed, and returns the exit code."""
        if self._signal:
            print("hausp-bench: interrupted; the same command resumes", file=sys.stderr)
            return _BY_SIGNAL + self._signal
        if self._refusal:
            raise self._refusal
        _refuse_a_full_disk()
        reasons = [self._reason(vars(job)) for job in self._failed_jobs]
        print(*dict.fromkeys(reasons or self._errors), sep="\n", file=sys.stderr)
        return code

    def _reason(self, job: dict[str, Any]) -> str:
        """The step's own line, or else the end of its log, or of the one that a cluster kept."""
        from hausp_bench.commands.steps import ERROR

        logs = [file for file in map(Path, job["log"]) if file.is_file()]
        texts = (file.read_text(errors="replace").strip() for file in logs)
        logged = next(filter(None, texts), "")
        if own := re.search(f"{ERROR}.*", logged):  # Progress that was under way may follow it.
            return own[0]
        said = [
            *logged.splitlines()[-_LOG_LINES:],
            *filter(None, [job["rule_msg"]]),
        ] or self._errors
        ending = f"{ERROR}rule {job['rule_name']} failed"
        if logged:
            ending += f"; see {', '.join(job['log'])}"
        return "\n".join([*said, ending])


def with_config(arguments: list[str], pairs: list[str]) -> list[str]:
    """Only `--config` is sure to reach a cluster's jobs, and only the last one counts."""
    words: list[str] = []
    for word in arguments:
        flag, _, value = word.partition("=")
        words += [flag, *pairs, *filter(None, [value])] if flag in ("--config", "-C") else [word]
    return words if words != arguments or not pairs else [*words, "--config", *pairs]


def _workflow_files(given: Namespace) -> list[str]:
    """The study's own Snakefile and profile, or else those that `init` would write."""
    is_ours = _SNAKEFILE.is_file() and b"hausp_bench" in _SNAKEFILE.read_bytes()
    profile = _PROFILE if is_ours and _PROFILE.is_file() else PROJECT / _PROFILE
    words = [] if is_ours else ["--snakefile", str(PROJECT / _SNAKEFILE)]
    return words if given.workflow_profile else ["--workflow-profile", str(profile.parent), *words]


def run(given: Namespace) -> int:
    """Snakemake runs in this process, so that killing one kills the other."""
    from snakemake.cli import get_argument_parser, main
    from snakemake.logging import logger

    from hausp_bench.study.yaml_files import DEFAULT_PRESET

    pairs = [] if given.preset == DEFAULT_PRESET else [f"preset={given.preset}"]
    arguments = with_config(given.rest, [*pairs, "retry=true"] if given.retry else pairs)
    asked = get_argument_parser().parse_args(arguments)
    # On a cluster the steps' own lines go to their logs, so Snakemake's are all that there is.
    wordy = asked.dryrun, asked.verbose, asked.printshellcmds, asked.executor, asked.profile
    _refuse_a_full_disk()
    console = _Console(brief=not any(wordy))
    logger.addFilter(console)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, console.interrupt)
    try:
        main([*_workflow_files(asked), *arguments])
    except SystemExit as ending:
        if isinstance(ending.code, str):
            raise InputError(ending.code.removeprefix("error: ")) from None
        if ending.code:
            return console.explain(ending.code)
    config = dict(pair.split("=", 1) for pair in asked.config or ())
    outputs = Outputs.of(config.get("preset", DEFAULT_PRESET))
    if console.started and not (asked.dryrun or asked.targets) and outputs.report.is_file():
        print(f"report: {outputs.report}\nfigures: {outputs.figures}{os.sep}")
    return 0
