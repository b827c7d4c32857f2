"""The report's section on the paper, with its tables."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit, load_or_audit
from hausp_bench.paper.claims import MARGIN, counts, curves_by_dataset
from hausp_bench.paper.experiments import DESIGNS, EHAUSM, SIM, Design
from hausp_bench.paper.experiments import tables as tables
from hausp_bench.paper.verdicts import Judgement, headline, judge_all, single_items
from hausp_bench.report.page import Section, render
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import ratio
from hausp_bench.tables.formats import Table, interval


def claims_table(judgements: Sequence[Judgement]) -> Table:
    header = [
        *("No.", "Claim", "Figure", "Verdict", "Rests on"),
        *("Scope", "Evidence", "Beside it", "At much lower thresholds", "Only single items pass"),
    ]
    rows = [
        [
            *(str(j.number), j.text, j.figure, j.verdict, "; ".join(j.rests_on)),
            *(j.scope, j.evidence, j.beside, j.lower, j.single_items),
        ]
        for j in judgements
    ]
    whole = Table("The paper's claims", header, rows, words=len(header))
    brief = [[str(j.number), j.text, j.verdict, j.scope] for j in judgements]
    return whole._replace(
        views=[Table(whole.title, ["No.", "Claim", "Verdict", "Scope"], brief, 4)]
    )


def lost_table(audit: Audit) -> Table:
    rows = [
        [case.subject, "; ".join(case.first), str(case.patterns), str(case.lost)]
        for case in (*audit.small, *audit.measured)
    ]
    header = ["Database", "The first lost", "Patterns", "Lost"]
    return Table("Patterns that the printed formulas lose", header, rows, words=2)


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
    judgements = judge_all(results, audit)
    made = {
        "claims": claims_table(judgements),
        "lost_patterns": lost_table(audit),
        "amub": amub_table(results),
    }
    in_paper = (sample for design in DESIGNS for sample in results.of_experiment(design.name))
    html = render(
        Path(__file__).with_name("section.html"),
        judgements=judgements,
        tables=made,
        single_items=None if audit.single_items is None else single_items(in_paper, audit),
        confidence=f"{CONFIDENCE:.0%}",
        margin=f"{MARGIN - 1:.0%}",
    )
    return Section("The paper's claims", headline(judgements), html, made)
