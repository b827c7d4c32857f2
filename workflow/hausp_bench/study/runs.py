"""A run: one measurement of one point. It is a line of a record file, and a row of `runs.csv`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from hausp_bench.study.fields import Model, Xi
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.points import Point, newer_names

#: Of the records and of `runs.csv`. Format 1 ended before `round`, 2 before `timing`, and 3
#: before `cores`.
FORMAT = 4
REAL, STAND_IN = "real", "stand-in"
#: Ends the `code` of a run whose kernels fell back to plain numba.
FALLBACK = "-fallback"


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


class Timing(StrEnum):
    """How a run was timed."""

    #: By the wall clock, on any core.
    ALONE = "alone"
    #: By its own processor time, on a core that it shared with the pacer.
    PACED = "paced"


class Instrument(StrEnum):
    """What a run was measured with."""

    #: Gives time and memory.
    CLOCK = "clock"
    #: Gives the metric `instructions`, and no time or memory.
    VALGRIND = "valgrind"


class Conditions(NamedTuple):
    """Runs of one point are repeats of one another only if they share all of these."""

    machine: str
    code: str
    clock: Clock
    data_sha256: str
    timing: Timing
    #: The cores that a run could use. A paced run uses one core of any number, so it has None.
    cores: float | None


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
    timing: Timing = Timing.ALONE
    #: The pacer's laps a second while the run lasted. Paces compare only if `pacer` is the same.
    pace: PositiveFloat | None = None
    pacer: str = ""
    #: The dataset's, as JSON. Only a point's first row has them.
    statistics: str = ""
    #: The pace that the whole study's times are corrected to.
    usual_pace: PositiveFloat | None = None
    #: The part of the machine's cores that the run could use.
    cores: PositiveFloat | None = None
    #: The checksum of the miner's code.
    code: str = ""
    #: Which pass through the study made it. Earlier formats had only one.
    pass_number: PositiveInt = 1
    instrument: Instrument = Instrument.CLOCK
    #: All that a count of instructions depends on beside the code, as `NAME VALUE; NAME VALUE`.
    toolchain: str = ""
    #: Why its time and memory do not count, if they do not. Its answer still does.
    discarded: str = ""
    #: `Point.own_names`, with spaces between them.
    own_names: str = ""
    #: The miner that its answer is held against. Without one, that is an exact built-in miner.
    reference: str = ""
    #: In `runs.csv` this column has the names, and each value has a column of its own.
    parameters: dict[str, str] = Field(default_factory=dict)
    #: Likewise, the metrics that have no field above, such as those from `extract`.
    extracted: dict[str, float] = Field(default_factory=dict)

    @property
    def point(self) -> Point:
        parameters = tuple(sorted(self.parameters.items()))
        own = tuple(self.own_names.split())
        return Point(self.dataset, self.miner, self.xi, self.threads, parameters, own)

    @property
    def is_timed(self) -> bool:
        return self.instrument == Instrument.CLOCK and not self.discarded

    @property
    def conditions(self) -> Conditions:
        cores = None if self.timing == Timing.PACED else self.cores
        return Conditions(self.machine, self.code, self.clock, self.data_sha256, self.timing, cores)

    def migrated(self) -> Run:
        """As today's format would have it."""
        if self.format >= 4:
            return self
        own = " ".join(newer_names(self.miner, self.parameters))
        return (self.but(own_names=own) if own else self)._with_cores_apart()

    def _with_cores_apart(self) -> Run:
        """Before format 4, `machine` had the usable part in it, as in `2 of 64 cores`."""
        if self.cores or not (found := _OLD_MACHINE.fullmatch(self.machine)):
            return self
        start, usable, cores, rest = found.groups()
        machine = f"{start}{cores}{re.sub(r'[0-9.]+ of ', '', rest)}"
        return self.but(machine=machine, cores=float(usable or cores))

    def metric(self, name: str) -> float | None:
        value: float | None = getattr(self, name) if name in _FIELDS else self.extracted.get(name)
        return value


_FIELDS = METRICS.keys() & Run.model_fields.keys()
_OLD_MACHINE = re.compile(r"(.*, )(?:(\d+\.?\d*) of )?([1-9]\d*)( cores?,.*)")


def metric_columns(metrics: Mapping[str, float]) -> dict[str, Any]:
    """The fields of a `Run` that hold these metrics."""
    own = {name: value for name, value in metrics.items() if name in _FIELDS}
    return {**own, "extracted": {name: metrics[name] for name in metrics if name not in own}}
