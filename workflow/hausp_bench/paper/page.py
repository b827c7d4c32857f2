"""The report's section on the paper."""

from __future__ import annotations

from pathlib import Path

from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit
from hausp_bench.paper.experiments import DESIGNS
from hausp_bench.paper.outcomes import MARGIN
from hausp_bench.paper.tables import amub_table, claims_table, lost_table
from hausp_bench.paper.verdicts import headline, judge_all, single_items
from hausp_bench.report.page import Section
from hausp_bench.report.templates import render
from hausp_bench.stats.estimates import CONFIDENCE


def page(results: Results, audit: Audit) -> Section:
    judgements = judge_all(results, audit)
    tables = {
        "claims": claims_table(judgements),
        "lost_patterns": lost_table(audit),
        "amub": amub_table(results),
    }
    in_paper = (sample for design in DESIGNS for sample in results.of_experiment(design.name))
    html = render(
        Path(__file__).with_name("page.html"),
        judgements=judgements,
        tables=tables,
        single_items=None if audit.single_items is None else single_items(in_paper, audit),
        confidence=f"{CONFIDENCE:.0%}",
        margin=f"{MARGIN - 1:.0%}",
    )
    return Section("The paper's claims", headline(judgements), html, tables)
