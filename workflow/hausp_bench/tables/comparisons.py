"""Tables that hold miners against one another: speedups, who is fastest, and any metric."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cmp_to_key
from itertools import groupby, product
from typing import NamedTuple

from hausp_bench.analysis.grid import Grid, MinerVariant, Setting, data_kind, symbol
from hausp_bench.analysis.notes import (
    DISTURBED,
    DISTURBED_MEANS,
    is_disturbed,
    mixed_clocks,
    notes,
    on_jvm,
)
from hausp_bench.stats.estimates import FEWEST_PAIRS, Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
from hausp_bench.study.config import Study
from hausp_bench.study.metrics import PEAK_MIB, SECONDS, Metric
from hausp_bench.study.points import DATASET
from hausp_bench.study.runs import Answer, Status
from hausp_bench.tables.formats import Best, Table, interval, margin, number, rounded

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
    DISTURBED: DISTURBED_MEANS,
}
_SIGNS = {(Status.TIMEOUT, None): ">", (None, Status.TIMEOUT): "<"}
MARGINS = "±: how far the 95% interval goes above the value."
_BOUNDS = "> or <: one side hit the time limit, so the ratio is a bound."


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


def speedup(subject: MinerVariant, rival: MinerVariant, settings: Iterable[Setting]) -> Speedup:
    """The geometric mean over those of the settings that both have."""
    found = [(a, b) for at in settings if (a := rival.at(at)) and (b := subject.at(at))]
    pairs = list({(id(a), id(b)): (a, b) for a, b in found}.values())
    reasons = {
        _WRONG: any(side.answer == Answer.DIFFERS for pair in pairs for side in pair),
        _APART: any(not (a.failure or b.failure or in_turns(a, b)) for a, b in pairs),
        _CLOCKS: any(map(mixed_clocks, pairs)),
        _MEASURES: any(
            {a.first.measure, b.first.measure} == {"total", "average"} for a, b in pairs
        ),
        DISTURBED: any(side.disturbed for pair in pairs for side in pair),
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


def _subject_of(grid: Grid) -> MinerVariant:
    """The experiment's `subject`, or else the first of the user's own miners, or else the first."""
    named = [each for each in grid.variants if each.miner == grid.experiment.subject]
    own = [each for each in grid.variants if each.miner in grid.study.miners]
    return (named or own or grid.variants)[0]


def _groups(grid: Grid) -> Iterator[tuple[str, list[Setting]]]:
    """The heading and the settings of each dataset on each machine."""
    for group, settings in groupby(grid.settings, key=lambda setting: setting.group):
        yield grid.heading(group), list(settings)


def _ranked(variants: Sequence[MinerVariant], settings: Sequence[Setting]) -> list[MinerVariant]:
    """Whoever finished more comes first, and then whoever was faster. A wrong miner has no rank."""

    def samples(variant: MinerVariant) -> list[Sample]:
        return [sample for setting in settings if (sample := variant.at(setting))]

    def finished(variant: MinerVariant) -> int:
        return sum(not sample.failure for sample in samples(variant))

    def order(first: MinerVariant, second: MinerVariant) -> int:
        slower = speedup(second, first, settings).ratio.value
        return finished(second) - finished(first) or (slower > 1) - (slower < 1)

    right = [e for e in variants if all(s.answer != Answer.DIFFERS for s in samples(e))]
    ranked = sorted(filter(samples, right), key=cmp_to_key(order))
    return ranked if ranked and finished(ranked[0]) else []


class Lead(NamedTuple):
    """The first two of an experiment's variants on one dataset."""

    dataset: str
    first: MinerVariant
    second: MinerVariant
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
    for dataset, settings in _groups(grid):
        if len(ranked := _ranked(grid.variants, settings)) > 1:
            first, second, *_ = ranked
            winners = [each[0] for at in settings if (each := _ranked(ranked, [at]))]
            won = sum(winner is first for winner in winners)
            lead = speedup(first, second, settings)
            yield Lead(dataset, first, second, lead, won, len(winners))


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
    comma = "; " if any(", " in lead.dataset for lead in every) else ", "
    headline = ". ".join(f"{who} on {comma.join(where)}" for who, where in datasets.items())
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
    """The heading and the cells. The heading has the names, if all the settings share them."""
    kinds = {tuple(setting.within_group.names) for setting in settings}
    if len(kinds) != 1:
        return "Setting", lambda setting: str(setting.within_group)
    [names] = kinds
    return ", ".join(map(symbol, names)), lambda setting: ", ".join(map(setting.value, names))


def _place(grid: Grid, setting: Setting) -> list[str]:
    dataset = setting.value(DATASET)
    return [
        grid.title,
        dataset,
        data_kind(grid.groups[setting.group][0]),
        str(setting.without(DATASET)),
    ]


def _view(
    title: str, header: list[str], rows: list[list[str]], said: Iterable[str], words: int = 2
) -> Table:
    marks = explained(cell for row in rows for cell in row[words:])
    grouped = len(rows) > len({row[0] for row in rows})
    return Table(
        title, ["Dataset", *header], rows, words, " ".join([*said, marks]).strip(), grouped
    )


def _rivals(grid: Grid) -> list[MinerVariant]:
    subject = _subject_of(grid)
    return [variant for variant in grid.variants if variant is not subject]


def _speedup_view(grid: Grid) -> Table:
    subject, rivals = _subject_of(grid), _rivals(grid)
    heading, cell_of = settings_column(grid.settings)
    rows = []
    for name, settings in _groups(grid):
        lines = [(cell_of(setting), [setting]) for setting in settings]
        if len(settings) > 1:
            lines.append(("mean", settings))
        for label, over in lines:
            lacking = [stopped(rival.at(over[0]) if len(over) == 1 else None) for rival in rivals]
            found = [str(speedup(subject, rival, over)) for rival in rivals]
            cells = [text or why for text, why in zip(found, lacking, strict=True)]
            rows.append([name, label, *cells])
    note = f"Each miner's time over that of {subject.label}, with its 95% interval."
    if any(row[1] == "mean" for row in rows):
        note += " Means are geometric."
    said = [note, *notes(grid, [SECONDS.name], "Intervals")]
    title = f"{grid.title}: speed-up of {subject.label}"
    return _view(title, [heading, *(rival.label for rival in rivals)], rows, said)


def panel_speedups(grid: Grid) -> Table:
    """The speed-ups of one experiment, and last their geometric mean over all its datasets."""
    view, subject = _speedup_view(grid), _subject_of(grid)
    means = [str(speedup(subject, rival, grid.settings)) for rival in _rivals(grid)]
    return view._replace(rows=[*view.rows, ["the panel", "mean", *means]])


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


def _value(sample: Sample, metric: Metric) -> float:
    """As a figure shows it, but a count is one that some run gave."""
    return sample.median(metric.name) if metric.is_count else sample.typical(metric.name).value


def for_programs(sample: Sample, metric: Metric) -> str:
    if not sample.values(metric.name):
        return ""
    value = _value(sample, metric)
    if metric.decimals is None and not value.is_integer():
        return f"{value:.6g}"
    return number(value, metric.decimals or 0)


def _interval(sample: Sample, metric: Metric) -> Estimate:
    """Unbounded if it has too few runs for one, as in a figure."""
    enough = len(sample.values(metric.name)) >= FEWEST_PAIRS and not sample.failure
    return sample.typical(metric.name) if enough else Estimate()


def for_people(study: Study, sample: Sample | None, name: str) -> str:
    """A time or a size comes with its margin."""
    if not sample or sample.failure or not sample.values(name):
        return stopped(sample)
    value = _value(sample, metric := study.metric(name))
    is_whole = metric.is_count or (metric.decimals is None and value.is_integer())
    text = f"{value:,.0f}" if is_whole else rounded(value)
    if metric.resolution and (share := margin(_interval(sample, metric))):
        text += f" ±{share}"
    text += _WRONG if sample.answer == Answer.DIFFERS else ""
    return text + (DISTURBED if is_disturbed(study, sample, name) else "")


def _cells(grid: Grid, setting: Setting, name: str) -> dict[MinerVariant, str]:
    """One for each variant. The least time or memory is the best, unless its answer is wrong."""
    metric, rivals = grid.study.metric(name), grid.reporting(name)
    samples = {variant: variant.at(setting) for variant in grid.variants}
    cells = {variant: for_people(grid.study, sample, name) for variant, sample in samples.items()}
    contested = sum(samples[variant] is not None for variant in rivals) > 1
    if metric.resolution and contested and not (metric == PEAK_MIB and on_jvm(grid.study, rivals)):
        values = {
            variant: _value(sample, metric)
            for variant, sample in samples.items()
            if sample and sample.values(name) and not sample.failure
            if sample.answer != Answer.DIFFERS
        }
        cells |= {e: Best(cells[e]) for e in values if values[e] == min(values.values())}
    return cells


def _metric_notes(grid: Grid, metrics: Sequence[str], cells: Sequence[str]) -> Iterator[str]:
    if any(isinstance(cell, Best) for cell in cells):
        yield "Bold: the least among the miners, leaving out wrong answers."
    if has_margins := any("±" in cell for cell in cells):
        yield MARGINS
    yield from notes(grid, metrics, "Intervals" if has_margins else "Values")


def _reported(grid: Grid, metrics: Sequence[str]) -> Iterator[tuple[Setting, MinerVariant, Sample]]:
    """The samples of the variants that report any of these metrics."""
    for setting, variant in product(grid.settings, grid.reporting(*metrics)):
        if sample := variant.at(setting):
            yield setting, variant, sample


def _by_miner(grid: Grid, metric: str) -> Table:
    """A column for each miner."""
    variants = grid.reporting(metric)
    heading, cell_of = settings_column(grid.settings)
    rows = []
    for setting in grid.settings if variants else ():
        cells = _cells(grid, setting, metric)
        rows.append([grid.heading(setting), cell_of(setting), *(cells[e] for e in variants)])
    said = _metric_notes(grid, [metric], [cell for row in rows for cell in row[2:]])
    title = f"{grid.title}: {grid.study.heading(metric)}"
    return _view(title, [heading, *(variant.label for variant in variants)], rows, said)


def _by_metric(grid: Grid, metrics: Sequence[str]) -> Table:
    """A column for each metric."""
    heading, cell_of = settings_column(grid.settings)
    cells = {at: [_cells(grid, at, metric) for metric in metrics] for at in grid.settings}
    rows = [
        [grid.heading(at), cell_of(at), variant.label, *(column[variant] for column in cells[at])]
        for at, variant, _ in _reported(grid, metrics)
    ]
    said = _metric_notes(grid, metrics, [cell for row in rows for cell in row[3:]])
    header = [heading, "Miner", *map(grid.study.heading, metrics)]
    return _view(grid.title, header, rows, said, words=3)


def metric_table(grid: Grid, names: Sequence[str]) -> Table:
    """For an entry of the experiment's `tables`. The intervals of times and sizes come last."""
    view = _by_metric(grid, names) if len(names) > 1 else _by_miner(grid, names[0])
    metrics = [grid.study.metric(name) for name in names]
    noisy = [metric for metric in metrics if metric.resolution]
    rows = [
        [
            *(*_place(grid, setting), variant.label, sample.failure or Status.OK, sample.answer),
            *(for_programs(sample, metric) for metric in metrics),
            *(number(end, m.decimals or 0) for m in noisy for end in _interval(sample, m)[1:]),
        ]
        for setting, variant, sample in _reported(grid, names)
    ]
    ends = [f"{metric.name} {end}" for metric in noisy for end in ("low", "high")]
    return Table(view.title, [*_OUTCOME, *names, *ends], rows, len(_OUTCOME), views=[view])


def counts(grids: Sequence[Grid], metric: Metric) -> Table:
    """The counts of patterns or candidates, in every experiment."""
    tables = [metric_table(grid, [metric.name]) for grid in grids]
    rows = [row for table in tables for row in table.rows]
    views = [view for table in tables if table.rows for view in table.views]
    return Table(metric.label, [*_OUTCOME, metric.label], rows, len(_OUTCOME), views=views)
