"""What a host is asked, and what it answers. Each travels as one line of JSON."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

#: A job's files, in its folder. All of them count towards the limit on output.
OUTPUT, STATS, LOG = "out.txt", "stats.json", "log"


class Job(NamedTuple):
    kind: Literal["built-in", "callable", "command"]
    #: A built-in miner's name, or a callable's `module:function`.
    target: str
    #: A command's words, the arguments of `hausp mine`, or a callable's file and threshold.
    words: list[str]
    keywords: dict[str, Any]
    folder: str
    threads: int
    seconds: float
    memory_mib: float
    output_mib: float


class Exit(NamedTuple):
    #: The status of the limit that stopped it, if any.
    limit: str | None
    code: int
    #: These two are of the whole process and all that it started.
    seconds: float
    cpu_seconds: float
    peak_mib: float
    #: The peak while it was several processes; for a fork of the host, with the host.
    together_mib: float
    disturbed: bool
