"""A reproduction's verdict, for the console and as one page that a reviewer can attach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hausp_bench.analysis.results import Results
from hausp_bench.archive.reproduce_verdict import CLEAR_WIN, Discrepancy, Reproduction
from hausp_bench.plots.figure import draw_figure
from hausp_bench.report.page import render
from hausp_bench.stats.samples import Sample
from hausp_bench.study.config import Study, Style
from hausp_bench.study.paths import Outputs
from hausp_bench.study.storage import save_text, slug
from hausp_bench.tables.formats import Table, interval

_SIDES = ("Original", "New")


class Scope(NamedTuple):
    """What a verdict is about."""

    table: str
    sha256: str
    #: Empty if all were reproduced.
    experiments: Sequence[str]
    #: The datasets whose data was not the table's.
    left_out: Sequence[str]


def _headline(reproduction: Reproduction, scope: Scope) -> str:
    parts = ["Not reproduced" if reproduction.deciding else "Reproduced"]
    if reproduction.speed_ups and all(speed_up.excuse for speed_up in reproduction.speed_ups):
        parts.append("in answers and counts only")
    if scope.experiments:
        parts.append(f"limited to the experiments {', '.join(scope.experiments)}")
    if scope.left_out:
        parts.append(f"without the datasets {', '.join(scope.left_out)}")
    return "; ".join(parts)


def as_text(reproduction: Reproduction, scope: Scope) -> str:
    """The verdict comes last, where a long list cannot push it off the screen."""
    lines = [f"does not decide: {each}" for each in reproduction.only_listed]
    lines += [f"DIFFERS: {each}" for each in reproduction.deciding]
    return "\n".join([*lines, *reproduction.summary, f"{_headline(reproduction, scope)}."])


def _discrepancies(title: str, found: Sequence[Discrepancy]) -> Table:
    rows = [[each.where, each.what, each.original, each.new] for each in found]
    return Table(title, ["Where", "What", *_SIDES], rows, words=4)


def _circumstances(sides: Sequence[Sequence[Sample]]) -> Table:
    def stated(samples: Sequence[Sample], column: str) -> list[str]:
        values = {getattr(run, column) for sample in samples for run in sample.runs}
        return sorted(f"{v:g}" if isinstance(v, float) else str(v) for v in values if v)

    columns = {"Machine": "machine", "Usable cores": "cores", "Versions": "versions"}
    columns |= {"Commit": "commit", "Timing": "timing"}
    rows = [[name, *("; ".join(stated(s, key)) for s in sides)] for name, key in columns.items()]
    times = (stated(side, "finished") for side in sides)
    rows.append(["Measured", *(" to ".join(each[:1] + each[1:][-1:]) for each in times)])
    rows.append(["Runs", *(f"{sum(len(sample.runs) for sample in side):,}" for side in sides)])
    holds = (all(s.spans_passes or s.failure for s in side) for side in sides)
    rows.append(["Intervals hold", *("on a rerun" if h else "for one moment" for h in holds)])
    return Table("Machines and versions", ["", *_SIDES], rows, words=3)


def _code_note(reproduction: Reproduction) -> str:
    changed = {
        new.point.miner
        for original, new in reproduction.points
        if original.first.code and original.first.code != new.first.code
    }
    names = ", ".join(sorted(changed))
    return names and f"The checksum of these miners' code is not the original's: {names}."


def _both_tables(reproduction: Reproduction, study: Study) -> Results:
    """Each table passes for a machine, as the figures give machines neighbouring panels."""
    runs = []
    for side, name in enumerate(_SIDES):
        machines = {twins[side].first.machine for twins in reproduction.points}
        for twins in reproduction.points:
            machine = name if len(machines) == 1 else f"{name}, {twins[side].first.machine}"
            shown_in = twins.new.first.experiments  # The config may have renamed them.
            runs += [run.but(machine=machine, experiments=shown_in) for run in twins[side].runs]
    return Results(study.but(style=Style(axis_labels=study.style.axis_labels)), runs)


def _figures(reproduction: Reproduction, study: Study, folder: Path) -> Iterator[tuple[str, Path]]:
    """The study's own figures, each with its experiment's title."""
    results = _both_tables(reproduction, study)
    asked = {name for t in reproduction.points for name in t.original.first.experiments.split()}
    measured = [name for name in study.experiments if results.of_experiment(name)]
    for key in [name for name in measured if slug(name) in asked] or measured:
        experiment, samples = study.experiments[key], results.of_experiment(key)
        for name, shown in experiment.figures.items():
            if any(s.values(m) for s in samples if shown.has(s.point) for m in shown.metrics):
                draw_figure(results, name, folder)
                yield experiment.title, folder / f"{name}.png"


def write_page(reproduction: Reproduction, scope: Scope, study: Study, outputs: Outputs) -> Path:
    speed_ups = [
        [speed_up.where, speed_up.excuse, interval(speed_up.original), interval(speed_up.new)]
        for speed_up in reproduction.speed_ups
    ]
    page = render(
        Path(__file__).with_name("reproduce.html"),
        title=study.title,
        headline=_headline(reproduction, scope),
        reproduction=reproduction,
        scope=scope,
        clear_win=CLEAR_WIN,
        lists=[
            _discrepancies("What differs", reproduction.deciding),
            _discrepancies("What differs, and does not decide", reproduction.only_listed),
        ],
        circumstances=_circumstances(list(zip(*reproduction.points, strict=True))),
        code_note=_code_note(reproduction),
        figures=list(_figures(reproduction, study, outputs.figures)),
        speed_ups=Table("Every speed-up", ["Where", "Not judged, as", *_SIDES], speed_ups, words=2),
    )
    save_text(path := outputs.results / "reproduction.html", page)
    return path
