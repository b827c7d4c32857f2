"""The runs on disk: for each point one file of JSON lines, written whole after every run.

Format 1 had one JSON file for each run. Such files are read, and never changed.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from enum import StrEnum
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.study.runs import FORMAT, Run, Status
from hausp_bench.study.storage import save_text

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
                runs.append(Run.model_validate(record))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; remove it to measure its point again") from None
    return runs


class Remeasure(StrEnum):
    """Which runs the user wants made again."""

    NONE = "none"
    DOUBTFUL = "doubtful"
    ALL = "all"

    def covers(self, run: Run) -> bool:
        doubtful = run.status == Status.CRASH or run.disturbed
        return self == Remeasure.ALL or (self == Remeasure.DOUBTFUL and doubtful)


def _is_final(run: Run, task: Task) -> bool:
    """A limit that has been raised since is not, nor is a timeout on a busy machine."""
    limit = _LIMITS.get(run.status)
    if limit and getattr(task.limits, limit) > getattr(run, f"limit_{limit}"):
        return False
    return not (run.status == Status.TIMEOUT and run.disturbed)


def as_row(plan: Plan, task: Task, run: Run) -> Run:
    """A run, with what the plan says of its point today."""
    data = plan.data[task.point.dataset]
    return run.but(
        provenance=data.provenance,
        source=data.source,
        origin=data.origin,
        sequences=int(data.statistics["sequences"]),
        measure=plan.study.miner(task.point.miner).measure,
        experiments=" ".join(task.experiments),
        precision=None if task.repeats.fixed else task.repeats.precision,
    )


class Records:
    """Those of one plan. No run is ever deleted: one that must be made again is set aside."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._folder = plan, plan.study.outputs.records

    def _path(self, task: Task) -> Path:
        return self._folder / f"{task.name}.jsonl"

    def of(self, task: Task) -> list[Run]:
        return read_records(self._path(task)) if self._path(task).is_file() else []

    def keep(self, task: Task, runs: Iterable[Run], path: Path | None = None) -> None:
        lines = (run.model_dump_json(exclude_defaults=True) + "\n" for run in runs)
        save_text(path or self._path(task), "".join(lines))

    def are_complete(self) -> bool:
        """Whether every point has been measured, to an end that is final."""
        every = ((task, self.of(task)) for task in self._plan.tasks)
        return all(runs and _is_final(runs[-1], task) for task, runs in every)

    def reopen(self, again: Remeasure) -> None:
        """Set aside the runs that must be made again, and have their blocks measured."""
        lacking = set()
        for task in self._plan.tasks:
            runs = self.of(task)
            if unwanted := [run for run in runs if again.covers(run) or not _is_final(run, task)]:
                self.keep(task, unwanted, self._folder / f"{task.name}.{os.urandom(4).hex()}.jsonl")
                rest = (run for run in runs if run not in unwanted)
                self.keep(task, (run.but(repeat=n) for n, run in enumerate(rest, 1)))
            if unwanted or not runs:
                lacking.add(task.name)
        for name, tasks in (self._plan.blocks() | self._plan.blocks(by_question=True)).items():
            if any(task.name in lacking for task in tasks):
                self._plan.study.outputs.block(name).unlink(missing_ok=True)

    def rows(self) -> Iterator[Run]:
        for task in self._plan.tasks:
            yield from (as_row(self._plan, task, run) for run in self.of(task)[: task.repeats.max])

    def superseded(self) -> Iterator[Run]:
        """The runs of other code, data or points, and those that were set aside."""
        current = set(map(self._path, self._plan.tasks))
        for path in sorted(self._folder.glob("*/*/*.json*")):
            if path not in current:
                yield from read_records(path)
