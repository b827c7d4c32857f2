"""Lays out a figure with its legend and notes, and writes it as PNG and PDF."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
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

from hausp.internal import PARAMETERS, replacing
from hausp_bench.analysis.grid import Grid, stand_in_kind
from hausp_bench.analysis.results import Results
from hausp_bench.plots.curves import Panel, make_panels
from hausp_bench.plots.panel import LETTER, LETTERS, Frame, bar_style, cores_of, draw_panel
from hausp_bench.plots.scales import is_logarithmic
from hausp_bench.plots.styles import font_families, outline_other_fonts, pens
from hausp_bench.study.config import Style, inches
from hausp_bench.study.datasets import STATISTICS
from hausp_bench.study.metrics import PEAK_MIB, SECONDS
from hausp_bench.study.points import DATASET, MIN_UTILITY, THREADS, XI
from hausp_bench.study.runs import Clock, Status
from hausp_bench.tables.comparisons import LIMITS, mixed_clocks

_AXIS_LABELS = {
    XI: "Threshold ξ (%)",
    MIN_UTILITY: "Minimum utility",
    DATASET: "",
    THREADS: "Threads",
    **{name: parameter.label for name, parameter in PARAMETERS.items()},
}
_FAILURES = {Status.TIMEOUT: "time limit", **LIMITS, Status.CRASH: "crash"}
_STAND_INS = {
    "generated": "A generated stand-in is made-up data, not the real file.",
    "relative": "A relative stand-in is real data akin to the named file, not that file.",
}
#: In font sizes: a panel's usual width and its least, and what its labels take of each side.
_USUAL_WIDTH, _LEAST_WIDTH, _BESIDE, _ABOVE_AND_BELOW = 28, 13, 5, 6.2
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


def _notes(panels: Sequence[Panel], frame: Frame) -> Iterator[str]:
    dots = [dot for panel in panels for dot in panel.dots]
    if any(dot.y.low < dot.y.high for dot in dots):
        yield "Whiskers are 95% intervals." if frame.bars else "Bars are 95% intervals."
    if any(dot.x is None for dot in dots):
        yield "A level line is a miner that does not take this parameter."
    failures = {dot.sample.failure for dot in dots}
    why = [f"{LETTERS.get(s, '')} {text}".strip() for s, text in _FAILURES.items() if s in failures]
    if why:
        yield f"Filled marks in the grey band did not finish: {', '.join(why)}."
    timed = [c for panel in panels if panel.metric == SECONDS.name for c in panel.curves]
    if mixed_clocks(dot.sample for curve in timed for dot in curve.dots):
        whole = dict.fromkeys(
            c.entrant.label for c in timed for d in c.dots if d.sample.first.clock == Clock.PROCESS
        )
        yield f"Timed as a whole process, start-up included: {'; '.join(whole)}."
        yield "The others are timed by their own clocks."
    peaks = {c.entrant: None for p in panels if p.metric == PEAK_MIB.name for c in p.curves}
    on_jvm = [each.label for each in peaks if frame.grid.study.miner(each.miner).on_jvm]
    if 0 < len(on_jvm) < len(peaks):
        yield (
            "A JVM's peak follows its heap flags, and cannot be held against the others: "
            f"{'; '.join(on_jvm)}."
        )
    if (cores := cores_of(dots)) < max((dot.sample.point.threads for dot in dots), default=0):
        where = "Hatched:" if frame.grid.x == THREADS else "Some points have"
        yield f"{where} more threads than the machine has cores ({cores})."
    kinds = {stand_in_kind(dot.sample) for dot in dots}
    yield from (text for kind, text in _STAND_INS.items() if kind in kinds)


def _legend(panels: Sequence[Panel], frame: Frame) -> list[Artist]:
    handles: list[Artist] = []
    for entrant in dict.fromkeys(curve.entrant for panel in panels for curve in panel.curves):
        pen = frame.pens[entrant]
        if frame.bars:
            handles.append(Patch(label=entrant.label, **bar_style(pen)))
        else:
            line: dict[str, Any] = {"ls": pen.dashes, "lw": 1.1, "label": entrant.label}
            handles.append(Line2D([], [], **line, **pen.marks(frame.mark)))
    differences = {frame.difference(dot.sample) for panel in panels for dot in panel.dots} - {""}
    return handles + [Line2D([], [], label=d, **frame.ring(d)) for d in sorted(differences)]


def _columns(panels: Sequence[Panel], style: Style) -> int:
    metrics = len({panel.metric for panel in panels})
    wanted = metrics if metrics > 1 else 2 if len(panels) == 4 else min(3, len(panels))
    fit = 72 * inches(style.width) // (_LEAST_WIDTH * style.font_size) if style.width else wanted
    return wanted if wanted <= fit else 1 if metrics > 1 else max(1, int(fit))


def _frame(grid: Grid, panels: Sequence[Panel], width: float) -> Frame:
    """`width` is that of one panel with its labels."""
    style = grid.study.style
    # Growth with size is read for its straightness, which needs linear axes.
    x_ratio, y_ratio = (
        (200, 200) if grid.positions and grid.experiment.statistic == "sequences" else (10, 20)
    )
    log_x = is_logarithmic(style.x_axis, [panel.xs for panel in panels], x_ratio)
    log_y = is_logarithmic(style.y_axis, [panel.ys for panel in panels], y_ratio)
    inner = max(width - _BESIDE * style.font_size, width / 3)
    height = min(max(0.7 * inner, 8 * style.font_size), 20 * style.font_size)
    return Frame(grid, pens(grid), log_x, log_y, inner, height)


def _wrapped(text: str, width: float, font: float) -> str:
    return textwrap.fill(text, max(8, int(width / (0.92 * LETTER * font))), break_on_hyphens=False)


def _title(text: str, frame: Frame) -> str:
    """If it must be broken, a stand-in's tag gets a line of its own."""
    if "\n" not in _wrapped(text, frame.width, frame.font):
        return text
    parts = text.replace(" [", "\n[").splitlines()
    return "\n".join(_wrapped(part, frame.width + 2.5 * frame.font, frame.font) for part in parts)


def _tall_ticks(figure: Figure, frame: Frame) -> float:
    """What words along the horizontal axes need beyond one line, in points."""
    texts = [text for axes in figure.axes for text in axes.get_xticklabels()]
    tall = [text for text in texts if text.get_rotation() or "\n" in text.get_text()]
    heights = [text.get_window_extent().height * 72 / figure.dpi for text in tall]
    return max(heights, default=frame.font) - frame.font


def _compose(grid: Grid, panels: Sequence[Panel]) -> Figure:
    style, font = grid.study.style, grid.study.style.font_size
    columns = _columns(panels, style)
    rows = math.ceil(len(panels) / columns)
    width = 72 * inches(style.width) if style.width else max(1.3, columns) * _USUAL_WIDTH * font
    frame = _frame(grid, panels, width / columns)
    figure = Figure()
    canvas = FigureCanvasAgg(figure)
    title_lines = 1
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        letter = ascii_lowercase[index % 26] * (1 + index // 26)
        title = _title(f"({letter}) {panel.title}" if len(panels) > 1 else panel.title, frame)
        title_lines = max(title_lines, title.count("\n") + 1)
        axes.set_title(title, loc="left")
        axes.set_xlabel(_wrapped(_x_label(grid), frame.width + 2 * font, font))
        if not index % columns or panel.metric != panels[index - 1].metric:
            label = grid.study.heading(panel.metric)
            axes.set_ylabel(_wrapped(label, 1.3 * frame.height, font))
        draw_panel(axes, panel, frame)
    extra = 1.2 * (title_lines - 1) * font + _tall_ticks(figure, frame)
    height = rows * (frame.height + _ABOVE_AND_BELOW * font + extra)

    handles = _legend(panels, frame)
    labels = [_wrapped(str(line.get_label()), width - 5 * font, font) for line in handles]
    for lines in range(1, len(handles) + 1):
        across = math.ceil(len(handles) / lines)
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=across)
        box = legend.get_window_extent(canvas.get_renderer())  # type: ignore[no-untyped-call]
        if box.width * 72 / figure.dpi <= width or across == 1:
            height += box.height * 72 / figure.dpi
            break
        legend.remove()
    if style.notes and (notes := " ".join(_notes(panels, frame))):
        notes = _wrapped(notes, width, 0.85 * font)
        figure.supxlabel(notes, fontsize=0.85 * font, color="#444444")
        height += (notes.count("\n") + 1.5) * font
    figure.set_size_inches(width / 72, height / 72)
    # Lay the figure out once, rather than once more for each format.
    ConstrainedLayoutEngine(hspace=0.04, wspace=0.04).execute(figure)
    return figure


def _blank() -> Figure:
    figure = Figure((4, 0.5))
    figure.text(0.5, 0.5, "The table has no runs for this figure.", ha="center", va="center")
    return figure


def draw_figure(results: Results, name: str, folder: Path) -> None:
    """Writes NAME.png and NAME.pdf, for a key of some experiment's `figures`."""
    style = results.study.style
    [key] = [key for key, each in results.study.experiments.items() if name in each.figures]
    grid = Grid(results, key)
    panels = make_panels(grid, grid.experiment.figures[name])
    texts = [entrant.label for entrant in grid.entrants]
    texts += [text for panel in panels for text in (panel.title, *panel.words)]
    texts += [_x_label(grid), *(grid.study.heading(panel.metric) for panel in panels)]
    with mpl.rc_context(_RC), warnings.catch_warnings():
        families = font_families(style.font, " ".join(texts))
        mpl.rc("font", family=families, size=style.font_size)
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _compose(grid, panels) if panels else _blank()
        outline_other_fonts(figure, families)
        folder.mkdir(parents=True, exist_ok=True)
        dpi = max(150, 700 / figure.get_figwidth())
        for ending, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with replacing(folder / f"{name}.{ending}") as file:
                figure.savefig(file, format=ending, metadata=metadata, dpi=dpi)
