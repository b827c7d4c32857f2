"""An experiment's samples, arranged by miner and by setting."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeAlias

from pydantic import FiniteFloat, TypeAdapter

from hausp.internal import PARAMETERS, percent
from hausp_bench.analysis.results import Results
from hausp_bench.stats.samples import Sample
from hausp_bench.study.experiments import Selection
from hausp_bench.study.points import DATASET, MIN_UTILITY, THREADS, TOP_K, XI, Point

#: A point has exactly one of these.
THRESHOLDS = (MIN_UTILITY, XI, TOP_K)
#: The coordinates that `ConditionNames` gives. The brackets keep them from a parameter's name.
MACHINE, _VERSION = "(machine)", "(version)"
#: What a mean of speed-ups holds constant, and a table groups its rows by.
_GROUP = (DATASET, MACHINE)
#: If parameters would make more curves than this, they make panels.
_MOST_CURVES = 10
_SYMBOLS = {XI: "ξ", MIN_UTILITY: "min. utility", _VERSION: "version"}


def symbol(name: str) -> str:
    return PARAMETERS[name].short_label if name in PARAMETERS else _SYMBOLS.get(name, name)


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class Coordinate(NamedTuple):
    """One thing that places a point, such as its dataset or its threshold."""

    name: str
    value: str

    def __str__(self) -> str:
        if self.name == THREADS:
            return "1 thread" if self.value == "1" else f"{self.value} threads"
        is_name = self.name in (*_GROUP, _VERSION)
        return self.value if is_name else f"{symbol(self.name)} = {self.value}"


@dataclass(frozen=True)
class Setting:
    """Coordinates, no two of one name."""

    coordinates: tuple[Coordinate, ...] = ()

    @classmethod
    def of(cls, point: Point, threaded: bool) -> Setting:
        pairs = [(DATASET, point.dataset)]
        pairs += [(XI, percent(point.xi))] if point.xi and not point.parameter(MIN_UTILITY) else []
        pairs += sorted(point.parameters, key=lambda pair: pair[0] not in THRESHOLDS)
        pairs += [(THREADS, str(point.threads))] if threaded else []
        return cls(tuple(Coordinate(*pair) for pair in pairs))

    @property
    def names(self) -> list[str]:
        return [coordinate.name for coordinate in self.coordinates]

    def value(self, name: str) -> str:
        return dict(self.coordinates).get(name, "")

    def only(self, names: Collection[str]) -> Setting:
        return Setting(tuple(c for c in self.coordinates if c.name in names))

    def without(self, *names: str) -> Setting:
        return Setting(tuple(c for c in self.coordinates if c.name not in names))

    @property
    def group(self) -> Setting:
        """The setting's dataset and machine."""
        return self.only(_GROUP)

    @property
    def within_group(self) -> Setting:
        return self.without(*_GROUP)

    def __str__(self) -> str:
        return ", ".join(filter(None, map(str, self.coordinates)))


_Index: TypeAlias = dict[frozenset[Coordinate], list[Sample]]


@dataclass(eq=False)
class MinerVariant:
    """A curve in a figure, or a column in a table: a miner, or one variant of it."""

    miner: str
    label: str
    #: Which of the miner's variants it is.
    index: int
    samples: dict[Setting, Sample]
    #: For the names that a setting has, the samples by which of those they have, and by value.
    _indexes: dict[tuple[str, ...], dict[frozenset[str], _Index]] = field(default_factory=dict)

    def within(self, setting: Setting) -> list[Sample]:
        """A miner that does not take a parameter has the same sample at all its values."""
        names = tuple(setting.names)
        if names not in self._indexes:
            indexes = self._indexes[names] = {}
            for own, sample in self.samples.items():
                shared = own.only(names)
                index = indexes.setdefault(frozenset(shared.names), {})
                index.setdefault(frozenset(shared.coordinates), []).append(sample)
        return [
            sample
            for shared, index in self._indexes[names].items()
            for sample in index.get(frozenset(setting.only(shared).coordinates), ())
        ]

    def at(self, setting: Setting) -> Sample | None:
        return self.samples.get(setting) or next(iter(self.within(setting)), None)


class Grid:
    """The config says which miners and datasets are in it, and the table which points."""

    def __init__(self, results: Results, name: str, only: Selection | None = None) -> None:
        self.study, self.experiment = results.study, results.study.experiments[name]
        self.name, self.title, self._conditions = name, self.experiment.title, results.conditions
        self.samples = [
            sample
            for sample in results.of_experiment(name)
            if sample.point.miner in self.experiment.miners
            and sample.point.dataset in self.experiment.datasets
            and (only is None or only.has(sample.point))
        ]
        self.threaded = {s.point.miner for s in self.samples if s.point.threads != 1}
        placed = [(self.setting_of(sample), sample) for sample in self.samples]
        #: The samples, by dataset and machine.
        self.groups: dict[Setting, list[Sample]] = {}
        for setting, sample in placed:
            self.groups.setdefault(setting.group, []).append(sample)
        self._tags = {group: stand_in_tag(own) for group, own in self.groups.items()}
        #: Each group's place on the horizontal axis, if that is a statistic.
        self.positions = self._positions(results)

        self._placed = sorted(placed, key=lambda pair: self._order(pair[0]))
        names = dict.fromkeys(name for setting, _ in placed for name in setting.names)
        self.x = self._axis(names)
        options = {name for sample in self.samples for name, _ in sample.point.question.parameters}
        no_rivals = {*_GROUP, *THRESHOLDS, *options}  # Points that differ in one of these.
        varied = self._varied([name for name in names if name not in (*no_rivals, self.x)])
        self._swept = [name for name in names if name not in (*_GROUP, *THRESHOLDS, *varied)]
        self.variants = list(self._variants(varied))

    def setting_of(self, sample: Sample) -> Setting:
        point, named = sample.point, self._conditions
        dataset, *rest = Setting.of(point, point.miner in self.threaded).coordinates
        machine = [Coordinate(MACHINE, named.machine(sample))] if any(named.machines) else []
        version = [Coordinate(_VERSION, text)] if (text := named.version(sample)) else []
        return Setting((dataset, *machine, *rest, *version))

    def _positions(self, results: Results) -> dict[Setting, float]:
        """Empty unless all are known."""
        if not (statistic := self.experiment.statistic):
            return {}
        known = {group: statistics_of(results, own) for group, own in self.groups.items()}
        if any(statistic not in each for each in known.values()):
            return {}
        return {group: each[statistic] for group, each in known.items()}

    def _axis(self, names: Collection[str]) -> str:
        """A table from another config may not have the one that is asked for."""
        if self.experiment.across_datasets:
            return self.experiment.x if self.positions else DATASET
        possible = {THREADS, *names, *([XI] if MIN_UTILITY in names else [])}
        return next((x for x in (self.experiment.x, *THRESHOLDS) if x in possible), DATASET)

    def _varied(self, free: list[str]) -> list[str]:
        """Which of these make variants of a miner: all, or else none and they make panels."""
        curves = {(sample.point.miner, setting.only(free)) for setting, sample in self._placed}
        labelled = any(self.experiment.variant(key).values for key in self.experiment.labels)
        return free if labelled or len(curves) <= _MOST_CURVES else []

    def _values(self, name: str) -> list[Coordinate]:
        seen = {c for setting, _ in self._placed for c in setting.coordinates if c.name == name}
        return sorted(seen, key=lambda coordinate: self.rank(*coordinate))

    def rank(self, name: str, value: str) -> tuple[float, str]:
        """Numbers rise, words come as in the config, and conditions as in the table."""
        if name in (MACHINE, _VERSION):
            named = self._conditions
            return (named.machines if name == MACHINE else named.versions).index(value), value
        number = None if name == DATASET else as_number(value.removesuffix("%"))
        if number is not None:
            return number, value
        listed = self.experiment.datasets if name == DATASET else self.experiment.values_of(name)
        return listed.index(value) if value in listed else math.inf, value

    def _order(self, setting: Setting) -> list[tuple[float, str]]:
        return [self.rank(*coordinate) for coordinate in setting.coordinates]

    def _label(self, miner: str, variant: Setting) -> str:
        """From the key of `labels` that says most of it, and then what that key leaves open."""
        label = self.study.label(miner)
        said: dict[str, str] = {}
        for key, text in self.experiment.labels.items():
            named, values = self.experiment.variant(key)
            fits = named == miner and values.items() <= dict(variant.coordinates).items()
            if fits and len(values) >= len(said):
                label, said = text, values
        fixed = [name for name in variant.names if said and len(self._values(name)) == 1]
        rest = variant.without(*said, *fixed)
        return f"{label}, {rest}" if rest.coordinates else label

    def _variants(self, varied: list[str]) -> Iterator[MinerVariant]:
        def as_swept(variant: Setting) -> list[tuple[float, str]]:
            return [self.rank(n, variant.value(n)) for n in (*self.experiment.sweep, *varied)]

        by_miner: dict[str, dict[Setting, dict[Setting, Sample]]] = {}
        for setting, sample in self._placed:
            own = by_miner.setdefault(sample.point.miner, {})
            own.setdefault(setting.only(varied), {})[setting.without(*varied)] = sample
        for miner in self.experiment.miners:
            own = by_miner.get(miner, {})
            for index, variant in enumerate(sorted(own, key=as_swept)):
                yield MinerVariant(miner, self._label(miner, variant), index, own[variant])

    @cached_property
    def settings(self) -> list[Setting]:
        """Everywhere that variants can be held against one another, in order."""
        asked = dict.fromkeys(own.only((*_GROUP, *THRESHOLDS)) for own, _ in self._placed)
        sweeps = list(product(*map(self._values, self._swept)))
        every = [Setting(first.coordinates + rest) for first in asked for rest in sweeps]
        return [setting for setting in every if any(e.at(setting) for e in self.variants)]

    def reporting(self, *metrics: str) -> list[MinerVariant]:
        """The variants with a value of any of these metrics, and those that finished nowhere."""
        return [
            variant
            for variant in self.variants
            if any(s.values(metric) for s in variant.samples.values() for metric in metrics)
            or not any(s.finished for s in variant.samples.values())
        ]

    def heading(self, setting: Setting) -> str:
        """The setting's dataset and machine, and whether the data is a stand-in."""
        return f"{setting.group}{self._tags[setting.group]}"

    @property
    def warnings(self) -> list[str]:
        """About its horizontal axis."""
        x, where = self.experiment.x, f"experiments.{self.name}"
        if self.experiment.statistic and self.samples and not self.positions:
            return [f"{where}: the table lacks the datasets' {x}, so they are drawn as bars"]
        places: dict[tuple[str, str], list[str]] = {}
        for group, position in self.positions.items():
            places.setdefault((f"{position:.3g}", group.value(MACHINE)), []).append(str(group))
        return [
            f"{where}: {' and '.join(names)} fall on one place, {x} = {float(place):,.10g}; "
            "`x: dataset` shows them apart"
            for (place, _), names in places.items()
            if len(names) > 1
        ]


def statistics_of(results: Results, samples: list[Sample]) -> dict[str, float]:
    """The statistics of the samples' dataset. The table has them too, to be drawn anywhere."""
    first = samples[0].first
    if record := results.data.get(first.dataset):
        return record.statistics
    stored = (run.statistics for sample in samples for run in sample.runs if run.statistics)
    with suppress(StopIteration, ValueError):
        return TypeAdapter(dict[str, FiniteFloat]).validate_json(next(stored))
    return {"sequences": first.sequences} if first.sequences else {}


def stand_in_kind(sample: Sample) -> str:
    """`relative` or `generated`, which is all that format 1 had. Real data has none."""
    return (sample.first.source or "generated") if sample.stand_in else ""


def data_kind(sample: Sample) -> str:
    return f"{stand_in_kind(sample)} stand-in" if sample.stand_in else sample.first.provenance


def stand_in_tag(samples: Iterable[Sample]) -> str:
    """What follows a dataset's name. A note says which kind of stand-in it is."""
    found = {sample.stand_in for sample in samples}
    return f" ({'partly ' if False in found else ''}substitute data)" if True in found else ""


def apart_from_tag(text: str) -> list[str]:
    """The text's lines, with a stand-in's tag on a line of its own."""
    return re.sub(r" (?=\((partly )?substitute data\))", "\n", text).splitlines()


def grids(results: Results) -> list[Grid]:
    """A grid for each experiment that the table has."""
    every = (Grid(results, name) for name in results.study.experiments)
    return [grid for grid in every if grid.samples]
