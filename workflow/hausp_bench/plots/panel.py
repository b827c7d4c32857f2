"""Draws one panel."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.transforms import Transform, offset_copy

from hausp_bench.analysis.grid import Grid, MinerVariant, apart_from_tag, as_number
from hausp_bench.analysis.notes import DISTURBED, fewest_cores
from hausp_bench.plots.curves import Curve, Dot, Panel
from hausp_bench.plots.scales import Span, labels
from hausp_bench.plots.styles import Pen
from hausp_bench.stats.samples import Sample
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.points import DATASET, THREADS
from hausp_bench.study.runs import Answer, Status

#: A timeout is the usual failure, and has no letter.
LETTERS = {Status.MEMORY: "M", Status.OUTPUT: "O", Status.CRASH: "C"}
#: A letter's width, as a share of the font's size.
LETTER = 0.6
_LINE = 1.1
#: The share of its place that a group of bars fills.
_GROUP = 0.8
_WRONG = "wrong answer"


class Frame(NamedTuple):
    """What all of a figure's panels share. Lengths are in points."""

    grid: Grid
    pens: dict[MinerVariant, Pen]
    log_x: bool
    log_y: bool
    width: float
    height: float

    @property
    def font(self) -> float:
        return self.grid.study.style.font_size

    @property
    def mark(self) -> float:
        return 0.6 * self.font

    @property
    def bars(self) -> bool:
        return self.grid.x == DATASET

    def difference(self, sample: Sample) -> str:
        """What the legend says of its answer, if that is not the exact one."""
        if sample.answer != Answer.DIFFERS:
            return ""
        miner = self.grid.study.miner(sample.point.miner)
        return _WRONG if miner.exact else "loses patterns" if miner.built_in else "inexact answer"

    def ring(self, difference: str) -> dict[str, Any]:
        """Around such an answer. It is quieter if the miner is known to be inexact."""
        ring: dict[str, Any] = {"marker": "o", "ms": 2.1 * self.mark, "mfc": "none", "ls": "none"}
        if difference != _WRONG:
            return ring | {"mec": "#777777", "mew": 0.6}
        return ring | {"mec": "black" if self.grid.study.style.greyscale else "#B00020"}


class _Mark(NamedTuple):
    #: Where it is drawn: a level line has one at every place, and a bar stands beside others.
    x: float
    dot: Dot
    pen: Pen
    #: Of its curve, in the panel.
    order: int


def cores_below_threads(panel: Panel, frame: Frame) -> float | None:
    """The machine's cores, if the horizontal axis goes on to more threads than that."""
    cores = fewest_cores(dot.sample for dot in panel.dots)
    return cores if frame.grid.x == THREADS and cores < max(panel.xs, default=0) else None


def _moved(axes: Axes, base: Transform, right: float) -> Transform:
    return offset_copy(base, axes.get_figure(root=True), x=right, units="points")


def _room(panel: Panel, frame: Frame) -> int:
    """In letters, for each word on the horizontal axis."""
    return int(frame.width / (LETTER * frame.font) / len(panel.words))


def _is_slanted(panel: Panel, frame: Frame) -> bool:
    """Whether the words on its horizontal axis are too long to stand side by side."""
    return any(len(part) > _room(panel, frame) for word in panel.words for part in word.split())


def _within(text: str, lines: int) -> str:
    """A stand-in's tag gets a line of its own, if there is room for so many lines."""
    parts = apart_from_tag(text)
    return ("\n" if len(parts) <= lines else " ").join(parts)


def _filled(text: str, room: int) -> str:
    return "\n".join(textwrap.fill(line, room) for line in text.splitlines())


def _horizontal(axes: Axes, panel: Panel, frame: Frame) -> Span:
    xs, letters = panel.xs or [1], frame.width / (LETTER * frame.font)
    if panel.words:
        span = Span(-0.5, len(panel.words) - 0.5, log=False)
        words = panel.words
        if _is_slanted(panel, frame):
            lines = int(0.6 * frame.width / len(words) / frame.font)
            span.apply(axes, "x", range(len(words)), [_within(word, lines) for word in words])
            for label in axes.get_xticklabels():
                label.set(rotation=45, ha="right", rotation_mode="anchor")
        else:
            span.apply(
                axes, "x", range(len(words)), [_filled(w, _room(panel, frame)) for w in words]
            )
        return span
    span = Span.over(xs, frame.log_x).padded(0.07, 0.07)
    whole = all(float(x).is_integer() for x in xs)
    choices = [span.round_ticks(most, whole) for most in range(8, 1, -1)]
    # The values that were measured make the best ticks, if they are round and few.
    if not frame.grid.positions and len(xs) <= (12 if frame.grid.x == THREADS else 6):
        choices.insert(0, xs if all(x == float(f"{x:.2g}") for x in xs) else [])
    ticks = next((each for each in choices if each and span.has_room(each, letters)), xs[:1])
    typed = {as_number(text): text for text in frame.grid.experiment.values_of(frame.grid.x)}
    # A value such as 1.10 or 010 is shown as it was typed.
    texts = [
        typed[tick] if tick in typed and typed[tick] != f"{tick:.15g}" else label
        for tick, label in zip(ticks, labels(ticks), strict=True)
    ]
    span.apply(axes, "x", ticks, texts)
    return span


def _late(panel: Panel) -> list[Dot]:
    """The timeouts, in a panel of times."""
    timed = panel.dots if panel.metric == SECONDS.name else []
    return [dot for dot in timed if dot.sample.failure == Status.TIMEOUT]


def _vertical(axes: Axes, panel: Panel, frame: Frame, band: float) -> Span:
    """The top `band` of the panel is left free."""
    if not panel.ys:
        axes.set_yticks([])
        axes.text(0.5, 0.4, "no values", ha="center", transform=axes.transAxes, color="#666666")
        axes.set_ylim(0, 1)
        return Span(0, 1, log=False)
    low = min(y for each in panel.alike for y in each.ys)
    ends = [
        end for each in panel.alike for dot in each.dots for end in dot.y if not math.isnan(end)
    ]
    if frame.log_y:
        limits = [dot.sample.runs[-1].limit_seconds or low for p in panel.alike for dot in _late(p)]
        span = Span.over([*ends, *limits, 2 * low], log=True)
        span = span.padded(0.15 if frame.bars else 0.06, 0.06 + band)
    else:
        span = Span.over([0, *ends, 0 if any(ends) else 1], log=False)
        span = span.padded(0.05 if min(ends) <= 0 else 0, 0.06 + band)
    most = max(3, min(7, int(frame.height * (1 - band) / (1.4 * frame.font))))
    whole = frame.grid.study.metric(panel.metric).is_count
    span.apply(axes, "y", span._replace(high=span.value(1 - band)).round_ticks(most, whole))
    return span


def _failures(marks: Sequence[_Mark], room: float, frame: Frame) -> list[tuple[_Mark, float, int]]:
    """Each with its shift to the right and its row: those at one place are packed together."""
    failed = sorted((mark for mark in marks if mark.dot.sample.failure), key=lambda mark: mark.x)
    lettered = any(mark.dot.sample.failure in LETTERS for mark in failed)
    step = frame.mark * (2.2 if lettered else 1.15)
    across, placed = max(1, min(3, int(room / step))), []
    for _, same in groupby(failed, key=lambda mark: mark.x):
        group = list(same)
        for index, mark in enumerate(group):
            row, column = divmod(index, across)
            in_row = min(across, len(group) - row * across)
            placed.append((mark, (column - (in_row - 1) / 2) * step, row))
    return placed


def _side_by_side(marks: Sequence[_Mark], y: Span, frame: Frame) -> Iterator[list[_Mark]]:
    """Groups of marks that would hide one another."""

    def height(mark: _Mark) -> float:
        return y.share(mark.dot.y.value) * frame.height

    group: list[_Mark] = []
    for mark in sorted(marks, key=lambda mark: (mark.x, height(mark))):
        if group and (mark.x != group[0].x or height(mark) - height(group[0]) > frame.mark / 3):
            yield sorted(group, key=lambda mark: mark.order)
            group = []
        group.append(mark)
    yield sorted(group, key=lambda mark: mark.order)


def _coincide(first: Curve, second: Curve, y: Span, frame: Frame) -> bool:
    """Whether one line would hide the other for most of its length."""
    others = {dot.x: dot.y.value for dot in second.dots}
    gaps = [y.share(dot.y.value) - y.share(others.get(dot.x, math.nan)) for dot in first.dots]
    return sum(abs(gap) * frame.height < _LINE / 2 for gap in gaps) > len(gaps) / 2


def _lines(axes: Axes, panel: Panel, y: Span, frame: Frame) -> None:
    for index, curve in enumerate(panel.curves):
        pen = frame.pens[curve.variant]
        # A line is wider for each one that will be drawn over it.
        over = sum(_coincide(curve, later, y, frame) for later in panel.curves[index + 1 :])
        width = _LINE * (1 + min(over, 3))
        line: dict[str, Any] = {"color": pen.colour, "ls": pen.dashes, "lw": width}
        line["label"] = curve.variant.label
        if xs := [dot.x for dot in curve.dots if dot.x is not None]:
            axes.plot(xs, [dot.y.value for dot in curve.dots if dot.x is not None], **line)
        for dot in curve.dots:
            if dot.x is None and not math.isnan(dot.y.value):
                axes.axhline(dot.y.value, **line)


def _trails(axes: Axes, panel: Panel, top: float, frame: Frame) -> None:
    """A curve that ends in a timeout goes on, dotted, up to the band."""
    for curve in panel.curves:
        colour = frame.pens[curve.variant].colour
        for pair in pairwise(curve.dots):
            if {dot.sample.failure for dot in pair} == {None, Status.TIMEOUT}:
                ys = [top if dot.sample.failure else dot.y.value for dot in pair]
                axes.plot([dot.x or 0 for dot in pair], ys, color=colour, lw=0.7, ls=(0, (1, 2)))


def bar_style(pen: Pen) -> dict[str, Any]:
    face = "white" if pen.hatch else [0.4 + 0.6 * part for part in to_rgb(pen.colour)]
    return {"facecolor": face, "edgecolor": pen.colour, "hatch": pen.hatch, "linewidth": 0.7}


def _bars(axes: Axes, panel: Panel, marks: Sequence[_Mark], y: Span) -> None:
    """On a logarithmic axis they rise from its lower end."""
    axes.grid(False, axis="x")
    foot = max(y.low, 0)
    for order, curve in enumerate(panel.curves):
        if own := [mark for mark in marks if mark.order == order]:
            xs, heights = [mark.x for mark in own], [mark.dot.y.value - foot for mark in own]
            width, style = 0.9 * _GROUP / len(panel.curves), bar_style(own[0].pen)
            axes.bar(xs, heights, width, foot, label=curve.variant.label, **style)


def _points(axes: Axes, marks: Sequence[_Mark], right: float, y: Span, frame: Frame) -> None:
    """Marks of one curve, with their intervals and rings, moved this many points to the right."""
    pen, place = marks[0].pen, _moved(axes, axes.transData, right)

    def plot(spots: Sequence[tuple[float, float]], **style: Any) -> None:
        if spots:
            axes.plot(*zip(*spots, strict=True), transform=place, **style)

    capped: list[tuple[float, float]] = []
    short: list[tuple[float, float]] = []
    by_answer: dict[str, list[tuple[float, float]]] = {}
    for mark in marks:
        value, low, high = mark.dot.y
        by_answer.setdefault(frame.difference(mark.dot.sample), []).append((mark.x, value))
        if low < high:
            ends = short if (y.share(high) - y.share(low)) * frame.height < frame.mark else capped
            ends += [(mark.x, math.nan), (mark.x, low), (mark.x, high)]  # NaN breaks the line.
        if mark.dot.disturbed:
            beside = _moved(axes, place, 0.6 * frame.mark)
            axes.text(mark.x, value, DISTURBED, transform=beside, va="bottom", weight="bold")
    colour = "black" if frame.bars else pen.colour
    plot(capped[1:], color=colour, lw=0.7, marker="_", mew=0.7, ms=0.6 * frame.mark)
    plot(short[1:], color=colour, lw=0.7)
    for difference, spots in by_answer.items():
        if not frame.bars:
            plot(spots, ls="none", **pen.marks(frame.mark))
        if difference:
            plot(spots, **frame.ring(difference))


def _marks(panel: Panel, x: Span, frame: Frame) -> list[_Mark]:
    count = len(panel.curves)
    step = _GROUP / count if frame.bars and count else 0
    return [
        _Mark(at + (order - (count - 1) / 2) * step, dot, frame.pens[curve.variant], order)
        for order, curve in enumerate(panel.curves)
        for dot in curve.dots
        for at in ([dot.x] if dot.x is not None else panel.xs or [x.value(0.5)])
    ]


def draw_panel(axes: Axes, panel: Panel, frame: Frame) -> None:
    x = _horizontal(axes, panel, frame)
    marks = _marks(panel, x, frame)
    room = frame.width * min((x.share(b) - x.share(a) for a, b in pairwise(panel.xs)), default=1)
    if cores := cores_below_threads(panel, frame):
        axes.axvspan(cores + 0.2, x.high, facecolor="none", edgecolor="#DDDDDD", hatch="///", lw=0)

    # A point that failed has no value, so it is marked in a band above the data.
    failures, pitch = _failures(marks, room, frame), 1.3 * frame.mark
    every = (_failures(_marks(each, x, frame), room, frame) for each in panel.alike)
    rows = max((row + 1.3 for own in every for _, _, row in own), default=0)
    band = min(0.5, rows * pitch / frame.height)
    y = _vertical(axes, panel, frame, band)
    if failures:
        axes.fill_between([0, 1], 1 - band, 1, color="#EEEEEE", lw=0, transform=axes.transAxes)
    for mark, right, row in failures:
        place = _moved(axes, axes.get_xaxis_transform(), right)
        height = 1 - band * (row + 0.65) / rows
        filled = mark.pen.marks(0.85 * frame.mark, filled=True)
        axes.plot(mark.x, height, transform=place, clip_on=False, **filled)
        if letter := LETTERS.get(mark.dot.sample.failure or Status.OK):
            beside = _moved(axes, place, frame.mark / 2)
            axes.text(mark.x, height, letter, transform=beside, va="center", size=0.7 * frame.font)

    finished = [mark for mark in marks if not math.isnan(mark.dot.y.value)]
    if frame.bars:
        _bars(axes, panel, finished, y)
    else:
        if y.log and _late(panel):
            _trails(axes, panel, y.value(1 - band), frame)
        _lines(axes, panel, y, frame)
    # Marks of one curve that are moved alike are drawn together, which is much quicker.
    batches: dict[tuple[int, float], list[_Mark]] = {}
    for group in _side_by_side(finished, y, frame):
        step = min(0.8 * frame.mark, 0.7 * room / max(1, len(group)))
        for index, mark in enumerate(group):
            batches.setdefault((mark.order, (index - (len(group) - 1) / 2) * step), []).append(mark)
    for (_, right), batch in batches.items():
        _points(axes, batch, right, y, frame)
