"""The report's section on the paper: its opening, the verdicts, the captions and the audit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit, load_or_audit
from hausp_bench.paper.claims import THEOREMS
from hausp_bench.paper.contrasts import (
    CANDIDATES,
    MARGIN,
    MEMORY,
    TIME,
    Curves,
    counts,
    curves_by_dataset,
)
from hausp_bench.paper.experiments import (
    BASELINES,
    BOUNDS,
    DESIGNS,
    EHAUSM,
    LARGE,
    PG,
    REPAIRED,
    SCALABILITY,
    SIM,
    Design,
)
from hausp_bench.paper.fidelity import PROGRAMS, agreement, java_counts, java_table
from hausp_bench.paper.summary import Standing, claim_groups, grid_columns, grid_row, rivalry
from hausp_bench.paper.verdicts import Judgement, Outcome, judge_all, single_items
from hausp_bench.paper.wording import listed
from hausp_bench.report.page import Caption, Section, render
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import ratio
from hausp_bench.tables.formats import Table, interval


class PaperFigure(NamedTuple):
    number: int
    design: Design
    metrics: tuple[str, ...]

    @property
    def heading(self) -> str:
        return f"Figure {self.number}"


#: The report opens with it.
RUNTIME = PaperFigure(6, BASELINES, (TIME,))
FIGURES = (
    RUNTIME,
    PaperFigure(7, BASELINES, (CANDIDATES,)),
    PaperFigure(8, BASELINES, (MEMORY,)),
    PaperFigure(9, BOUNDS, (TIME,)),
    PaperFigure(10, BOUNDS, (CANDIDATES,)),
    PaperFigure(11, BOUNDS, (MEMORY,)),
    PaperFigure(12, SCALABILITY, (TIME, CANDIDATES, MEMORY)),
    PaperFigure(13, LARGE, (TIME, CANDIDATES, MEMORY)),
)


def _whose_thresholds(design: Design, datasets: Sequence[Curves]) -> str:
    if not design.thresholds:
        return "Ours. The paper's text gives none for this figure."
    lowest, highest = design.thresholds
    asked = [sample.point.xi or 0 for curves in datasets for sample in curves.samples]
    if all(lowest <= xi <= highest for xi in asked):
        return "The paper's." if lowest == highest else "Within the range that the paper gives."
    return "Ours, and not all within the paper's."


def _caption(
    figure: PaperFigure, datasets: Sequence[Curves], judged: Sequence[Judgement]
) -> Caption:
    own = [j for j in judged if str(figure.number) in re.findall(r"\d+", j.claim.figure)]
    remarks = {
        "Tests claims": listed(str(judgement.claim.number) for judgement in own) + ".",
        "Thresholds": _whose_thresholds(figure.design, datasets),
    }
    if any(curves.sweep(PG)[0].point.miner == REPAIRED for curves in datasets):
        remarks["Not the paper's algorithm"] = "This is the repaired HAUSP-PG, which prunes more."
    return Caption(figure.heading, remarks)


def _captions(results: Results, judgements: Sequence[Judgement]) -> dict[str, Caption]:
    """A figure is the paper's by its experiment and what it plots, whatever its file is called."""
    captions = {}
    for figure in FIGURES:
        name = figure.design.name
        datasets = list(curves_by_dataset(results.of_experiment(name), figure.design))
        if datasets and name in results.study.experiments:
            for file, selection in results.study.experiments[name].figures.items():
                if set(selection.metrics) == set(figure.metrics):
                    captions[file] = _caption(figure, datasets, judgements)
    return captions


def _rests_on(judgement: Judgement) -> str:
    """In the words that programs have read in `claims.csv` since its first release."""
    return "; ".join(judgement.caveats.names).replace("substitute data", "stand-in data")


def _carries(judgement: Judgement) -> str:
    if names := judgement.caveats.names:
        return f"to {listed(names)} only"
    return "to the paper" if judgement.ruling else ""


def _beside(judgement: Judgement) -> str:
    return " | ".join(
        f"{each} (rests on {listed(each.caveats.names)})" for each in judgement.beside
    )


def claims_table(judgements: Sequence[Judgement]) -> Table:
    header = [
        *("No.", "Claim", "Figure", "Verdict", "Rests on", "Scope", "Evidence", "Beside it"),
        *("At much lower thresholds", "Only single items pass", "Carries"),
    ]
    rows = [
        [
            *(str(j.claim.number), j.claim.text, j.claim.figure or "theorems", j.verdict),
            *(_rests_on(j), j.scope, j.evidence, _beside(j)),
            *(j.at_lower, j.single_items.where, _carries(j)),
        ]
        for j in judgements
    ]
    title = "The paper's claims"
    brief = [
        [str(j.claim.number), j.claim.text, j.outcome, "; ".join(j.caveats.names)]
        for j in judgements
    ]
    view = Table(title, ["No.", "Claim", "This run", "Rests on"], brief, words=4)
    return Table(title, header, rows, words=len(header), views=[view])


def lost_table(audit: Audit) -> Table:
    """People are shown only the databases on which something is lost, with one example."""
    title, cases = "Patterns that the printed formulas lose", (*audit.small, *audit.measured)
    header = ["Database", "The first lost", "Patterns", "Lost"]
    rows = [[c.subject, "; ".join(c.first), str(c.patterns), str(c.lost)] for c in cases]
    losing = [
        [c.subject, "".join(c.first[:1]), f"{c.patterns:,}", f"{c.lost:,}"] for c in audit.losing
    ]
    view = Table(title, header, losing, words=2, note=f"{audit.on_the_datasets.capitalize()}.")
    return Table(title, header, rows, words=2, views=[view])


def amub_table(results: Results) -> Table:
    """EHAUSM against SimEHAUSM, in each experiment that has both."""
    rows = []
    for name, experiment in results.study.experiments.items():
        design = Design(name, (EHAUSM, SIM), experiment.datasets)
        for curves in curves_by_dataset(results.of_experiment(name), design):
            pairs = curves.pairs(EHAUSM, SIM)
            if both := [pair for pair in map(counts, pairs) if len(pair) == 2]:
                totals = [str(sum(side)) for side in zip(*both, strict=True)]
                provenance = curves.samples[0].first.provenance
                rows.append([name, curves.dataset, provenance, *totals, interval(ratio(pairs))])
    header = ["Experiment", "Dataset", "Data", "Candidates with", "Candidates without"]
    return Table("The early AMUB stage", [*header, "Time, with / without"], rows, words=3)


def section(results: Results, folder: Path) -> Section:
    """`folder` has `runs.csv`, and keeps the audit for next time."""
    audit = load_or_audit(results, folder)
    judgements, java = judge_all(results, audit), java_counts(results.samples)
    tables = {
        "claims": claims_table(judgements),
        "lost_patterns": lost_table(audit),
        "amub": amub_table(results),
    }
    groups, captions = claim_groups(judgements), _captions(results, judgements)
    in_paper = (sample for design in DESIGNS for sample in results.of_experiment(design.name))
    against_simehausm = rivalry(results.of_experiment(BASELINES.name))
    shared = {"groups": groups, "Standing": Standing, "Outcome": Outcome, "listed": listed}
    shared |= {"rivalry": against_simehausm, "audit": audit, "theorems": THEOREMS, "tables": tables}
    here = Path(__file__).parent
    opening = render(
        here / "opening.html",
        **shared,
        claims=len(judgements),
        repaired=any(judgement.caveats.repaired for judgement in judgements),
        agreement=agreement(java),
    )
    verdicts = render(
        here / "verdicts.html",
        **shared,
        columns=grid_columns(judgements, audit),
        grid_row=grid_row,
        java=java_table(java),
        programs=PROGRAMS.values(),
        confidence=f"{CONFIDENCE:.0%}",
        margin=f"{MARGIN - 1:.0%}",
    )
    appendix = render(here / "audit.html", **shared, single_items=single_items(in_paper, audit))
    lead = next((name for name, each in captions.items() if each.heading == RUNTIME.heading), "")
    return Section("Verdicts", verdicts, tables, captions, appendix, opening, lead)
