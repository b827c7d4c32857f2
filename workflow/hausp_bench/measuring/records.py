"""The runs on disk: for each point one file of JSON lines, written whole after every run.

Format 1 had one JSON file for each run. Such files are read, and never changed.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

import platformdirs

from hausp import InputError
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.stats.samples import usual_paces
from hausp_bench.study.fields import Model
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.paths import STATE, Outputs
from hausp_bench.study.runs import FALLBACK, FORMAT, Run, Status
from hausp_bench.study.storage import fingerprint, save_text, slug

_LIMITS = {Status.TIMEOUT: "seconds", Status.MEMORY: "memory_mib", Status.OUTPUT: "output_mib"}
_NOISY_COLUMNS = [n for n, m in METRICS.items() if not m.exact and n in Run.model_fields]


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

    #: A timeout on a busy machine says nothing, and a fallback to plain numba may not last.
    UNFINISHED = "unfinished"
    DOUBTFUL = "doubtful"
    ALL = "all"

    def covers(self, run: Run) -> bool:
        if run.code.endswith(FALLBACK):
            return True
        if self == Remeasure.UNFINISHED:
            return run.status == Status.TIMEOUT and run.disturbed
        return self == Remeasure.ALL or run.status == Status.CRASH or run.disturbed


def is_unwanted(run: Run, task: Task, remeasure: Remeasure) -> bool:
    """Also if it ended at a limit that has been raised since."""
    limit = _LIMITS.get(run.status)
    is_raised = limit is not None and getattr(task.limits, limit) > getattr(run, f"limit_{limit}")
    return is_raised or remeasure.covers(run)


def other_answers(runs: Iterable[Run], known: Iterable[Run]) -> list[Run]:
    """One of the finished runs for each answer that none of the known runs gave."""

    def answer(run: Run) -> object:
        return run.status, run.digest, run.patterns, run.answer

    finished = {answer(run): run for run in runs if run.status == Status.OK}
    seen = set(map(answer, known))
    return [run for key, run in finished.items() if key not in seen]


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
        reference=plan.study.miner(task.point.miner).reference or "",
        experiments=" ".join(task.experiments),
        precision=None if task.repeats.fixed else task.repeats.precision,
    )


def as_rows(plan: Plan, task: Task, runs: Sequence[Run], discarded: Iterable[Run]) -> list[Run]:
    """As many as the task wants, evenly from its passes; and any other answer that a run gave."""
    places = {
        id(r): sum(o.pass_number == r.pass_number for o in runs[:n]) for n, r in enumerate(runs)
    }
    wanted = [run for run in runs if run.pass_number <= task.passes or run.status != Status.OK]
    wanted.sort(key=lambda run: (run.status == Status.OK, places[id(run)]))
    chosen = sorted(wanted[: task.repeats.max], key=lambda run: run.repeat)
    surplus = (run.but(discarded="it is more than `repeats` asks for") for run in runs)
    untimed = dict.fromkeys(_NOISY_COLUMNS) | {"repeat": 0, "pace": None}
    others = [run.but(**untimed) for run in other_answers([*discarded, *surplus], chosen)]
    return [as_row(plan, task, run) for run in (*chosen, *others)]


class BlockRuns(Model):
    """What a pass of a block leaves. The last has its rows of `runs.csv`, and their records."""

    #: The hash of what the job was asked for.
    request: str = ""
    #: When it began to measure, by the system's clock.
    started: float = 0
    records: tuple[Path, ...] = ()
    runs: tuple[Run, ...] = ()


class Records:
    """One preset's records. No run is ever deleted: one that must be made again is set aside."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs, self._folder = outputs, outputs.records

    def path(self, task: Task) -> Path:
        return self._outputs.record(task.name)

    def _discarded_path(self, task: Task) -> Path:
        return self._outputs.record(f"{task.name}.discarded")

    def discarded(self, task: Task) -> list[Run]:
        """Runs of the same code and data whose times do not count. Their answers still do."""
        return read_records(path) if (path := self._discarded_path(task)).is_file() else []

    def add_discarded(self, task: Task, runs: Sequence[Run]) -> None:
        if runs:
            _write(self._discarded_path(task), [*self.discarded(task), *runs])

    def of(self, task: Task) -> list[Run]:
        return read_records(self.path(task)) if task.name and self.path(task).is_file() else []

    def keep(self, task: Task, runs: Iterable[Run]) -> None:
        _write(self.path(task), runs)

    def set_aside(self, task: Task, runs: Sequence[Run]) -> None:
        if runs:
            _write(self._outputs.record(f"{task.name}.{os.urandom(4).hex()}"), runs)

    def _keep_all_but(self, task: Task, unwanted: Sequence[Run]) -> None:
        if unwanted:
            rest = (run for run in self.of(task) if run not in unwanted)
            self.keep(task, (run.but(repeat=n) for n, run in enumerate(rest, 1)))

    def remove(self, task: Task, runs: Sequence[Run]) -> None:
        """Sets these runs aside, answers and all, and numbers the rest anew."""
        self.set_aside(task, runs)
        self._keep_all_but(task, runs)

    def remove_unwanted(self, task: Task, remeasure: Remeasure) -> None:
        """Unless everything is measured anew, a wrong answer among them is not forgotten."""
        unwanted = [run for run in self.of(task) if is_unwanted(run, task, remeasure)]
        if remeasure == Remeasure.ALL:
            self.remove(task, unwanted + self.discarded(task))
            self._discarded_path(task).unlink(missing_ok=True)
        else:
            self.add_discarded(task, [run.but(discarded="it was made again") for run in unwanted])
            self._keep_all_but(task, unwanted)

    def rows(self, plan: Plan, tasks: Iterable[Task]) -> tuple[Run, ...]:
        """A run that was kept under another rule for its miner's code gets today's checksum."""
        rows = []
        for task in tasks:
            code = plan.code_of(task.point.miner).checksum
            for row in as_rows(plan, task, self.of(task), self.discarded(task)):
                rows.append(row.but(code=code + FALLBACK * row.code.endswith(FALLBACK)))
        return self.with_usual_pace(rows)

    def with_usual_pace(self, runs: list[Run]) -> tuple[Run, ...]:
        """The first block on a machine settles it, so that a point has one time in every figure.

        The user's cache has it too, so that a point has that time in every study's folder.
        """
        settled = {}
        for key, pace in usual_paces(runs).items():
            paths = [folder / f"pace-{fingerprint(key)}.txt" for folder in (self._folder, _cache())]
            stored = list(map(_stored_pace, paths))
            settled[key] = next(filter(None, stored), pace)
            for path in (path for path, known in zip(paths, stored, strict=True) if not known):
                with suppress(OSError):  # There may be no home folder.
                    save_text(path, f"{settled[key]}\n")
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


def _cache() -> Path:
    usual = Path(platformdirs.user_cache_dir("hausp"))  # Relative, if there is no home folder.
    return Path(os.environ.get("HAUSP_CACHE") or (usual if usual.is_absolute() else STATE), "paces")


def _stored_pace(path: Path) -> float | None:
    with suppress(OSError, ValueError):
        return pace if 0 < (pace := float(path.read_bytes())) < math.inf else None
    return None


def _write(path: Path, runs: Iterable[Run]) -> None:
    save_text(path, "".join(run.model_dump_json(exclude_defaults=True) + "\n" for run in runs))
