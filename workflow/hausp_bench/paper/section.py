"""The report's section on the paper: the verdicts, the figures' captions and the audit."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hausp_bench.analysis.results import Results
from hausp_bench.paper.audit import Audit, load_or_audit
from hausp_bench.paper.claims import (
    CANDIDATES,
    MARGIN,
    MEMORY,
    TIME,
    WORDS,
    Curves,
    counts,
    curves_by_dataset,
    sizes_of,
    span,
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
from hausp_bench.paper.verdicts import Judgement, Reach, headline, judge_all, single_items
from hausp_bench.report.page import Caption, Section, render
from hausp_bench.stats.estimates import CONFIDENCE
from hausp_bench.stats.samples import exponent, ratio
from hausp_bench.tables.formats import Table, interval


class PaperFigure(NamedTuple):
    number: int
    design: Design
    metrics: tuple[str, ...]
    #: What the paper's text says of it.
    found: str


FIGURES = (
    PaperFigure(
        6,
        BASELINES,
        (TIME,),
        "Runtime falls as the threshold rises. HAUSP-PG is slower than both baselines on Sign; the "
        "text also says that it is never slower than SimEHAUSM.",
    ),
    PaperFigure(
        7,
        BASELINES,
        (CANDIDATES,),
        "HAUSP-PG and SimEHAUSM generate fewer candidates than HUSP-SP, except on Kosarak, where "
        "the counts are close.",
    ),
    PaperFigure(
        8,
        BASELINES,
        (MEMORY,),
        "HAUSP-PG needs less memory than SimEHAUSM, and in most cases less than HUSP-SP.",
    ),
    PaperFigure(
        9,
        BOUNDS,
        (TIME,),
        "TRSAU is faster than RSAU, and tighter bounds make mining faster, except that Advance "
        "(which is HAUSP-PG) is not efficient on Kosarak.",
    ),
    PaperFigure(
        10, BOUNDS, (CANDIDATES,), "Advance generates fewer candidates than TRSAU and RSAU."
    ),
    PaperFigure(
        11, BOUNDS, (MEMORY,), "The three differ little in memory on four of the six datasets."
    ),
    PaperFigure(
        12,
        SCALABILITY,
        (TIME, CANDIDATES, MEMORY),
        "Runtime and memory grow nearly linearly. Candidates are constant, except at 10K.",
    ),
    PaperFigure(
        13,
        LARGE,
        (TIME, CANDIDATES, MEMORY),
        "HAUSP-PG is faster, has far fewer candidates, and needs under a fifth of the memory.",
    ),
)


def _ratios(datasets: Sequence[Curves], metric: str) -> Iterator[str]:
    """Such as `0.5 to 0.9 times the time of SimEHAUSM`, over the datasets."""
    for rival in datasets[0].design.miners[1:]:
        each = [ratio(curves.pairs(PG, rival), metric).value for curves in datasets]
        if known := [value for value in each if not math.isnan(value)]:
            yield f"{span(known)} times the {WORDS[metric]} of {datasets[0].label(rival)}"


def _we_found(figure: PaperFigure, datasets: Sequence[Curves]) -> str:
    """On the real files, if there are any."""
    if figure.design == SCALABILITY:
        sizes = sizes_of(datasets)
        stand_ins = any(sample.stand_in for sample in sizes)
        powers = [(metric, interval(exponent(sizes, metric))) for metric in (TIME, MEMORY)]
        parts = [f"{WORDS[m]} grows as size to the power {power}" for m, power in powers if power]
        lead = "With stand-ins, " if stand_ins else "On the real files, "
    else:
        real = [curves for curves in datasets if not curves.samples[0].stand_in]
        datasets = real or datasets
        parts = [part for metric in figure.metrics for part in _ratios(datasets, metric)]
        names = ", ".join(curves.dataset for curves in datasets)
        lead = f"On {'real' if real else 'stand-in'} data ({names}), {datasets[0].label(PG)} has "
    return f"{lead}{' and '.join(parts)}." if parts else "Too few runs finished."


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
    verdicts = [
        f"claim {j.number} {j.verdict}"
        + (f" (carries {j.carries})" if j.ruling.reach != Reach() else "")
        for j in judged
        if j.ruling and str(figure.number) in re.findall(r"\d+", j.figure)
    ]
    remarks = {
        "The paper found": figure.found,
        "We found": _we_found(figure, datasets),
        "Verdicts": "; ".join(verdicts).replace("claim", "Claim", 1) + "." if verdicts else "None.",
        "Thresholds": _whose_thresholds(figure.design, datasets),
    }
    if any(curves.sweep(PG)[0].point.miner == REPAIRED for curves in datasets):
        remarks["Not the paper's algorithm"] = "This is the repaired HAUSP-PG, which prunes more."
    return Caption(f"Figure {figure.number}", remarks)


def _captions(results: Results, judgements: Sequence[Judgement]) -> dict[str, Caption]:
    """A figure is the paper's by its experiment and what it plots, whatever its file is called."""
    captions = {}
    for figure in FIGURES:
        name = figure.design.name
        datasets = list(curves_by_dataset(results.of_experiment(name), figure.design))
        if datasets and name in results.study.experiments:
            for file, selection in results.study.experiments[name].figures.items():
                metrics = selection.metrics
                if set(metrics) == set(figure.metrics):
                    captions[file] = _caption(figure, datasets, judgements)
    return captions


def claims_table(judgements: Sequence[Judgement]) -> Table:
    header = [
        *("No.", "Claim", "Figure", "Verdict", "Rests on", "Scope", "Evidence", "Beside it"),
        *("At much lower thresholds", "Only single items pass", "Carries"),
    ]
    rows = [
        [
            *(str(j.number), j.text, j.figure, j.verdict, "; ".join(j.rests_on), j.scope),
            *(j.evidence, "; ".join(map(str, j.beside)), j.at_lower, j.single_items, j.carries),
        ]
        for j in judgements
    ]
    title = "The paper's claims"
    brief = [[str(j.number), j.text, j.verdict, j.carries] for j in judgements]
    view = Table(title, ["No.", "Claim", "This run", "Carries"], brief, words=4)
    return Table(title, header, rows, words=len(header), views=[view])


def lost_table(audit: Audit) -> Table:
    """People are shown only the databases on which something is lost, with one example."""
    title, cases = "Patterns that the printed formulas lose", (*audit.small, *audit.measured)
    header = ["Database", "The first lost", "Patterns", "Lost"]
    rows = [[c.subject, "; ".join(c.first), str(c.patterns), str(c.lost)] for c in cases]
    losing = [
        [c.subject, "".join(c.first[:1]), f"{c.patterns:,}", f"{c.lost:,}"] for c in cases if c.lost
    ]
    affected, points = sum(case.lost > 0 for case in audit.measured), len(audit.measured)
    note = f"On the datasets, patterns are lost at {affected or 'none'} of the {points} points."
    return Table(title, header, rows, words=2, views=[Table(title, header, losing, 2, note)])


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


def _by_reach(judgements: Sequence[Judgement]) -> list[tuple[Reach | None, list[Judgement]]]:
    """Those that carry furthest come first, and those that were not measured last."""
    groups: dict[Reach | None, list[Judgement]] = {}
    for judgement in judgements:
        groups.setdefault(judgement.ruling and judgement.ruling.reach, []).append(judgement)
    return sorted(groups.items(), key=lambda group: (group[0] is None, group[0]))


def section(results: Results, folder: Path) -> Section:
    """`folder` has `runs.csv`, and keeps the audit for next time."""
    audit = load_or_audit(results, folder)
    judgements = judge_all(results, audit)
    tables = {
        "claims": claims_table(judgements),
        "lost_patterns": lost_table(audit),
        "amub": amub_table(results),
    }
    in_paper = (sample for design in DESIGNS for sample in results.of_experiment(design.name))
    verdicts = render(
        Path(__file__).with_name("verdicts.html"),
        headline=headline(judgements),
        groups=_by_reach(judgements),
        repaired=any(j.ruling and j.ruling.reach.repaired for j in judgements),
        table=tables["claims"],
        confidence=f"{CONFIDENCE:.0%}",
        margin=f"{MARGIN - 1:.0%}",
    )
    appendix = render(
        Path(__file__).with_name("audit.html"),
        tables=tables,
        single_items=None if audit.single_items is None else single_items(in_paper, audit),
    )
    return Section("Verdicts", verdicts, tables, _captions(results, judgements), appendix)
