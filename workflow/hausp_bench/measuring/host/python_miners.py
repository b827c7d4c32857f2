"""What runs in a Python miner's own process. A callable is measured by `hausp mine`'s rules."""

from __future__ import annotations

import importlib
import inspect
import json
import os
import resource
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import psutil

from hausp.meter import MIB, watch_peak
from hausp_bench.measuring.host.counts import count_timed_part
from hausp_bench.measuring.host.messages import (
    FELL_BACK,
    LOADED,
    OUTPUT,
    STARTED,
    STATS,
    TIMED_PART,
    Job,
)
from hausp_bench.measuring.host.observer.sitecustomize import note_modules
from hausp_bench.measuring.host.processes import sum_memory
from hausp_bench.measuring.host.time_account import TimedPart, main_thread_times

#: Python specialises a function over its first calls. The built-in miners share a host and most of
#: their code, so without these calls a count would depend on how many miners were loaded before.
_CALLS_TO_SPECIALISE = 10


def _hausp_mine(job: Job, *words: object) -> None:
    """Through the command's entry point, which every revision of the library has."""
    from hausp.cli import main

    # Its temporary files then go with the host's, and it waits for no lock on a shared folder.
    tempfile.tempdir = str(Path(job.folder).parent)
    arguments, on_terminate = sys.argv, signal.getsignal(signal.SIGTERM)
    sys.argv = ["hausp", "mine", "--miner", job.target, *map(str, words)]
    try:
        main()
    except SystemExit as stop:
        if stop.code:
            raise
    finally:
        sys.argv = arguments
        signal.signal(signal.SIGTERM, on_terminate)


def _import_callable(target: str) -> Callable[..., Any]:
    where, _, name = target.rpartition(":")
    is_file = where.endswith(".py")
    folder = str(Path(where).parent.absolute() if is_file else Path.cwd())
    if folder not in sys.path:
        sys.path.insert(0, folder)
    module = importlib.import_module(Path(where).stem if is_file else where)
    if hasattr(module, "warm_up"):
        module.warm_up()
    function: Callable[..., Any] = getattr(module, name)
    return function


def load(job: Job) -> None:
    """Do in this process what every run of the miner would otherwise do before its clock starts."""
    if job.kind == "callable":
        _import_callable(job.target)
    else:
        tiny = Path(job.folder, "tiny.txt")
        tiny.write_text("1[1] -1 -2\n")
        nowhere = ("-o", os.devnull, "--stats", os.devnull)
        is_first = "hausp.cli" not in sys.modules
        for _ in range(_CALLS_TO_SPECIALISE if job.is_counted and is_first else 1):
            _hausp_mine(job, tiny, "--xi", 1, "-q", *nowhere)
        tiny.unlink()


def _descendants() -> list[psutil.Process]:
    with suppress(ChildProcessError):
        # A quick way to see that there are none. macOS has it only from Python 3.13.
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        return psutil.Process().children(recursive=True)
    return []


def is_alone() -> bool:
    """Whether this process can be forked: a fork would lack its threads and share its children."""
    if not (child := os.fork()):  # Libraries such as OpenBLAS end their threads at a fork.
        os._exit(0)
    os.waitpid(child, 0)
    for _ in range(100):
        if psutil.Process().num_threads() == 1:
            return not _descendants()
        time.sleep(0.002)
    return False


def try_loading(job: Job) -> None:
    """Check that the miner can be forked after its import, and warmed up again in the fork."""
    with suppress(SystemExit):  # With any code, that would end the host.
        load(job)
        if job.kind == "callable":
            load(job)
        if is_alone():
            return
    sys.exit(1)


def _cpu_seconds() -> float:
    """The processor time of this process and its descendants."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    total = time.process_time() + ended.ru_utime + ended.ru_stime
    for child in _descendants():
        with suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total


def _keywords(function: Callable[..., Any], job: Job) -> dict[str, Any]:
    """A parameter that is declared as text gets `on`, and any other True."""
    declared = inspect.signature(function).parameters.values() if job.keywords else ()
    texts = {p.name for p in declared if p.annotation in (str, "str") or isinstance(p.default, str)}
    return {name: text if name in texts else value for name, (text, value) in job.keywords.items()}


def _call(job: Job) -> None:
    function, (source, xi) = _import_callable(job.target), job.words
    me, helpers = psutil.Process(), _descendants()
    together = sum_memory([me, psutil.Process(os.getppid()), *helpers]).mib
    keywords, resident = _keywords(function, job), me.memory_info().rss / MIB
    earlier_child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    Path(job.folder, STARTED).touch()
    peak, before = watch_peak(), main_thread_times(me.pid)
    cpu_started, started = _cpu_seconds(), time.perf_counter()
    result = function(Path(source), Fraction(xi) if xi else None, **keywords)
    with Path(job.folder, OUTPUT).open("w", encoding="utf-8") as file:
        for found in result:
            if isinstance(found, str):  # No pattern, but a line such as a rule.
                file.write(f"{found}\n")
                continue
            pattern, utility, *_ = found
            itemsets = "".join(f"{' '.join(map(str, itemset))} -1 " for itemset in pattern)
            file.write(f"{itemsets}#UTIL: {utility}\n")
    seconds, cpu_seconds = time.perf_counter() - started, _cpu_seconds() - cpu_started
    first_thread, own_peak = main_thread_times(me.pid).since(before), peak.stop()
    timed = TimedPart(
        seconds, cpu_seconds, *first_thread, has_helper=bool(helpers or _descendants())
    )
    Path(job.folder).with_name(TIMED_PART).write_text(json.dumps(timed))
    # Samples may miss a child's peak. The kernel's record cannot, but it includes its parent's.
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    child_peak = child / 1024 - resident if child > earlier_child and sys.platform == "linux" else 0
    metrics = {
        "seconds": seconds,
        "cpu_seconds": max(0, cpu_seconds),
        "peak_mib": max(own_peak, child_peak),
        "together_mib": together,
    }
    if hasattr(result, "candidates"):
        metrics["candidates"] = int(result.candidates)
    Path(job.folder, STATS).write_text(json.dumps(metrics))


def measure(job: Job) -> None:
    """Leaves the patterns and the metrics in the job's folder."""
    if job.is_counted:
        count_timed_part(Path(job.folder).parent)
    if job.kind == "callable":
        try:
            _call(job)
        finally:
            note_modules(str(Path(job.folder).with_name(LOADED)))
    else:
        files = ("-o", Path(job.folder, OUTPUT), "--stats", Path(job.folder, STATS))
        _hausp_mine(job, *job.words, "--timeout", job.seconds, *files)
    kernel = getattr(sys.modules.get("hausp.jit.loader"), "Kernel", None)
    if getattr(kernel, "_failure", ""):
        Path(job.folder).with_name(FELL_BACK).touch()
