"""The figure of a history: each metric's total by commit, with steps and changed answers marked."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hausp_bench.gate.commit_steps import CommitSteps, MetricStep
from hausp_bench.gate.commits import Commit, CommitStatus
from hausp_bench.plots.figure import save_figure
from hausp_bench.plots.styles import Pen, miner_pens
from hausp_bench.study.config import Study, inches
from hausp_bench.study.metrics import SECONDS, Metric

_ANSWER, _SKIPPED = "#D55E00", "#E4E4E4"
#: With more commits than this, only those that did something are named, and as many as fit.
_NAMED_COMMITS = 30
_SUBJECT_LETTERS = 26


def _percent(ratio: float) -> float:
    return 100 * (ratio - 1) if math.isfinite(ratio) else math.nan


def _draw_curve(axes: Axes, steps: Mapping[int, MetricStep], pen: Pen, font: float) -> None:
    """`steps` are by the commit's place. The start has the place 0."""
    totals = [_percent(each.total.value) for each in steps.values()]
    axes.plot([0, *steps], [0, *totals], lw=1.1, **pen.marks(0.55 * font))
    for (place, each), total in zip(steps.items(), totals, strict=True):
        axes.vlines(place, _percent(each.total.low), _percent(each.total.high), pen.colour, lw=0.9)
        if each.is_real:
            axes.plot(place, total, **pen.marks(0.8 * font, filled=True))
            axes.annotate(
                f"{_percent(each.step.value):+.1f}%",
                (place, total),
                xytext=(-0.4 * font, 0.4 * font),
                textcoords="offset points",
                ha="right",
                color=pen.colour,
                size=0.85 * font,
            )


def _draw_panel(axes: Axes, study: Study, metric: Metric, history: Sequence[CommitSteps]) -> None:
    curves: dict[str, dict[int, MetricStep]] = {}
    for place, found in enumerate(history, 1):
        if found.status != CommitStatus.MEASURED:
            axes.axvspan(place - 0.3, place + 0.3, color=_SKIPPED, lw=0, zorder=0)
        if found.answers:
            axes.axvline(place, color=_ANSWER, ls="--", lw=1)
        for each in found.steps:
            if each.metric == metric:
                curves.setdefault(each.miner, {})[place] = each
    pens = miner_pens(study)
    for miner, steps in curves.items():
        _draw_curve(axes, steps, pens[miner], study.style.font_size)
    axes.margins(y=0.2)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -1), max(high, 1))  # So that noise in a level curve looks small.
    axes.set_title(metric.label, loc="left")
    axes.set_ylabel("Total change (%)")


def _names(start: Commit, history: Sequence[CommitSteps]) -> dict[int, str]:
    commits = {0: start} | {place: found.commit for place, found in enumerate(history, 1)}
    if len(commits) > _NAMED_COMMITS:
        notable = [
            place
            for place, found in enumerate(history, 1)
            if found.answers or any(each.is_real for each in found.steps)
        ]
        named = [0]
        for place in [*notable, len(history)]:
            named += [place] if place - named[-1] >= len(commits) / _NAMED_COMMITS else []
        commits = {place: commits[place] for place in named}

    def shortened(text: str) -> str:
        return text if len(text) <= _SUBJECT_LETTERS else f"{text[: _SUBJECT_LETTERS - 1]}…"

    return {place: f"{c.hash[:7]} {shortened(c.subject)}" for place, c in commits.items()}


def _legend(study: Study, history: Sequence[CommitSteps]) -> list[Line2D | Patch]:
    pens, size = miner_pens(study), 0.55 * study.style.font_size
    miners = dict.fromkeys(each.miner for found in history for each in found.steps)
    handles: list[Line2D | Patch] = [
        Line2D([], [], lw=1.1, label=study.label(miner), **pens[miner].marks(size))
        for miner in miners
    ]
    if any(found.answers for found in history):
        handles.append(Line2D([], [], color=_ANSWER, ls="--", lw=1, label="The answer changed"))
    if any(found.status != CommitStatus.MEASURED for found in history):
        handles.append(Patch(color=_SKIPPED, label="Does not build or finish"))
    return handles


def _compose(study: Study, start: Commit, history: Sequence[CommitSteps]) -> Figure:
    style, font = study.style, study.style.font_size
    metrics = list(dict.fromkeys([SECONDS, *(e.metric for found in history for e in found.steps)]))
    width = inches(style.width) if style.width else min(10, max(5.5, 0.45 * len(history)))
    figure = Figure((width, (11 * len(metrics) + 24) * font / 72), layout="constrained")
    panels = figure.subplots(len(metrics), sharex=True, squeeze=False)[:, 0]
    for axes, metric in zip(panels, metrics, strict=True):
        _draw_panel(axes, study, metric, history)
    names = _names(start, history)
    panels[-1].set_xlim(-0.4, len(history) + 0.4)
    panels[-1].set_xticks(list(names), list(names.values()), rotation=90, size=0.85 * font)
    if handles := _legend(study, history):
        figure.legend(handles=handles, loc="outside upper center", ncols=max(1, int(width / 1.7)))
    if style.notes:
        note = (
            f"Totals are against {start.hash[:7]}. Bars are 95% intervals. A number marks a real "
            "step, and is the change from the commit before."
        )
        letters = int(width * 72 / (0.5 * font))
        figure.supxlabel(textwrap.fill(note, letters), size=0.85 * font, color="#444444")
    return figure


def draw_history(study: Study, start: Commit, history: Sequence[CommitSteps]) -> None:
    """Writes history.png and history.pdf."""
    texts = [*_names(start, history).values(), *map(study.label, miner_pens(study))]
    folder = study.outputs.figures
    save_figure(lambda: _compose(study, start, history), study.style, texts, folder, "history")
