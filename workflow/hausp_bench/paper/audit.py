"""What `runs.csv` cannot show: which patterns were lost, and where only single items pass.

Both take mining, so the answers are kept in `audit.json`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

import hausp
from hausp.internal import percent
from hausp_bench.analysis.results import Results
from hausp_bench.paper.experiments import DESIGNS, PRINTED
from hausp_bench.paper.losses import Case, case, lost_patterns, small_cases
from hausp_bench.stats.samples import Sample
from hausp_bench.study.fields import Model, Xi
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.paths import LIBRARY, data_file
from hausp_bench.study.runs import Answer, Run
from hausp_bench.study.storage import fingerprint, source_hash


class Threshold(Model):
    dataset: str
    xi: Xi


class Audit(Model):
    #: Fingerprints of the answers that it examined, and of the code that did. Once there were none.
    answers: str = ""
    code: str = ""
    small: tuple[Case, ...]
    #: Each point at which the printed formulas ran.
    measured: tuple[Case, ...]
    #: Where no pattern has two items or more. None if the datasets were not at hand.
    single_items: tuple[Threshold, ...] | None = None


class _Answered(NamedTuple):
    """A question about a threshold alone, with an exact miner's answer."""

    dataset: str
    xi: Fraction
    patterns: int
    in_paper: bool
    printed: Sample | None
    exact: Run


def _answered(results: Results) -> Iterator[_Answered]:
    done = [s for s in results.samples if s.finished and not s.point.parameters]
    printed = {s.point.question: s for s in done if s.point.miner == PRINTED}
    in_paper = {s.point.question for design in DESIGNS for s in results.of_experiment(design.name)}
    exact = {
        sample.point.question: sample.finished[0]
        for sample in done
        if (miner := BUILT_IN.get(sample.point.miner))
        if miner.exact and miner.measure == "average"
    }
    for question, run in exact.items():
        if run.xi and run.patterns is not None and (question in in_paper or question in printed):
            yield _Answered(
                run.dataset, run.xi, run.patterns, question in in_paper, printed.get(question), run
            )


def _loss(point: _Answered, printed: Sample, database: hausp.Database | None) -> Case:
    subject = f"{point.dataset} ({printed.first.provenance}) at {percent(point.xi)}"
    if database and printed.answer == Answer.DIFFERS:
        return case(subject, *lost_patterns(database, point.xi))
    # Pruning only ever leaves patterns out, so the counts say how many.
    lost = point.patterns - (printed.finished[0].patterns or 0)
    return Case(subject=subject, patterns=point.patterns, lost=lost)


def _examine(points: Sequence[_Answered], with_data: bool) -> Audit:
    measured, single_items = [], []
    for dataset, own in groupby(points, lambda point: point.dataset):
        database = hausp.read(data_file(dataset)) if with_data else None
        for point in own:
            if point.printed:
                measured.append(_loss(point, point.printed, database))
            if database and point.in_paper:
                items = hausp.mine(database, point.xi, max_length=1, threads=1)
                if len(items) == point.patterns:
                    single_items.append(Threshold(dataset=dataset, xi=point.xi))
    known = tuple(single_items) if with_data else None
    return Audit(small=small_cases(), measured=tuple(measured), single_items=known)


def audit(results: Results, folder: Path) -> Audit:
    """The stored one, while it is valid. Without the datasets, nothing is written."""
    path, points = folder / "audit.json", sorted(_answered(results), key=lambda p: p[:2])
    answers = fingerprint(
        *((*p[:4], p.exact.data_sha256, p.printed and p.printed.finished[0].digest) for p in points)
    )
    code = source_hash(LIBRARY, Path(__file__).parent)
    with_data = bool(results.data)
    with suppress(OSError, ValidationError):
        stored = Audit.load(path)
        current = (stored.answers, stored.code) == (answers, code)
        if current or (not with_data and stored.answers in (answers, "")):
            return stored
    made = _examine(points, with_data).but(answers=answers, code=code)
    if with_data:
        made.save(path)
    return made
