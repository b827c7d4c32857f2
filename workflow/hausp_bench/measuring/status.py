"""Why a measurement ended."""

from enum import StrEnum


class Status(StrEnum):
    OK = "ok"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    OUTPUT = "output"
    CRASH = "crash"


class Answer(StrEnum):
    """How a finished measurement compares with the exact miners' at the same point."""

    AGREES = "agrees"
    DIFFERS = "differs"
    UNCHECKED = "unchecked"
