"""Tables with a column for each miner: speed-ups, and counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from hausp_bench.analysis.grid import DATASET, Entrant, Grid, Setting, data_kind, symbol
from hausp_bench.stats.samples import Sample
from hausp_bench.study.runs import Answer, Status
from hausp_bench.tables.formats import Table, number
from hausp_bench.tables.speedups import WRONG, by_dataset, explained, speedup, subject_of

_PLACE = ("Experiment", "Dataset", "Data", "Setting")
_STOPPED = {Status.MEMORY: "memory limit", Status.OUTPUT: "output limit"}
_ABSENT = "\N{EN DASH}"


def stopped(sample: Sample | None) -> str:
    """What stands in place of a number that there is not."""
    return _STOPPED.get(sample.failure, sample.failure) if sample and sample.failure else _ABSENT


def settings_column(settings: Sequence[Setting]) -> tuple[str, Callable[[Setting], str]]:
    """Its heading and its cells. The heading has the names, if all the settings share them."""
    kinds = {tuple(setting.without(DATASET).names) for setting in settings}
    if len(kinds) != 1:
        return "Setting", lambda setting: str(setting.without(DATASET))
    [names] = kinds
    return ", ".join(map(symbol, names)), lambda setting: ", ".join(map(setting.value, names))


def _place(grid: Grid, setting: Setting) -> list[str]:
    dataset = setting.value(DATASET)
    data = next(data_kind(sample) for sample in grid.samples if sample.point.dataset == dataset)
    return [grid.title, dataset, data, str(setting.without(DATASET))]


def _view(title: str, header: list[str], rows: list[list[str]], note: str = "") -> Table:
    marks = explained(cell for row in rows for cell in row[2:])
    grouped = len(rows) > len({row[0] for row in rows})
    return Table(title, ["Dataset", *header], rows, 2, f"{note} {marks}".strip(), grouped)


def _rivals(grid: Grid) -> list[Entrant]:
    return [entrant for entrant in grid.entrants if entrant is not subject_of(grid)]


def _speedup_view(grid: Grid) -> Table:
    subject, rivals = subject_of(grid), _rivals(grid)
    heading, spell = settings_column(grid.settings)
    rows = []
    for name, settings in by_dataset(grid):
        lines = [(spell(setting), [setting]) for setting in settings]
        for label, over in lines + [("mean", settings)] * (len(settings) > 1):
            lacking = [stopped(rival.at(over[0]) if len(over) == 1 else None) for rival in rivals]
            found = [str(speedup(subject, rival, over)) for rival in rivals]
            cells = [text or why for text, why in zip(found, lacking, strict=True)]
            rows.append([grid.dataset(name), label, *cells])
    note = f"Each miner's time over that of {subject.label}, with its 95% interval."
    note += " Means are geometric." * any(row[1] == "mean" for row in rows)
    title = f"{grid.title}: speed-up of {subject.label}"
    return _view(title, [heading, *(rival.label for rival in rivals)], rows, note)


def _speedup_rows(grid: Grid) -> Iterator[list[str]]:
    subject = subject_of(grid)
    for setting in grid.settings:
        for rival in _rivals(grid):
            if (found := speedup(subject, rival, [setting])).known:
                ends = [number(end, 4) if end else "" for end in found.ratio]
                yield [
                    *_place(grid, setting),
                    subject.label,
                    rival.label,
                    *ends,
                    found.bound + found.marks,
                ]


def speedups(grids: Sequence[Grid]) -> Table:
    contested = [grid for grid in grids if _rivals(grid)]
    header = [*_PLACE, "Miner", "Against", "Speed-up", "Low", "High", "Marks"]
    rows = [row for grid in contested for row in _speedup_rows(grid)]
    return Table("Speed-ups", header, rows, words=6, views=[*map(_speedup_view, contested)])


def count(sample: Sample | None, figure: str) -> str:
    if not sample or sample.failure or not sample.values(figure):
        return stopped(sample)
    return f"{sample.median(figure):,.0f}" + WRONG * (sample.answer == Answer.DIFFERS)


def counts(grids: Sequence[Grid], figure: str) -> Table:
    """Of `patterns` or `candidates`, for the miners that report them."""
    rows, views = [], []
    for grid in grids:
        entrants = [e for e in grid.entrants if any(s.values(figure) for s in e.samples.values())]
        heading, spell = settings_column(grid.settings)
        body = []
        for setting in grid.settings if entrants else ():
            samples = [entrant.at(setting) for entrant in entrants]
            cells = [count(sample, figure) for sample in samples]
            body.append([grid.dataset(setting.value(DATASET)), spell(setting), *cells])
            for entrant, sample in zip(entrants, samples, strict=True):
                if sample:
                    outcome = [sample.failure or Status.OK, sample.answer]
                    value = number(sample.median(figure), 0)
                    rows.append([*_place(grid, setting), entrant.label, *outcome, value])
        if body:
            header = [heading, *(entrant.label for entrant in entrants)]
            views.append(_view(f"{grid.title}: {figure}", header, body))
    header = [*_PLACE, "Miner", "Status", "Answer", figure.capitalize()]
    return Table(figure.capitalize(), header, rows, words=7, views=views)
