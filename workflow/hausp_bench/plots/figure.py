"""Lays out a figure with its legend and notes, and writes it as PNG and PDF."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hausp import HauspWarning
from hausp.internal import PARAMETERS, replacing
from hausp_bench.analysis.grid import Grid, apart_from_tag
from hausp_bench.analysis.notes import DISTURBED, DISTURBED_MEANS, notes
from hausp_bench.analysis.results import Results
from hausp_bench.plots.curves import Dot, Panel, make_panels
from hausp_bench.plots.panel import (
    LETTER,
    LETTERS,
    Frame,
    bar_style,
    cores_below_threads,
    draw_panel,
)
from hausp_bench.plots.scales import is_logarithmic
from hausp_bench.plots.styles import font_families, outline_other_fonts, pens
from hausp_bench.study.config import Style, inches
from hausp_bench.study.datasets import STATISTICS
from hausp_bench.study.points import DATASET, MIN_UTILITY, THREADS, XI
from hausp_bench.study.runs import Status
from hausp_bench.tables.comparisons import LIMITS

_AXIS_LABELS = {
    XI: "Threshold ξ (%)",
    MIN_UTILITY: "Minimum utility",
    DATASET: "",
    THREADS: "Threads",
    **{name: parameter.label for name, parameter in PARAMETERS.items()},
}
_FAILURES = {Status.TIMEOUT: "time limit", **LIMITS, Status.CRASH: "crash"}
#: In font sizes: a panel's usual width and its least, and what its labels take of each side.
_USUAL_WIDTH, _LEAST_WIDTH, _BESIDE, _ABOVE_AND_BELOW = 28, 13, 5, 6.2
#: Likewise: the least height of a plot.
_LEAST_HEIGHT = 3
_RC: dict[Any, Any] = {
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "text.parse_math": False,  # Names come from the config, and may have a "$".
    "text.usetex": False,
}


def _x_label(grid: Grid) -> str:
    statistic = grid.experiment.statistic if grid.positions else None
    own = grid.study.style.axis_labels
    if statistic:
        return own.get(grid.x) or own.get(statistic) or STATISTICS[statistic]
    return own.get(grid.x) or _AXIS_LABELS.get(grid.x, grid.x)


def _failure(status: Status, dots: Sequence[Dot]) -> str:
    """Such as `M memory limit (4,096 MiB)`."""
    runs = [run for dot in dots for run in dot.sample.runs if run.status == status]
    limits = {
        Status.TIMEOUT: ([run.limit_seconds for run in runs], "s"),
        Status.MEMORY: ([run.limit_memory_mib for run in runs], "MiB"),
        Status.OUTPUT: ([run.limit_output_mib for run in runs], "MiB"),
    }
    values, unit = limits.get(status, ([], ""))
    limit = " or ".join(f"{value:,.10g}" for value in sorted({*filter(None, values)}))
    text = f"{LETTERS.get(status, '')} {_FAILURES[status]}".strip()
    return f"{text} ({limit}\N{NO-BREAK SPACE}{unit})" if limit else text


def _notes(panels: Sequence[Panel], frame: Frame) -> Iterator[str]:
    """How to read its marks, and then what its tables would say too."""
    dots = [dot for panel in panels for dot in panel.dots]
    if any(dot.x is None for dot in dots):
        yield "A level line is a miner that does not take this parameter."
    failures = {dot.sample.failure for dot in dots}
    if why := [_failure(status, dots) for status in _FAILURES if status in failures]:
        yield f"Filled marks in the grey band did not finish: {', '.join(why)}."
    if any(dot.disturbed and not dot.sample.failure for dot in dots):
        yield f"{DISTURBED}\N{NO-BREAK SPACE}{DISTURBED_MEANS}"
    if has_bars := any(dot.y.low < dot.y.high for dot in dots):
        yield "Whiskers are 95% intervals." if frame.bars else "Bars are 95% intervals."
    metrics = list(dict.fromkeys(panel.metric for panel in panels))
    hatched = any(cores_below_threads(panel, frame) for panel in panels)
    yield from notes(frame.grid, metrics, "They" if has_bars else "Values", hatched)


def _legend(panels: Sequence[Panel], frame: Frame) -> list[Artist]:
    handles: list[Artist] = []
    for variant in dict.fromkeys(curve.variant for panel in panels for curve in panel.curves):
        pen = frame.pens[variant]
        if frame.bars:
            handles.append(Patch(label=variant.label, **bar_style(pen)))
        else:
            line: dict[str, Any] = {"ls": pen.dashes, "lw": 1.1, "label": variant.label}
            handles.append(Line2D([], [], **line, **pen.marks(frame.mark)))
    differences = {frame.difference(dot.sample) for panel in panels for dot in panel.dots} - {""}
    return handles + [Line2D([], [], label=d, **frame.ring(d)) for d in sorted(differences)]


def _columns(panels: Sequence[Panel], style: Style) -> int:
    """A number that fills every row, if one fits. Else the last row is centred."""
    if style.columns:
        return min(style.columns, len(panels))
    fit = 72 * inches(style.width) // (_LEAST_WIDTH * style.font_size) if style.width else math.inf
    # A row reads best if it has each machine, or else each metric.
    machines = max(len(panel.alike) for panel in panels)
    if (related := machines if machines > 1 else len({panel.metric for panel in panels})) > 1:
        return related if related <= fit else 1
    count = len(panels)
    full = [n for n in ((2,) if count == 4 else (3, 4, 2)) if n <= fit and not count % n]
    return full[0] if full else 1 if count <= 3 else max(1, int(min(3, fit)))


def _places(panels: Sequence[Panel], columns: int) -> list[tuple[int, int]]:
    """Each panel's row, and its start in half columns, which let a short row be centred."""
    rows: list[list[Panel]] = [[]]
    for panel in panels:
        # One dataset's machines stay in one row, if a row can hold them.
        together = len(panel.alike) if panel is panel.alike[0] else 1
        if rows[-1] and len(rows[-1]) + together > columns:
            rows.append([])
        rows[-1].append(panel)
    return [
        (row, columns - len(own) + 2 * column)
        for row, own in enumerate(rows)
        for column in range(len(own))
    ]


def _frame(grid: Grid, panels: Sequence[Panel], width: float, columns: int) -> Frame:
    """`width` is the figure's."""
    style = grid.study.style
    # Growth with size is read for its straightness, which needs linear axes.
    x_ratio, y_ratio = (
        (200, 200) if grid.positions and grid.experiment.statistic == "sequences" else (10, 20)
    )
    log_x = is_logarithmic(style.x_axis, [panel.xs for panel in panels], x_ratio)
    log_y = is_logarithmic(style.y_axis, [panel.ys for panel in panels], y_ratio)
    inner = max(width / columns - _BESIDE * style.font_size, width / columns / 3)
    shape = 0.5 if columns == 1 < len(panels) else 0.7  # A stack of panels is flatter.
    height = min(max(shape * inner, 8 * style.font_size), 20 * style.font_size)
    return Frame(grid, pens(grid), log_x, log_y, inner, height)


def _wrapped(text: str, width: float, font: float) -> str:
    """A name stays with its value, as in `ξ = 1%`."""
    letters, joined = max(8, int(width / (0.92 * LETTER * font))), "\xa0=\xa0"
    lines = textwrap.fill(text.replace(" = ", joined), letters, break_on_hyphens=False)
    return lines.replace(joined, " = ")


def _title(text: str, frame: Frame) -> str:
    """If it must be broken, a stand-in's tag gets a line of its own."""
    if "\n" not in _wrapped(text, frame.width, frame.font):
        return text
    parts = apart_from_tag(text)
    return "\n".join(_wrapped(part, frame.width + 2.5 * frame.font, frame.font) for part in parts)


def _tall_ticks(figure: Figure, frame: Frame) -> float:
    """What words along the horizontal axes need beyond one line, in points."""
    texts = [text for axes in figure.axes for text in axes.get_xticklabels()]
    tall = [text for text in texts if text.get_rotation() or "\n" in text.get_text()]
    heights = [text.get_window_extent().height * 72 / figure.dpi for text in tall]
    return max(heights, default=frame.font) - frame.font


def _add_legend_and_notes(
    figure: Figure, panels: Sequence[Panel], frame: Frame, width: float
) -> float:
    """Gives the height that they take."""
    font, height, handles = frame.font, 0.0, _legend(panels, frame)
    renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
    labels = [_wrapped(str(line.get_label()), width - 5 * font, font) for line in handles]
    for lines in range(1, len(handles) + 1):
        across = math.ceil(len(handles) / lines)
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=across)
        box = legend.get_window_extent(renderer)
        if box.width * 72 / figure.dpi <= width or across == 1:
            height += box.height * 72 / figure.dpi
            break
        legend.remove()
    if frame.grid.study.style.notes and (text := " ".join(_notes(panels, frame))):
        text = _wrapped(text, width, 0.85 * font)
        figure.supxlabel(text, fontsize=0.85 * font, color="#444444")
        height += (text.count("\n") + 1.5) * font
    return height


def _compose(grid: Grid, panels: Sequence[Panel], name: str) -> Figure:
    style, font = grid.study.style, grid.study.style.font_size
    columns = _columns(panels, style)
    places = _places(panels, columns)
    rows = places[-1][0] + 1
    width = 72 * inches(style.width) if style.width else max(1.3, columns) * _USUAL_WIDTH * font
    frame, figure = _frame(grid, panels, width, columns), Figure()
    letters = (ascii_lowercase[n % 26] * (1 + n // 26) for n in range(len(panels)))
    titles = [
        _title(f"({letter}) {panel.title}" if len(panels) > 1 else panel.title, frame)
        for letter, panel in zip(letters, panels, strict=True)
    ]
    labels = (_ABOVE_AND_BELOW + 1.2 * max(title.count("\n") for title in titles)) * font
    around = rows * labels + _add_legend_and_notes(figure, panels, frame, width)
    if style.height:
        left = (72 * inches(style.height) - around) / rows
        frame = frame._replace(height=max(left, _LEAST_HEIGHT * font))
        if left < frame.height:
            problem = f"style.height: {style.height} leaves {name} no room, so it is taller"
            warnings.warn(problem, HauspWarning, stacklevel=2)

    halves = figure.add_gridspec(rows, 2 * columns)
    for index, (panel, title, (row, start)) in enumerate(zip(panels, titles, places, strict=True)):
        axes = figure.add_subplot(halves[row, start : start + 2])
        axes.set_title(title, loc="left")
        axes.set_xlabel(_wrapped(_x_label(grid), frame.width + 2 * font, font))
        if not index or row != places[index - 1][0] or panel.metric != panels[index - 1].metric:
            label = grid.study.heading(panel.metric)
            axes.set_ylabel(_wrapped(label, 1.3 * frame.height, font))
        draw_panel(axes, panel, frame)
    height = around + rows * (frame.height + (0 if style.height else _tall_ticks(figure, frame)))
    figure.set_size_inches(width / 72, height / 72)
    # Lay the figure out once, rather than once more for each format.
    ConstrainedLayoutEngine(hspace=0.04, wspace=0.04).execute(figure)
    return figure


def _blank() -> Figure:
    figure = Figure((4, 0.5))
    figure.text(0.5, 0.5, "The table has no runs for this figure.", ha="center", va="center")
    return figure


def save_figure(
    compose: Callable[[], Figure], style: Style, texts: Iterable[str], folder: Path, name: str
) -> None:
    """Composes it in the study's style, with fonts that have these texts' letters."""
    with mpl.rc_context(_RC), warnings.catch_warnings():
        families = font_families(style.font, " ".join(texts))
        mpl.rc("font", family=families, size=style.font_size)
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = compose()
        outline_other_fonts(figure, families)
        folder.mkdir(parents=True, exist_ok=True)
        dpi = max(150, 700 / figure.get_figwidth())
        for ending, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with replacing(folder / f"{name}.{ending}") as file:
                figure.savefig(file, format=ending, metadata=metadata, dpi=dpi)


def draw_figure(results: Results, name: str, folder: Path) -> None:
    """Writes NAME.png and NAME.pdf, for a key of some experiment's `figures`."""
    [key] = [key for key, each in results.study.experiments.items() if name in each.figures]
    shown = results.study.experiments[key].figures[name]
    grid = Grid(results, key, shown)
    panels = make_panels(grid, shown.metrics)
    texts = [variant.label for variant in grid.variants]
    texts += [text for panel in panels for text in (panel.title, *panel.words)]
    texts += [_x_label(grid), *(grid.study.heading(panel.metric) for panel in panels)]
    compose = partial(_compose, grid, panels, name) if panels else _blank
    save_figure(compose, results.study.style, texts, folder, name)
