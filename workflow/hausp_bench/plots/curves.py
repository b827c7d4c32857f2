"""Decides what a figure shows: its panels, and the curves or bars in each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

from hausp.internal import PARAMETERS
from hausp_bench.analysis.grid import (
    MACHINE,
    THRESHOLDS,
    Grid,
    MinerVariant,
    Setting,
    as_number,
    stand_in_tag,
)
from hausp_bench.analysis.notes import is_disturbed
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample
from hausp_bench.study.points import DATASET, THREADS, XI

#: The interval of two runs reaches 13 standard errors to either side, and says nothing.
_FEWEST_FOR_INTERVAL = 3


class Dot(NamedTuple):
    #: None if the miner does not take what the axis varies. It is then drawn as a level line.
    x: float | None
    #: Its value is NaN if there is none. With too few runs, the interval has no width.
    y: Estimate
    sample: Sample
    disturbed: bool


class Curve(NamedTuple):
    variant: MinerVariant
    dots: list[Dot]


@dataclass
class Panel:
    title: str
    #: What the vertical axis shows, such as `seconds`.
    metric: str
    curves: list[Curve]
    #: If the horizontal axis has words and not numbers, they stand at 0, 1, 2 and so on.
    words: Sequence[str]
    #: Those that show the same on each machine, itself among them. They share a vertical scale.
    alike: Sequence[Panel] = field(default=(), repr=False, compare=False)

    @cached_property
    def dots(self) -> list[Dot]:
        return [dot for curve in self.curves for dot in curve.dots]

    @cached_property
    def xs(self) -> list[float]:
        return sorted({dot.x for dot in self.dots if dot.x is not None})

    @cached_property
    def ys(self) -> list[float]:
        return [dot.y.value for dot in self.dots if not math.isnan(dot.y.value)]


def _along(grid: Grid, sample: Sample) -> str | None:
    """The sample's value on the horizontal axis."""
    point = sample.point
    if grid.x == DATASET:
        return point.dataset
    if grid.positions:
        return str(grid.positions[grid.setting_of(sample).group])
    if grid.x == XI:
        return str(float(point.xi * 100)) if point.xi else None
    if grid.x == THREADS:
        return str(point.threads) if point.miner in grid.threaded or not grid.threaded else None
    return point.parameter(grid.x)


def _words(grid: Grid, samples: Sequence[Sample]) -> list[str]:
    """The values on the horizontal axis, unless they are numbers that can be told apart."""
    texts = {text for sample in samples if (text := _along(grid, sample)) is not None}
    numbers = set(map(as_number, texts))
    are_names = grid.x == DATASET or (grid.x in PARAMETERS and PARAMETERS[grid.x].takes_items)
    if are_names or None in numbers or len(numbers) < len(texts):
        return sorted(texts, key=lambda text: grid.rank(grid.x, text))
    return []


def _value(sample: Sample, metric: str) -> Estimate:
    typical = Estimate() if sample.failure else sample.typical(metric)
    if typical.bounded and len(sample.values(metric)) >= _FEWEST_FOR_INTERVAL:
        return typical
    return Estimate(typical.value, typical.value, typical.value)


def _curve(
    grid: Grid, variant: MinerVariant, place: Setting, metric: str, words: list[str]
) -> Curve:
    def x(sample: Sample) -> float | None:
        text = _along(grid, sample)
        return None if text is None else words.index(text) if words else float(text)

    dots = [
        Dot(x(sample), _value(sample, metric), sample, is_disturbed(grid.study, sample, metric))
        for sample in variant.within(place)
    ]
    return Curve(variant, sorted(dots, key=lambda dot: dot.x or 0))


def _own_thresholds(grid: Grid) -> dict[str, Setting]:
    """By dataset, if they lie along the axis and each has one threshold, but not all the same."""
    asked = {setting.only((DATASET, *THRESHOLDS)) for setting in grid.settings}
    own = {setting.value(DATASET): setting.without(DATASET) for setting in asked}
    one_each = len(own) == len(asked) and len(set(own.values())) > 1
    return own if one_each and grid.experiment.across_datasets else {}


def _places(grid: Grid) -> list[Setting]:
    """What each panel holds constant."""
    varied = [DATASET if grid.positions else grid.x]
    if grid.x in THRESHOLDS or _own_thresholds(grid):
        varied += THRESHOLDS
    return list(dict.fromkeys(setting.without(*varied) for setting in grid.settings))


def _panel(grid: Grid, place: Setting, metric: str) -> Panel:
    samples = [sample for variant in grid.variants for sample in variant.within(place)]
    if grid.x == DATASET:  # Each says for itself what it is.
        title, words, thresholds = str(place), _words(grid, samples), _own_thresholds(grid)
        tags = {n: stand_in_tag(s for s in samples if s.point.dataset == n) for n in words}
        ticks = [f"{name}{tags[name]}\n{thresholds.get(name, '')}".strip() for name in words]
    else:
        title = f"{place}{stand_in_tag(samples)}".strip()
        words = ticks = _words(grid, grid.samples)
    curves = [_curve(grid, variant, place, metric, words) for variant in grid.reporting(metric)]
    return Panel(title, metric, curves, ticks)


def make_panels(grid: Grid, metrics: Sequence[str]) -> list[Panel]:
    """Panels that differ only in the machine are neighbours."""
    by_machine: dict[Setting, list[Setting]] = {}
    for place in _places(grid):
        by_machine.setdefault(place.without(MACHINE), []).append(place)
    panels = []
    for places, metric in product(by_machine.values(), metrics):
        alike = [_panel(grid, place, metric) for place in places]
        for panel in alike:
            panel.alike = alike
        panels += alike
    return panels
