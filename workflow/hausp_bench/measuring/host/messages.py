"""What a host is asked, and what it answers. Each travels as one line of JSON."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

#: A job's files, in its folder. All of them count towards the limit on output.
OUTPUT, STATS, LOG = "out.txt", "stats.json", "log"
#: A callable's process makes this file as it starts its clock.
STARTED = "started"
#: Beside the job's folder: a callable's `TimedPart`, and the Python modules that the run loaded.
TIMED_PART, LOADED = "timed-part.json", "loaded"
#: Likewise, made by a run whose kernels fell back to plain numba.
FELL_BACK = "fell-back"


class Job(NamedTuple):
    kind: Literal["built-in", "callable", "command"]
    #: A built-in miner's name, or a callable's `module:function`.
    target: str
    #: A command's words, the arguments of `hausp mine`, or a callable's file and threshold.
    words: list[str]
    #: For a callable: each as it was typed, and the value that this stands for.
    keywords: dict[str, tuple[str, Any]]
    folder: str
    threads: int
    #: Of wall time.
    seconds: float
    memory_mib: float
    output_mib: float
    #: The one core that it may use, for a paced run.
    core: int | None = None
    #: Whether to account for its wall time, and so find out if it is one busy thread.
    watch_threads: bool = False
    #: Whether it runs under valgrind.
    is_counted: bool = False
    #: A Python miner is first tried in a fork, and if that went well, loaded into the host.
    step: Literal["try", "load", "run"] = "run"


class Exit(NamedTuple):
    #: If it did not end by itself, its status: a limit's, or `crash` if the host died.
    stopped: str | None = None
    code: int = 0
    #: These two are of the whole process and all that it started.
    seconds: float = 0
    cpu_seconds: float = 0
    peak_mib: float = 0
    #: The peak while it was several processes; for a fork of the host, with the host.
    together_mib: float = 0
    disturbed: bool = False
    #: Whether it, or the whole study, was stopped for a while.
    paused: bool = False
    #: With `watch_threads`: what its time account leaves over, and whether it has threads or
    #: helpers that sharing a core could change.
    unexplained_seconds: float = 0
    has_helpers: bool = False
    #: With `is_counted`, unless the count is known to be incomplete.
    instructions: int = 0
    #: Whether the disk of its folder was ever full.
    disk_full: bool = False
    #: What the user should know about the above.
    note: str = ""
