"""Decides what a figure shows: its panels, and the curves in each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from hausp_bench.analysis.grid import THRESHOLDS, Entrant, Grid, Setting, as_number, stand_in_tag
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample
from hausp_bench.study.points import DATASET, SIZE, THREADS, XI


class Dot(NamedTuple):
    #: None if the miner does not take what the axis varies. It is then drawn as a level line.
    x: float | None
    #: Its value is NaN if there is none. Without repeats, the interval has no width.
    y: Estimate
    sample: Sample


class Curve(NamedTuple):
    entrant: Entrant
    dots: list[Dot]


class Panel(NamedTuple):
    title: str
    #: What the vertical axis shows, such as `seconds`.
    metric: str
    curves: list[Curve]
    #: If the horizontal axis has words and not numbers, they stand at 0, 1, 2 and so on.
    words: Sequence[str]

    @property
    def dots(self) -> list[Dot]:
        return [dot for curve in self.curves for dot in curve.dots]

    @property
    def xs(self) -> list[float]:
        return sorted({dot.x for dot in self.dots if dot.x is not None})

    @property
    def ys(self) -> list[float]:
        return [dot.y.value for dot in self.dots if not math.isnan(dot.y.value)]


def _along(x: str, sample: Sample) -> str | None:
    point = sample.point
    if x == XI:
        return str(float(point.xi * 100)) if point.xi else None
    if x == SIZE:
        return str(sample.first.sequences or point.dataset)
    return str(point.threads) if x == THREADS else point.parameter(x)


def _value(sample: Sample, metric: str) -> Estimate:
    typical = Estimate() if sample.failure else sample.typical(metric)
    return typical if typical.bounded else Estimate(*[typical.value] * 3)


def _curve(grid: Grid, entrant: Entrant, place: Setting, metric: str, words: list[str]) -> Curve:
    def x(sample: Sample) -> float | None:
        text = _along(grid.x, sample)
        return None if text is None else words.index(text) if words else float(text)

    dots = [Dot(x(sample), _value(sample, metric), sample) for sample in entrant.within(place)]
    some_threaded = any(sample.point.threads != 1 for sample in grid.samples)
    if grid.x == THREADS and some_threaded and all(s.value(THREADS) == "" for s in entrant.samples):
        dots = [dot._replace(x=None) for dot in dots]
    return Curve(entrant, sorted(dots, key=lambda dot: dot.x or 0))


def _places(grid: Grid) -> list[Setting]:
    """What each panel holds constant."""
    settings = grid.settings
    varied: Sequence[str] = (
        THRESHOLDS if grid.x in THRESHOLDS else (DATASET,) if grid.x == SIZE else (grid.x,)
    )
    asked = {setting.only((DATASET, *THRESHOLDS)) for setting in settings}
    one_each = len(asked) == len({setting.value(DATASET) for setting in asked})
    if grid.x == SIZE and one_each and len({setting.without(DATASET) for setting in asked}) > 1:
        varied = (DATASET, *THRESHOLDS)  # Each size has a threshold of its own.
    return list(dict.fromkeys(setting.without(*varied) for setting in settings))


def make_panels(grid: Grid, metrics: Sequence[str]) -> list[Panel]:
    texts = {text for sample in grid.samples if (text := _along(grid.x, sample)) is not None}
    words = []
    if None in map(as_number, texts):
        words = sorted(texts, key=lambda text: grid.rank(grid.x, text))
    panels = []
    for place in _places(grid):
        tag = stand_in_tag(sample for entrant in grid.entrants for sample in entrant.within(place))
        for metric in metrics:
            entrants = [entrant for entrant in grid.entrants if _may_report(entrant, metric)]
            curves = [_curve(grid, entrant, place, metric, words) for entrant in entrants]
            panels.append(Panel(f"{place}{tag}".strip(), metric, curves, words))
    return panels


def _may_report(entrant: Entrant, metric: str) -> bool:
    finished = [sample for sample in entrant.samples.values() if sample.finished]
    return not finished or any(sample.values(metric) for sample in finished)
