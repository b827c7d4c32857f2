"""Draws one panel."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.transforms import Transform, offset_copy

from hausp_bench.plots.curves import Curve, Dot, Panel
from hausp_bench.plots.scales import Span
from hausp_bench.plots.styles import Pen, pen_of
from hausp_bench.study.config import Study
from hausp_bench.study.metrics import metric_named
from hausp_bench.study.points import SIZE, THREADS
from hausp_bench.study.runs import Answer, Status

#: A timeout is the usual failure, and has no letter.
LETTERS = {Status.MEMORY: "M", Status.OUTPUT: "O", Status.CRASH: "C"}
#: A letter's width, as a share of the font's size.
LETTER = 0.6
_LINE = 1.1


class Frame(NamedTuple):
    """What all of a figure's panels share. Lengths are in points."""

    study: Study
    x: str
    log_x: bool
    log_y: bool
    width: float
    height: float

    @property
    def font(self) -> float:
        return self.study.style.font_size

    @property
    def mark(self) -> float:
        return 0.6 * self.font

    @property
    def ring(self) -> dict[str, Any]:
        """Around a wrong answer."""
        colour = "black" if self.study.style.greyscale else "#B00020"
        return {"marker": "o", "ms": 2.1 * self.mark, "mfc": "none", "mec": colour, "ls": "none"}


class _Mark(NamedTuple):
    #: Where it is drawn: a level line has one at every place.
    x: float
    dot: Dot
    pen: Pen


def _moved(axes: Axes, base: Transform, right: float) -> Transform:
    return offset_copy(base, axes.get_figure(root=True), x=right, units="points")


def _horizontal(axes: Axes, panel: Panel, frame: Frame) -> Span:
    xs, letters = panel.xs or [1], frame.width / (LETTER * frame.font)
    if panel.words:
        span = Span(-0.5, len(panel.words) - 0.5, log=False)
        room = max(4, int(letters / len(panel.words)))
        words = [textwrap.fill(word, room) for word in panel.words]
        span.apply(axes, "x", range(len(words)), words)
        return span
    span = Span.over(xs, frame.log_x).padded(0.07, 0.07)
    whole = all(float(x).is_integer() for x in xs)
    choices = [span.round_ticks(most, whole) for most in range(8, 1, -1)]
    # The values that were measured make the best ticks, if they are round and few.
    if frame.x != SIZE and len(xs) <= (12 if frame.x == THREADS else 6):
        choices.insert(0, xs if all(x == float(f"{x:.2g}") for x in xs) else [])
    span.apply(axes, "x", next((t for t in choices if t and span.has_room(t, letters)), xs[:1]))
    return span


def _late(panel: Panel) -> list[Dot]:
    """The timeouts, in a panel of times."""
    timed = panel.dots if panel.metric == "seconds" else []
    return [dot for dot in timed if dot.sample.failure == Status.TIMEOUT]


def _vertical(axes: Axes, panel: Panel, frame: Frame, band: float) -> Span:
    """The top `band` of the panel is left free."""
    if not panel.ys:
        axes.set_yticks([])
        axes.text(0.5, 0.4, "no values", ha="center", transform=axes.transAxes, color="#666666")
        axes.set_ylim(0, 1)
        return Span(0, 1, log=False)
    # A very wide interval runs off the panel, rather than flatten all the curves.
    low, high = min(panel.ys), max(panel.ys)
    ends = [end for dot in panel.dots for end in dot.y if not math.isnan(end)]
    ends = [min(max(end, low - abs(low) / 2), high + abs(high) / 2) for end in ends]
    if frame.log_y:
        limits = [dot.sample.runs[-1].limit_seconds or low for dot in _late(panel)]
        span = Span.over([*ends, *limits, 2 * low], log=True).padded(0.06, 0.06 + band)
    else:
        span = Span.over([0, *ends, 0 if any(ends) else 1], log=False)
        span = span.padded(0.05 if low <= 0 else 0, 0.06 + band)
    most = max(3, min(7, int(frame.height * (1 - band) / (1.4 * frame.font))))
    whole = metric_named(panel.metric).is_count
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
            yield sorted(group, key=marks.index)
            group = []
        group.append(mark)
    yield sorted(group, key=marks.index)


def _coincide(first: Curve, second: Curve, y: Span, frame: Frame) -> bool:
    """Whether one line would hide the other for most of its length."""
    others = {dot.x: dot.y.value for dot in second.dots}
    gaps = [y.share(dot.y.value) - y.share(others.get(dot.x, math.nan)) for dot in first.dots]
    return sum(abs(gap) * frame.height < _LINE / 2 for gap in gaps) > len(gaps) / 2


def _lines(axes: Axes, panel: Panel, y: Span, frame: Frame) -> None:
    for index, curve in enumerate(panel.curves):
        pen = pen_of(curve.entrant, frame.study)
        # A line is wider for each one that will be drawn over it.
        over = sum(_coincide(curve, later, y, frame) for later in panel.curves[index + 1 :])
        width = _LINE * (1 + min(over, 3))
        line: dict[str, Any] = {"color": pen.colour, "ls": pen.dashes, "lw": width}
        line["label"] = curve.entrant.label
        if xs := [dot.x for dot in curve.dots if dot.x is not None]:
            axes.plot(xs, [dot.y.value for dot in curve.dots if dot.x is not None], **line)
        for dot in curve.dots:
            if dot.x is None and not math.isnan(dot.y.value):
                axes.axhline(dot.y.value, **line)


def _trails(axes: Axes, panel: Panel, top: float, frame: Frame) -> None:
    """A curve that ends in a timeout goes on, dotted, up to the band."""
    for curve in panel.curves:
        colour = pen_of(curve.entrant, frame.study).colour
        for pair in pairwise(curve.dots):
            if {dot.sample.failure for dot in pair} == {None, Status.TIMEOUT}:
                ys = [top if dot.sample.failure else dot.y.value for dot in pair]
                axes.plot([dot.x or 0 for dot in pair], ys, color=colour, lw=0.7, ls=(0, (1, 2)))


def draw_panel(axes: Axes, panel: Panel, frame: Frame) -> None:
    x = _horizontal(axes, panel, frame)
    marks = [
        _Mark(at, dot, pen_of(curve.entrant, frame.study))
        for curve in panel.curves
        for dot in curve.dots
        for at in ([dot.x] if dot.x is not None else panel.xs or [x.value(0.5)])
    ]
    room = frame.width * min((x.share(b) - x.share(a) for a, b in pairwise(panel.xs)), default=1)

    # A point that failed has no value, so it is marked in a band above the data.
    failures, pitch = _failures(marks, room, frame), 1.3 * frame.mark
    rows = max((row + 1.3 for _, _, row in failures), default=0)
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

    if y.log and _late(panel):
        _trails(axes, panel, y.value(1 - band), frame)
    _lines(axes, panel, y, frame)
    for group in _side_by_side([m for m in marks if not math.isnan(m.dot.y.value)], y, frame):
        step = min(0.8 * frame.mark, 0.7 * room / max(1, len(group)))
        for index, (at, dot, pen) in enumerate(group):
            place = _moved(axes, axes.transData, (index - (len(group) - 1) / 2) * step)
            if dot.y.low < dot.y.high:
                hidden = (y.share(dot.y.high) - y.share(dot.y.low)) * frame.height < frame.mark
                bar: dict[str, Any] = {"marker": "" if hidden else "_", "lw": 0.7, "mew": 0.7}
                bar["ms"] = 0.6 * frame.mark
                axes.plot([at, at], dot.y[1:], color=pen.colour, transform=place, **bar)
            axes.plot(at, dot.y.value, transform=place, **pen.marks(frame.mark))
            if dot.sample.answer == Answer.DIFFERS:
                axes.plot(at, dot.y.value, transform=place, **frame.ring)
