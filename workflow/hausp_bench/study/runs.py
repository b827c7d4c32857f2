"""A run: one measurement of one point. It is a line of a record file, and a row of `runs.csv`."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from hausp_bench.study.fields import Model, Xi
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.points import Point

#: Of the records and of `runs.csv`. Format 1 had every field before `round`.
FORMAT = 2
REAL, STAND_IN = "real", "stand-in"


class Status(StrEnum):
    """Why a run ended."""

    OK = "ok"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    OUTPUT = "output"
    CRASH = "crash"


class Answer(StrEnum):
    """How a finished run compares with an exact miner's on the same question."""

    AGREES = "agrees"
    DIFFERS = "differs"
    UNCHECKED = "unchecked"


class Clock(StrEnum):
    """What `seconds` covers."""

    OWN = "own"
    PROCESS = "process"
    UNSTATED = ""


class Run(Model):
    """The fields are the columns of `runs.csv`, in order; docs/measuring.md explains them."""

    dataset: str
    provenance: str = ""
    miner: str
    xi: Xi | None = None
    repeat: NonNegativeInt = 1
    status: Status
    seconds: NonNegativeFloat | None = None
    peak_mib: NonNegativeFloat | None = None
    candidates: NonNegativeInt | None = None
    patterns: NonNegativeInt | None = None
    digest: str = ""
    answer: Answer = Answer.UNCHECKED
    threads: NonNegativeInt = 1
    measure: str = ""
    sequences: NonNegativeInt | None = None
    experiments: str = ""
    read_seconds: NonNegativeFloat | None = None
    mine_seconds: NonNegativeFloat | None = None
    cpu_seconds: NonNegativeFloat | None = None
    limit_seconds: NonNegativeFloat | None = None
    limit_memory_mib: NonNegativeFloat | None = None
    limit_output_mib: NonNegativeFloat | None = None
    detail: str = ""
    data_sha256: str = ""
    machine: str = ""
    versions: str = ""
    commit: str = ""
    finished: str = ""
    pairing: str = ""
    format: NonNegativeInt = 1
    round: str = ""
    disturbed: bool = False
    wall_seconds: NonNegativeFloat | None = None
    precision: NonNegativeFloat | None = None
    clock: Clock = Clock.UNSTATED
    source: str = ""
    origin: str = ""
    #: In `runs.csv` this column has the names, and each value has a column of its own.
    parameters: dict[str, str] = Field(default_factory=dict)
    #: Likewise, the metrics that have no field above, such as those from `extract`.
    extracted: dict[str, float] = Field(default_factory=dict)

    @property
    def point(self) -> Point:
        parameters = tuple(sorted(self.parameters.items()))
        return Point(self.dataset, self.miner, self.xi, self.threads, parameters)

    def metric(self, name: str) -> float | None:
        value: float | None = getattr(self, name) if name in _FIELDS else self.extracted.get(name)
        return value


_FIELDS = METRICS.keys() & Run.model_fields.keys()


def metric_columns(metrics: Mapping[str, float]) -> dict[str, object]:
    """The fields of a `Run` that hold these metrics."""
    own = {name: value for name, value in metrics.items() if name in _FIELDS}
    return {**own, "extracted": {name: metrics[name] for name in metrics if name not in own}}
