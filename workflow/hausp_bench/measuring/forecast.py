"""Says what there is to measure, why, and about how long it will take."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from hausp import InputError
from hausp_bench.data.prepared import Prepared
from hausp_bench.data.sources import auto_measures
from hausp_bench.measuring.fingerprints import Code
from hausp_bench.measuring.plan import Task, tasks_on
from hausp_bench.measuring.progress import counted, duration
from hausp_bench.measuring.records import Records, Remeasure, is_unwanted
from hausp_bench.study.config import Study
from hausp_bench.study.paths import data_record
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Run, Status

#: About what it takes to start a run, and to check its answer.
_SECONDS_AROUND_A_RUN = 0.02


def _in_words(costs: Sequence[float | None], where: str = "", what: str = "point") -> str:
    known, text = [cost for cost in costs if cost is not None], counted(len(costs), what) + where
    if not known:
        return text
    part = "" if len(known) == len(costs) else f" for the {len(known)} with earlier runs to go by"
    return f"{text}, about {duration(sum(known))}{part}"


def dropped_points(study: Study, runs: Iterable[Run]) -> list[Point]:
    """The points that an experiment showed in this table of runs, and that none has any more.

    None is counted on a dataset whose points are known only once it has been prepared.
    """
    shown = dict.fromkeys(run.point for run in runs if run.experiments)
    kept: set[Point] = set()
    for name in study.datasets.keys() & {point.dataset for point in shown}:
        data = None
        with suppress(OSError, ValueError):
            data = Prepared.load(data_record(name))
        if data and (data.sweeps.keys() >= set(auto_measures(study, name))):
            kept |= {task.point for task in tasks_on(study, name, data) if task.experiments}
        else:
            kept |= {point for point in shown if point.dataset == name}
    return [point for point in shown if point not in kept]


def dropped_lines(points: Sequence[Point]) -> Iterator[str]:
    for name, number in Counter(point.dataset for point in points).items():
        first = next(point for point in points if point.dataset == name)
        yield f"{counted(number, 'measured point')} on {name}, such as {first}"


class Forecast:
    """The points that lack runs, and the time that earlier runs suggest for them."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._earlier: dict[tuple[str, str], list[list[Run]]] = {}
        self._by_dataset: dict[str, list[float | None]] = defaultdict(list)
        self._by_miner: dict[str, list[float | None]] = defaultdict(list)
        self._counts: list[float | None] = []
        #: Datasets on which a point may have been measured, if they come out as they were.
        self._changing: set[str] = set()
        #: Datasets whose thresholds are still to be chosen.
        self.unknown: set[str] = set()
        #: A point counts once for each pass that it lacks.
        self.points_in_passes = 0

    def add(self, task: Task, remeasure: Remeasure) -> bool:
        """Whether it lacks runs. A task has no name while its dataset is not prepared."""
        runs, point = [], task.point
        with suppress(InputError):  # The job will say that the record is damaged.
            runs = [run for run in self._records.of(task) if not is_unwanted(run, task, remeasure)]
        if not (passes := task.passes_lacking(runs)):
            return False
        self.points_in_passes += passes
        cost = self._cost(task)
        if task.count_number:
            self._counts.append(cost)
            return True
        self._by_dataset[point.dataset].append(cost)
        self._by_miner[point.miner].append(cost)
        if cost is not None and not task.name:
            self._changing.add(point.dataset)
        return True

    def _cost(self, task: Task) -> float | None:
        """By the same miner's runs on the same dataset, at the nearest threshold."""
        point, repeats = task.point, task.repeats
        if (key := (point.dataset, point.miner)) not in self._earlier:
            self._earlier[key] = list(filter(None, self._records.alike(*key)))

        def distance(runs: list[Run]) -> tuple[float, bool, int]:
            other = runs[0].point
            apart = abs(math.log(other.xi / point.xi)) if other.xi and point.xi else math.inf
            return apart, other != point, -len(runs)

        alike = (runs for runs in self._earlier[key] if runs[0].instrument == task.instrument)
        if not (runs := min(alike, key=distance, default=None)):
            return None
        each = sum(run.wall_seconds or 0 for run in runs) / len(runs) + _SECONDS_AROUND_A_RUN
        has_failed = runs[-1].status != Status.OK
        return each if has_failed else each * max(repeats.min, min(len(runs), repeats.max))

    def lines(self) -> list[str]:
        lines = [
            ("up to " if name in self._changing else "") + _in_words(costs, f" on {name}")
            for name, costs in self._by_dataset.items()
        ]
        lines += [_in_words(self._counts, " under valgrind", "run")] if self._counts else []
        lines += [f"in all, {self.total()}"] if len(lines) > 1 else []
        return lines + [
            f"the points on {name}, once it is prepared" for name in sorted(self.unknown)
        ]

    def total(self) -> str:
        costs = [cost for own in self._by_dataset.values() for cost in own]
        counts = f", and {counted(len(self._counts), 'run')} under valgrind" if self._counts else ""
        return ("up to " if self._changing else "") + _in_words(costs) + counts

    def changes(self, code: Mapping[str, Code]) -> Iterator[str]:
        """Which file has each of the user's miners measured again."""
        for miner, own in code.items():
            if own.change and (miner in self._by_miner or self.unknown):
                cost = f" ({_in_words(self._by_miner[miner])})" if miner in self._by_miner else ""
                yield f"{miner!r} is measured again{cost}, as {own.change}"
