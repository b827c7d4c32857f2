"""Who is faster than whom, and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cmp_to_key
from itertools import groupby
from typing import NamedTuple

from hausp_bench.analysis.grid import DATASET, Entrant, Grid, Setting
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
from hausp_bench.study.runs import Answer, Clock, Status
from hausp_bench.tables.formats import Table, interval

WRONG, _APART, _CLOCKS, _MEASURES = "*", "†", "‡", "§"
_MEANINGS = {
    WRONG: "An answer differs from the exact one.",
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
        WRONG: any(side.answer == Answer.DIFFERS for pair in pairs for side in pair),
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


def subject_of(grid: Grid) -> Entrant:
    """The first of the user's own miners, or else the first of all."""
    return next((e for e in grid.entrants if e.miner in grid.study.miners), grid.entrants[0])


def by_dataset(grid: Grid) -> Iterator[tuple[str, list[Setting]]]:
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


class Race(NamedTuple):
    """The first two of an experiment's entrants on one dataset."""

    dataset: str
    first: Entrant
    second: Entrant
    lead: Speedup
    #: At how many of the dataset's settings the first was the fastest, and how many there are.
    won: int
    settings: int

    @property
    def decided(self) -> bool:
        return self.lead.ratio.low > 1


def races(grid: Grid) -> Iterator[Race]:
    for dataset, settings in by_dataset(grid):
        if len(ranked := _ranked(grid.entrants, settings)) > 1:
            first, second, *_ = ranked
            winners = [each[0] for at in settings if (each := _ranked(ranked, [at]))]
            won = sum(winner is first for winner in winners)
            lead = speedup(first, second, settings)
            yield Race(grid.dataset(dataset), first, second, lead, won, len(winners))


class Standing(NamedTuple):
    headline: str
    table: Table


def standing(grid: Grid) -> Standing | None:
    if not (every := list(races(grid))):
        return None
    places: dict[str, list[str]] = {}
    for race in every:
        who = f"{race.first.label} is fastest" if race.decided else "No miner is clearly fastest"
        places.setdefault(who, []).append(race.dataset)
    if len(places) == 1 < len(every) and every[0].decided:
        places = {who: ["every dataset"]}
    headline = ". ".join(f"{who} on {', '.join(where)}" for who, where in places.items())
    rows = [
        [
            race.dataset,
            race.first.label + ("" if race.decided else " (not clearly)"),
            *(race.second.label, str(race.lead), f"{race.won} of {race.settings}"),
        ]
        for race in every
    ]
    header = ["Dataset", "Fastest", "Next", "Times as fast", "Points won"]
    note = explained(str(race.lead) for race in every)
    return Standing(headline, Table(grid.title, header, rows, words=3, note=note))
