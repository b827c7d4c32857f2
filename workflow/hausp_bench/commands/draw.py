"""From a table of runs to figures, tables and the report."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from hausp import InputError
from hausp.internal import available_cores
from hausp_bench.study.config import Study
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import Outputs
from hausp_bench.study.storage import save_text
from hausp_bench.study.yaml_files import DEFAULT_PRESET, find_preset

if TYPE_CHECKING:
    from hausp_bench.analysis.results import Results


def paper_tables(study: Study) -> tuple[str, ...]:
    """The tables that `paper/` adds to a study that repeats the paper. The folder may be absent."""
    if not find_spec("hausp_bench.paper"):
        return ()
    from hausp_bench.paper.experiments import tables

    return tables(study)


def write_table(results: Results, name: str, folder: Path) -> None:
    """One of an experiment's own `tables`."""
    from hausp_bench.analysis.grid import Grid
    from hausp_bench.report.page import as_files
    from hausp_bench.tables.comparisons import metric_table

    for key, experiment in results.study.experiments.items():
        if name in experiment.tables:
            shown = experiment.tables[name]
            table = metric_table(Grid(results, key, shown), shown.metrics)
            for ending, text in as_files(table).items():
                save_text(folder / f"{name}.{ending}", text)


def present(results: Results, source: Path, outputs: Outputs) -> None:
    """`source` is the folder of the table of runs."""
    from hausp_bench.report.page import write_report

    sections = []
    if paper_tables(results.study):
        from hausp_bench.paper.section import section

        sections.append(section(results.of_one_machine(), source))
    write_report(results, outputs, sections)


def preset_of(table: Path) -> str:
    with suppress(InputError):
        find_preset(name := table.absolute().parent.name)
        return name
    return DEFAULT_PRESET


#: A worker gets the results once, as it starts. To send them with each figure would take longer
#: than drawing it.
_held: list[Results] = []


def _hold(results: Results) -> None:
    _held.append(results)


def _draw_held(name: str, folder: Path) -> None:
    from hausp_bench.plots.figure import draw_figure

    draw_figure(_held[0], name, folder=folder)


def _names(tables: Sequence[Path]) -> list[str]:
    """The tables' paths, without the folders that all of them are in."""
    paths = [table.resolve() for table in tables]
    shared = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(shared).as_posix() for path in paths]


def redraw(tables: Sequence[Path], preset: str | None, folder: Path) -> None:
    from hausp_bench.analysis.conditions import joined_tables
    from hausp_bench.analysis.results import Results
    from hausp_bench.analysis.runs_csv import read_runs

    study = load_study(preset or preset_of(tables[0]))
    runs = joined_tables(dict(zip(_names(tables), map(read_runs, tables), strict=True)))
    results, outputs = Results(study, runs), Outputs(folder, folder / "figures")
    drawn = [each for name, each in study.experiments.items() if results.of_experiment(name)]
    if not drawn:
        has = sorted({name for s in results.samples for name in s.first.experiments.split()})
        raise InputError(
            f"{' with '.join(map(str, tables))} has none of the config's experiments, but "
            f"{', '.join(has) or 'none at all'}; "
            "draw it beside the config that made it, or give --preset"
        )
    names = [name for experiment in drawn for name in experiment.figures]
    workers = min(len(names), available_cores())
    with ProcessPoolExecutor(workers, initializer=_hold, initargs=(results,)) as pool:
        list(pool.map(partial(_draw_held, folder=outputs.figures), names))
    for name in (name for experiment in drawn for name in experiment.tables):
        write_table(results, name, outputs.tables)
    present(results, tables[0].parent, outputs)
    print(f"report: {outputs.report}\nfigures: {outputs.figures}/")
