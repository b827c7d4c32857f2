"""Tables that hold miners against one another: speedups, who is fastest, and any metric."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cmp_to_key
from itertools import groupby, product
from typing import NamedTuple

from hausp_bench.analysis.grid import Entrant, Grid, Setting, data_kind, symbol
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
from hausp_bench.study.metrics import metric_named
from hausp_bench.study.points import DATASET
from hausp_bench.study.runs import Answer, Clock, Status
from hausp_bench.tables.formats import Table, interval, number, rounded

_PLACE = ("Experiment", "Dataset", "Data", "Setting")
_OUTCOME = (*_PLACE, "Miner", "Status", "Answer")
LIMITS = {Status.MEMORY: "memory limit", Status.OUTPUT: "output limit"}
_ABSENT = "\N{EN DASH}"
_WRONG, _APART, _CLOCKS, _MEASURES = "*", "†", "‡", "§"
_MEANINGS = {
    _WRONG: "An answer differs from the exact one.",
    _APART: "Not measured in turns, so the machine's drift is in the ratio but not the interval.",
    _CLOCKS: "One time is a whole process's, start-up included, and the other is the miner's own.",
    _MEASURES: "One mines by total utility and the other by average, so their answers differ.",
}
_SIGNS = {(Status.TIMEOUT, None): ">", (None, Status.TIMEOUT): "<"}
_BOUNDS = "> or <: one side hit the time limit, so the ratio is a bound."


def mixed_clocks(samples: Iterable[Sample]) -> bool:
    return {sample.first.clock for sample in samples} >= {Clock.OWN, Clock.PROCESS}


class Speedup(NamedTuple):
    """The rival's time over the subject's."""

    ratio: Estimate
    #: `>` or `<`, if one of them hit the time limit.
    bound: str
    #: Each stands for a reason to read it with care.
    marks: str

    def __str__(self) -> str:
        text = interval(self.ratio)
        sign = f"{self.bound} " if self.bound and not text.startswith(self.bound) else ""
        return sign + text + self.marks if self.known else ""

    @property
    def known(self) -> bool:
        return not math.isnan(self.ratio.value)


def speedup(subject: Entrant, rival: Entrant, settings: Iterable[Setting]) -> Speedup:
    """The geometric mean over those of the settings that both have."""
    found = [(a, b) for at in settings if (a := rival.at(at)) and (b := subject.at(at))]
    pairs = list({(a.point, b.point): (a, b) for a, b in found}.values())
    reasons = {
        _WRONG: any(side.answer == Answer.DIFFERS for pair in pairs for side in pair),
        _APART: any(not (a.failure or b.failure or in_turns(a, b)) for a, b in pairs),
        _CLOCKS: any(map(mixed_clocks, pairs)),
        _MEASURES: any(
            {a.first.measure, b.first.measure} == {"total", "average"} for a, b in pairs
        ),
    }
    marks = "".join(mark for mark, applies in reasons.items() if applies)
    outcomes = {(a.failure, b.failure) for a, b in pairs}
    bound = "".join(sign for outcome, sign in _SIGNS.items() if outcome in outcomes)
    # Bounds from both sides say nothing of their mean.
    return Speedup(ratio(pairs) if len(bound) < 2 else Estimate(), bound, marks)


def explained(cells: Iterable[str]) -> str:
    """What the marks in these cells of numbers mean."""
    text = "".join(cells)
    bounds = [_BOUNDS] if "<" in text or ">" in text else []
    return " ".join(bounds + [f"{m}\xa0{meaning}" for m, meaning in _MEANINGS.items() if m in text])


def _subject_of(grid: Grid) -> Entrant:
    """The first of the user's own miners, or else the first of all."""
    return next((e for e in grid.entrants if e.miner in grid.study.miners), grid.entrants[0])


def _by_dataset(grid: Grid) -> Iterator[tuple[str, list[Setting]]]:
    for dataset, settings in groupby(grid.settings, key=lambda setting: setting.value(DATASET)):
        yield dataset, list(settings)


def _ranked(entrants: Sequence[Entrant], settings: Sequence[Setting]) -> list[Entrant]:
    """Whoever finished more comes first, and then whoever was faster. A wrong miner has no rank."""

    def samples(entrant: Entrant) -> list[Sample]:
        return [sample for setting in settings if (sample := entrant.at(setting))]

    def finished(entrant: Entrant) -> int:
        return sum(not sample.failure for sample in samples(entrant))

    def order(first: Entrant, second: Entrant) -> int:
        slower = speedup(second, first, settings).ratio.value
        return finished(second) - finished(first) or (slower > 1) - (slower < 1)

    right = [e for e in entrants if all(s.answer != Answer.DIFFERS for s in samples(e))]
    ranked = sorted(filter(samples, right), key=cmp_to_key(order))
    return ranked if ranked and finished(ranked[0]) else []


class Lead(NamedTuple):
    """The first two of an experiment's entrants on one dataset."""

    dataset: str
    first: Entrant
    second: Entrant
    speedup: Speedup
    #: At how many of the dataset's settings the first was the fastest, and how many there are.
    won: int
    settings: int

    @property
    def decided(self) -> bool:
        return self.speedup.ratio.low > 1

    @property
    def finding(self) -> str:
        if self.decided:
            return f"{self.first.label} is fastest"
        if self.speedup.ratio.value > 1 and not (self.speedup.ratio.bounded or self.speedup.bound):
            return f"{self.first.label} is ahead, with too few repeats to be sure,"
        return "No miner is clearly fastest"


def _leads(grid: Grid) -> Iterator[Lead]:
    for dataset, settings in _by_dataset(grid):
        if len(ranked := _ranked(grid.entrants, settings)) > 1:
            first, second, *_ = ranked
            winners = [each[0] for at in settings if (each := _ranked(ranked, [at]))]
            won = sum(winner is first for winner in winners)
            margin = speedup(first, second, settings)
            yield Lead(grid.dataset(dataset), first, second, margin, won, len(winners))


class Fastest(NamedTuple):
    """Who is fastest in one experiment."""

    headline: str
    table: Table


def fastest(grid: Grid) -> Fastest | None:
    if not (every := list(_leads(grid))):
        return None
    datasets: dict[str, list[str]] = {}
    for lead in every:
        datasets.setdefault(lead.finding, []).append(lead.dataset)
    if len(datasets) == 1 < len(every) and every[0].decided:
        datasets = {every[0].finding: ["every dataset"]}
    headline = ". ".join(f"{who} on {', '.join(where)}" for who, where in datasets.items())
    rows = [
        [
            lead.dataset,
            lead.first.label + ("" if lead.decided else " (not clearly)"),
            *(lead.second.label, str(lead.speedup), f"{lead.won} of {lead.settings}"),
        ]
        for lead in every
    ]
    header = ["Dataset", "Fastest", "Next", "Times as fast", "Points won"]
    note = explained(str(lead.speedup) for lead in every)
    return Fastest(headline, Table(grid.title, header, rows, words=3, note=note))


def stopped(sample: Sample | None) -> str:
    """What stands in place of a number that there is not."""
    return LIMITS.get(sample.failure, sample.failure) if sample and sample.failure else _ABSENT


def settings_column(settings: Sequence[Setting]) -> tuple[str, Callable[[Setting], str]]:
    """Its heading and its cells. The heading has the names, if all the settings share them."""
    kinds = {tuple(setting.without(DATASET).names) for setting in settings}
    if len(kinds) != 1:
        return "Setting", lambda setting: str(setting.without(DATASET))
    [names] = kinds
    return ", ".join(map(symbol, names)), lambda setting: ", ".join(map(setting.value, names))


def _place(grid: Grid, setting: Setting) -> list[str]:
    dataset = setting.value(DATASET)
    return [
        grid.title,
        dataset,
        data_kind(grid.by_dataset[dataset][0]),
        str(setting.without(DATASET)),
    ]


def _view(
    title: str, header: list[str], rows: list[list[str]], note: str = "", words: int = 2
) -> Table:
    marks = explained(cell for row in rows for cell in row[words:])
    grouped = len(rows) > len({row[0] for row in rows})
    return Table(title, ["Dataset", *header], rows, words, f"{note} {marks}".strip(), grouped)


def _rivals(grid: Grid) -> list[Entrant]:
    subject = _subject_of(grid)
    return [entrant for entrant in grid.entrants if entrant is not subject]


def _speedup_view(grid: Grid) -> Table:
    subject, rivals = _subject_of(grid), _rivals(grid)
    heading, cell_of = settings_column(grid.settings)
    rows = []
    for name, settings in _by_dataset(grid):
        lines = [(cell_of(setting), [setting]) for setting in settings]
        if len(settings) > 1:
            lines.append(("mean", settings))
        for label, over in lines:
            lacking = [stopped(rival.at(over[0]) if len(over) == 1 else None) for rival in rivals]
            found = [str(speedup(subject, rival, over)) for rival in rivals]
            cells = [text or why for text, why in zip(found, lacking, strict=True)]
            rows.append([grid.dataset(name), label, *cells])
    note = f"Each miner's time over that of {subject.label}, with its 95% interval."
    if any(row[1] == "mean" for row in rows):
        note += " Means are geometric."
    title = f"{grid.title}: speed-up of {subject.label}"
    return _view(title, [heading, *(rival.label for rival in rivals)], rows, note)


def _speedup_rows(grid: Grid) -> Iterator[list[str]]:
    subject = _subject_of(grid)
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


def _value(sample: Sample, metric: str) -> float:
    """As a figure shows it, but a count is one that some run gave."""
    return sample.median(metric) if metric_named(metric).is_count else sample.typical(metric).value


def for_programs(sample: Sample, metric: str) -> str:
    if not sample.values(metric):
        return ""
    value, decimals = _value(sample, metric), metric_named(metric).decimals
    if decimals is None and not value.is_integer():
        return f"{value:.6g}"
    return number(value, decimals or 0)


def for_people(sample: Sample | None, metric: str) -> str:
    if not sample or sample.failure or not sample.values(metric):
        return stopped(sample)
    value, decimals = _value(sample, metric), metric_named(metric).decimals
    is_whole = decimals == 0 or (decimals is None and value.is_integer())
    mark = _WRONG if sample.answer == Answer.DIFFERS else ""
    return (f"{value:,.0f}" if is_whole else rounded(value)) + mark


def _reported(grid: Grid, metrics: Sequence[str]) -> Iterator[tuple[Setting, Entrant, Sample]]:
    """Of the entrants that report any of these."""
    for setting, entrant in product(grid.settings, grid.reporting(*metrics)):
        if sample := entrant.at(setting):
            yield setting, entrant, sample


def _by_miner(grid: Grid, metric: str) -> Table:
    """A column for each miner."""
    entrants = grid.reporting(metric)
    heading, cell_of = settings_column(grid.settings)
    rows = [
        [
            *(grid.dataset(setting.value(DATASET)), cell_of(setting)),
            *(for_people(entrant.at(setting), metric) for entrant in entrants),
        ]
        for setting in (grid.settings if entrants else ())
    ]
    title = f"{grid.title}: {grid.study.heading(metric)}"
    return _view(title, [heading, *(entrant.label for entrant in entrants)], rows)


def _by_metric(grid: Grid, metrics: Sequence[str]) -> Table:
    """A column for each metric."""
    heading, cell_of = settings_column(grid.settings)
    rows = [
        [
            *(grid.dataset(setting.value(DATASET)), cell_of(setting), entrant.label),
            *(for_people(sample, metric) for metric in metrics),
        ]
        for setting, entrant, sample in _reported(grid, metrics)
    ]
    return _view(grid.title, [heading, "Miner", *map(grid.study.heading, metrics)], rows, words=3)


def _metric_rows(grid: Grid, metrics: Sequence[str]) -> list[list[str]]:
    return [
        [
            *(*_place(grid, setting), entrant.label, sample.failure or Status.OK, sample.answer),
            *(for_programs(sample, metric) for metric in metrics),
        ]
        for setting, entrant, sample in _reported(grid, metrics)
    ]


def metric_table(grid: Grid, metrics: Sequence[str]) -> Table:
    """For an entry of the experiment's `tables`."""
    view = _by_metric(grid, metrics) if len(metrics) > 1 else _by_miner(grid, metrics[0])
    rows = _metric_rows(grid, metrics)
    return Table(view.title, [*_OUTCOME, *metrics], rows, len(_OUTCOME), views=[view])


def counts(grids: Sequence[Grid], metric: str) -> Table:
    """Of `patterns` or `candidates`, in every experiment."""
    tables, label = [metric_table(grid, [metric]) for grid in grids], metric_named(metric).label
    rows = [row for table in tables for row in table.rows]
    views = [view for table in tables if table.rows for view in table.views]
    return Table(label, [*_OUTCOME, label], rows, len(_OUTCOME), views=views)
