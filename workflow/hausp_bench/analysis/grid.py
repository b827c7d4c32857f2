"""An experiment's samples, arranged by who ran and under which conditions."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from hausp.internal import PARAMETERS, percent
from hausp_bench.analysis.results import Results
from hausp_bench.stats.samples import Sample
from hausp_bench.study.points import DATASET, MIN_UTILITY, SIZE, THREADS, TOP_K, XI, Point

#: A point has exactly one of these.
THRESHOLDS = (MIN_UTILITY, XI, TOP_K)
#: These change the right answer, so points that differ in one are no rivals.
_QUESTION = (DATASET, *THRESHOLDS, *PARAMETERS)
#: As many as lines can be told apart by their dashes.
MOST_VARIANTS = 4
_SYMBOLS = {XI: "ξ", MIN_UTILITY: "min. utility"}


def symbol(name: str) -> str:
    return PARAMETERS[name].short_label if name in PARAMETERS else _SYMBOLS.get(name, name)


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class Condition(NamedTuple):
    name: str
    value: str

    def __str__(self) -> str:
        if self.name == THREADS:
            return "1 thread" if self.value == "1" else f"{self.value} threads"
        return self.value if self.name == DATASET else f"{symbol(self.name)} = {self.value}"


@dataclass(frozen=True)
class Setting:
    """Conditions, no two of one name."""

    conditions: tuple[Condition, ...] = ()

    @classmethod
    def of(cls, point: Point, threaded: bool) -> Setting:
        pairs = [(DATASET, point.dataset)]
        pairs += [(XI, percent(point.xi))] if point.xi and not point.parameter(MIN_UTILITY) else []
        pairs += sorted(point.parameters, key=lambda pair: pair[0] not in THRESHOLDS)
        pairs += [(THREADS, str(point.threads))] if threaded else []
        return cls(tuple(Condition(*pair) for pair in pairs))

    @property
    def names(self) -> list[str]:
        return [condition.name for condition in self.conditions]

    def value(self, name: str) -> str:
        return dict(self.conditions).get(name, "")

    def only(self, names: Collection[str]) -> Setting:
        return Setting(tuple(c for c in self.conditions if c.name in names))

    def without(self, *names: str) -> Setting:
        return Setting(tuple(c for c in self.conditions if c.name not in names))

    def allows(self, other: Setting) -> bool:
        """Whether they agree wherever both have a say."""
        return all(other.value(name) in ("", value) for name, value in self.conditions)

    def __str__(self) -> str:
        return ", ".join(map(str, self.conditions))


class Entrant(NamedTuple):
    """A curve in a figure, or a column in a table: a miner, or one variant of it."""

    miner: str
    label: str
    #: Which of the miner's variants it is.
    variant: int
    samples: dict[Setting, Sample]

    def within(self, setting: Setting) -> list[Sample]:
        """A miner that does not take a parameter has the same sample at all its values."""
        return [sample for own, sample in self.samples.items() if own.allows(setting)]

    def at(self, setting: Setting) -> Sample | None:
        return self.samples.get(setting) or next(iter(self.within(setting)), None)


class Grid:
    """The config says which miners and datasets are in it, and the table which points."""

    def __init__(self, results: Results, name: str) -> None:
        self.study, self.experiment = results.study, results.study.experiments[name]
        self.name, self.title = name, self.experiment.title
        self.samples = [
            sample
            for sample in results.of_experiment(name)
            if sample.point.miner in self.experiment.miners
            and sample.point.dataset in self.experiment.datasets
        ]
        threaded = {s.point.miner for s in self.samples if s.point.threads != 1}
        placed = [(Setting.of(s.point, s.point.miner in threaded), s) for s in self.samples]
        self._placed = sorted(placed, key=lambda pair: self._order(pair[0]))
        names = dict.fromkeys(name for setting, _ in placed for name in setting.names)
        #: The horizontal axis. A table from another config may not have the one that is asked for.
        self.x = next(
            x
            for x in (self.experiment.x, *THRESHOLDS, SIZE)
            if x in (SIZE, THREADS, *names) or (x == XI and MIN_UTILITY in names)
        )
        free = [name for name in names if name not in (*_QUESTION, self.x)]
        varied = free if math.prod(len(self._values(n)) for n in free) <= MOST_VARIANTS else []
        self._swept = [name for name in names if name not in (DATASET, *THRESHOLDS, *varied)]
        self.entrants = list(self._entrants(varied))

    def _values(self, name: str) -> list[Condition]:
        seen = {c for setting, _ in self._placed for c in setting.conditions if c.name == name}
        return sorted(seen, key=lambda condition: self.rank(*condition))

    def rank(self, name: str, value: str) -> tuple[float, str]:
        """Numbers rise, and words come as in the config."""
        given = self.experiment.datasets if name == DATASET else self.experiment.sweep.get(name, ())
        number = None if name == DATASET else as_number(value.removesuffix("%"))
        if number is not None:
            return number, value
        listed = [str(each).lower() for each in given]
        return listed.index(value.lower()) if value.lower() in listed else math.inf, value

    def _order(self, setting: Setting) -> list[tuple[float, str]]:
        return [self.rank(*condition) for condition in setting.conditions]

    def _entrants(self, varied: list[str]) -> Iterator[Entrant]:
        for miner in self.experiment.miners:
            own = {setting: s for setting, s in self._placed if s.point.miner == miner}
            label = self.experiment.labels.get(miner) or self.study.label(miner)
            variants = sorted({setting.only(varied) for setting in own}, key=self._order)
            for index, variant in enumerate(variants):
                samples = {
                    at.without(*varied): s for at, s in own.items() if at.only(varied) == variant
                }
                name = f"{label}, {variant}" if variant.conditions else label
                yield Entrant(miner, name, index, samples)

    @property
    def settings(self) -> list[Setting]:
        """Everywhere that entrants can be held against one another, in order."""
        asked = dict.fromkeys(own.only((DATASET, *THRESHOLDS)) for own, _ in self._placed)
        sweeps = list(product(*map(self._values, self._swept)))
        every = [Setting(first.conditions + rest) for first in asked for rest in sweeps]
        return [setting for setting in every if any(e.at(setting) for e in self.entrants)]

    def dataset(self, name: str) -> str:
        """Its name, and what stands in for it."""
        return name + stand_in_tag(s for s in self.samples if s.point.dataset == name)


def stand_in_kind(sample: Sample) -> str:
    """`relative` or `generated`, which is all that format 1 had. Real data has none."""
    return (sample.first.source or "generated") if sample.stand_in else ""


def data_kind(sample: Sample) -> str:
    return f"{stand_in_kind(sample)} stand-in" if sample.stand_in else sample.first.provenance


def stand_in_tag(samples: Iterable[Sample]) -> str:
    """Such as ` [generated stand-in]`, or ` [partly relative stand-in]`."""
    kinds = {stand_in_kind(sample) for sample in samples}
    named = " and ".join(sorted(filter(None, kinds)))
    partly = "partly " if "" in kinds else ""
    return f" [{partly}{named} stand-in]" if named else ""


def grids(results: Results) -> list[Grid]:
    """Of the experiments that the table has."""
    every = (Grid(results, name) for name in results.study.experiments)
    return [grid for grid in every if grid.samples]
