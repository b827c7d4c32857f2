"""The runs on disk: for each point one file of JSON lines, written whole after every run.

Format 1 had one JSON file for each run. Such files are read, and never changed.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.stats.samples import usual_paces
from hausp_bench.study.fields import Model
from hausp_bench.study.paths import Outputs
from hausp_bench.study.runs import FORMAT, Run, Status
from hausp_bench.study.storage import fingerprint, save_text, slug

_LIMITS = {Status.TIMEOUT: "seconds", Status.MEMORY: "memory_mib", Status.OUTPUT: "output_mib"}


def read_records(path: Path) -> list[Run]:
    try:
        text = path.read_bytes()
        records = map(json.loads, text.splitlines() if path.suffix == ".jsonl" else [text])
        runs = []
        for record in records:
            if record["format"] > FORMAT:
                raise InputError(f"{path} has format {record['format']}; upgrade hausp")
            if record["status"] != "skipped":  # Format 1's mark for a repeat that was not made.
                runs.append(Run.model_validate(record).migrated())
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; remove it to measure its point again") from None
    return runs


class Remeasure(StrEnum):
    """Which runs are to be made again."""

    #: A timeout on a busy machine says nothing.
    UNFINISHED = "unfinished"
    DOUBTFUL = "doubtful"
    ALL = "all"

    def covers(self, run: Run) -> bool:
        if self == Remeasure.UNFINISHED:
            return run.status == Status.TIMEOUT and run.disturbed
        return self == Remeasure.ALL or run.status == Status.CRASH or run.disturbed


def is_unwanted(run: Run, task: Task, remeasure: Remeasure) -> bool:
    """Also if it ended at a limit that has been raised since."""
    limit = _LIMITS.get(run.status)
    is_raised = limit is not None and getattr(task.limits, limit) > getattr(run, f"limit_{limit}")
    return is_raised or remeasure.covers(run)


def as_row(plan: Plan, task: Task, run: Run) -> Run:
    """A run, with what the plan says of its point today."""
    data = plan.data[task.point.dataset]
    statistics = {name: float(f"{value:.6g}") for name, value in data.statistics.items()}
    return run.but(
        provenance=data.provenance,
        source=data.source,
        origin=data.origin,
        sequences=int(data.statistics["sequences"]),
        statistics=json.dumps(statistics) if run.repeat == 1 else "",
        measure=plan.study.miner(task.point.miner).measure,
        experiments=" ".join(task.experiments),
        precision=None if task.repeats.fixed else task.repeats.precision,
    )


class BlockRuns(Model):
    """What a block's job leaves: its rows of `runs.csv`, and the records that they are from."""

    records: tuple[Path, ...]
    runs: tuple[Run, ...]


class Records:
    """Those of one preset. No run is ever deleted: one that must be made again is set aside."""

    def __init__(self, outputs: Outputs) -> None:
        self._folder = outputs.records

    def path(self, task: Task) -> Path:
        return self._folder / f"{task.name}.jsonl"

    def of(self, task: Task) -> list[Run]:
        return read_records(self.path(task)) if task.name and self.path(task).is_file() else []

    def keep(self, task: Task, runs: Iterable[Run]) -> None:
        _write(self.path(task), runs)

    def set_aside(self, task: Task, runs: Iterable[Run]) -> None:
        _write(self._folder / f"{task.name}.{os.urandom(4).hex()}.jsonl", runs)

    def remove(self, task: Task, which: Callable[[Run], bool]) -> None:
        """Sets such runs aside, and numbers the rest anew."""
        runs = self.of(task)
        if unwanted := list(filter(which, runs)):
            self.set_aside(task, unwanted)
            rest = (run for run in runs if run not in unwanted)
            self.keep(task, (run.but(repeat=n) for n, run in enumerate(rest, 1)))

    def with_usual_pace(self, runs: list[Run]) -> tuple[Run, ...]:
        """The first block on a machine settles it, so that a point has one time in every figure."""
        settled = {}
        for key, pace in usual_paces(runs).items():
            path = self._folder / f"pace-{fingerprint(key)}.txt"
            try:
                settled[key] = float(path.read_bytes())
            except (OSError, ValueError):
                settled[key] = pace
                save_text(path, f"{pace}\n")
        return tuple(run.but(usual_pace=settled.get((run.machine, run.pacer))) for run in runs)

    def alike(self, dataset: str, miner: str) -> Iterator[list[Run]]:
        """Each record of this miner on this dataset, whatever its code and its data were."""
        for path in (self._folder / slug(dataset) / slug(miner)).glob("*.jsonl"):
            with suppress(InputError):
                yield read_records(path)

    def other_than(self, blocks: Iterable[BlockRuns]) -> Iterator[Run]:
        """The runs of other code, data or points, and those that were set aside."""
        current = {path for block in blocks for path in block.records}
        for path in sorted(self._folder.glob("*/*/*.json*")):
            if path not in current:
                yield from read_records(path)


def _write(path: Path, runs: Iterable[Run]) -> None:
    save_text(path, "".join(run.model_dump_json(exclude_defaults=True) + "\n" for run in runs))
