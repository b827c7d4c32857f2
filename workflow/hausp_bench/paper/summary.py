"""How the claims are counted, and the grid of claims by datasets that shows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from hausp_bench.paper.audit import Audit
from hausp_bench.paper.claims import CLAIMS
from hausp_bench.paper.contrasts import CANDIDATES, TIME, curves_by_dataset
from hausp_bench.paper.experiments import BASELINES, BOUNDS, PG, SIM, SIX
from hausp_bench.paper.verdicts import Caveats, Judgement, Outcome, single_items
from hausp_bench.paper.wording import Phrase, listed, phrase_for
from hausp_bench.stats.samples import Sample, ratio


class Standing(Enum):
    """Which count a claim goes in. That depends on what was compared, never on the result."""

    TESTS_THE_PAPER = auto()
    RECONSTRUCTION = auto()
    OTHER_CAVEATS = auto()
    NOT_MEASURED = auto()

    @classmethod
    def of(cls, judgement: Judgement) -> Standing:
        if not judgement.ruling:
            return cls.NOT_MEASURED
        if judgement.caveats.reconstruction:
            return cls.RECONSTRUCTION
        return cls.OTHER_CAVEATS if judgement.caveats.names else cls.TESTS_THE_PAPER


_TALLY_WORDS = {
    Outcome.HOLDS: ("holds", "hold"),
    Outcome.FAILS: ("does not hold", "do not hold"),
    Outcome.TOO_CLOSE: ("is too close to call", "are too close to call"),
    Outcome.NOT_JUDGED: ("could not be judged", "could not be judged"),
}


class ClaimGroup(NamedTuple):
    """Claims that are counted together."""

    standing: Standing
    judgements: Sequence[Judgement]

    @property
    def tally(self) -> str:
        """Such as `3 hold and 1 does not hold`."""
        seen = Counter(judgement.outcome for judgement in self.judgements)
        return listed(
            f"{seen[outcome]} {one if seen[outcome] == 1 else many}"
            for outcome, (one, many) in _TALLY_WORDS.items()
            if seen[outcome]
        )

    @property
    def caveats(self) -> Caveats:
        """The caveats that any of these claims has."""
        return Caveats(*map(any, zip(*(j.caveats for j in self.judgements), strict=True)))


def claim_groups(judgements: Sequence[Judgement]) -> list[ClaimGroup]:
    return [
        ClaimGroup(standing, own)
        for standing in Standing
        if (own := [each for each in judgements if Standing.of(each) == standing])
    ]


class Rivalry(NamedTuple):
    """HAUSP-PG against our SimEHAUSM: ranges over the datasets, of means over the thresholds."""

    #: Whether on real files, which are the only ones taken if there are any.
    real: bool
    #: Such as `HAUSP-PG is 2.0 times as fast as our SimEHAUSM`. Empty if an interval is missing.
    time: str
    #: Such as `1.01 to 1.44`.
    candidates: str
    #: Whether SimEHAUSM generates fewer on every real file.
    prunes_better: bool


def rivalry(baselines: Sequence[Sample]) -> Rivalry | None:
    datasets = list(curves_by_dataset(baselines, BASELINES.of(PG, SIM)))
    real = [curves for curves in datasets if not curves.samples[0].stand_in]
    pairs = [curves.pairs(PG, SIM) for curves in real or datasets]
    candidates = [ratio(own, CANDIDATES).value for own in pairs]
    if not (factors := Phrase("{}").filled(candidates)):
        return None
    times, time = [ratio(own, TIME) for own in pairs], ""
    if all(each.bounded and each.low > 0 for each in times):
        phrase = phrase_for(TIME, datasets[0].label(PG), "our SimEHAUSM")
        time = phrase.filled([each.value for each in times])
    return Rivalry(bool(real), time, factors, bool(real) and all(each > 1 for each in candidates))


class GridColumn(NamedTuple):
    dataset: str
    stand_in: bool
    only_single_items: bool


def grid_columns(judgements: Sequence[Judgement], audit: Audit) -> list[GridColumn]:
    """A column for each of the paper's six datasets that was measured, the real files first."""
    rulings = [r for j in judgements for r in j.rulings if "" not in r.by_dataset]
    samples = [sample for ruling in rulings for sample in ruling.samples]
    columns = [
        GridColumn(name, own[0].stand_in, single_items(own, audit).everywhere)
        for name in SIX
        if (own := [sample for sample in samples if sample.point.dataset == name])
    ]
    return sorted(columns, key=lambda column: column.stand_in)


class GridCell(NamedTuple):
    outcome: Outcome
    #: Whether it is part of the verdict.
    counted: bool
    #: What it is about, where the column does not say.
    data: str = ""


def grid_row(judgement: Judgement, columns: Sequence[GridColumn]) -> list[GridCell | None]:
    """A cell for each column, and a last one for any other data. None where nothing is claimed."""
    cells: dict[str, GridCell] = {}
    for ruling in judgement.rulings:
        for dataset, outcome in ruling.by_dataset.items():
            counted = ruling is judgement.ruling
            if dataset in SIX:
                cells[dataset] = GridCell(outcome, counted)
            else:
                data = dataset or ("Syn, by size" if ruling.datasets else "tiny examples")
                cells[""] = GridCell(outcome, counted, data)
    if (claim := CLAIMS.get(judgement.claim.number)) and claim.design.name in (
        BASELINES.name,
        BOUNDS.name,
    ):
        for dataset in claim.design.datasets:
            cells.setdefault(dataset, GridCell(Outcome.NOT_JUDGED, counted=False))
    return [*(cells.get(column.dataset) for column in columns), cells.get("")]
