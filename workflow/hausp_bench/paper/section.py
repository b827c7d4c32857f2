"""All that the rest of the harness calls. The Snakefile imports it, so it loads little."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hausp_bench.paper.experiments import repeats_the_paper
from hausp_bench.study.config import Study

if TYPE_CHECKING:
    from hausp_bench.analysis.results import Results
    from hausp_bench.report.page import Section


def tables(study: Study) -> tuple[str, ...]:
    """The tables that the section adds. With none, the study gets no section."""
    return ("claims", "lost_patterns", "amub") if repeats_the_paper(study) else ()


def section(results: Results, folder: Path) -> Section:
    """The claims and the audit. `folder` has `runs.csv`, and keeps the audit for next time."""
    from hausp_bench.paper.audit import audit
    from hausp_bench.paper.page import page

    return page(results, audit(results, folder))
