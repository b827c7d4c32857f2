"""What `runs.csv` cannot show: which patterns the printed formulas lose, and where only single
items pass. Both take mining, so the answers are kept in `audit.json`.
"""

from __future__ import annotations

import random
import tempfile
import warnings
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
from hausp_bench.paper.experiments import DESIGNS, PG
from hausp_bench.stats.samples import Sample
from hausp_bench.study.fields import Model, Xi
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.paths import LIBRARY, data_file
from hausp_bench.study.runs import Answer, Run
from hausp_bench.study.storage import fingerprint, source_hash

COUNTEREXAMPLES = {
    "VPEAU_Adv": ("1[1] -1 1[4] -1 2[4] -1 3[1] -1 -2", "0.35"),
    "PEAU_Rev": ("1[70] 2[59] 3[32] -1 -2", "0.25"),
    "TRSAU": ("1[2] -1 2[2] -1 1[30] -1 3[1] -1 2[1] -1 3[4] -1 -2", "0.25"),
}
RANDOM_DATABASES, SEED, SHOWN = 1000, 0, 5


class Losses(Model):
    subject: str
    patterns: int
    lost: int
    #: A few of those that were lost, in words.
    first: tuple[str, ...] = ()


def _in_words(found: hausp.Pattern) -> str:
    itemsets = "".join(f"⟨{' '.join(map(str, itemset))}⟩" for itemset in found.pattern)
    return f"{itemsets}, utility {found.utility}"


def _parsed(text: str) -> hausp.Database:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "database.txt")
        path.write_text(text)
        return hausp.read(path)


def lost_patterns(database: hausp.Database, xi: Fraction | str) -> tuple[int, list[hausp.Pattern]]:
    """How many patterns there are, and those that `hausp-pg-published` does not find."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hausp.HauspWarning)
        printed = set(hausp.mine(database, xi, PG))
    exact = hausp.mine(database, xi, threads=1)
    return len(exact), [found for found in exact if found not in printed]


def _lost_by_peau_rev(database: hausp.Database, xi: str) -> tuple[int, list[hausp.Pattern]]:
    """No miner prunes by PEAU_Rev, so it is worked out here, for a database of one itemset.

    A prefix S is cut off if (u(S) + the rising items after it) / (|S| + 1) is under m.
    """
    [[itemset]] = database
    utility = {item: int(value) for item, value in itemset.items()}
    order, m = list(utility), Fraction(xi) * int(database.total_utility)

    def is_cut(prefix: tuple[int | str, ...]) -> bool:
        rising = [item for item in order[order.index(prefix[-1]) + 1 :] if utility[item] >= m]
        return sum(utility[item] for item in (*prefix, *rising)) < m * (len(prefix) + 1)

    exact = list(hausp.mine(database, xi, threads=1))
    lost = [p for p in exact if any(is_cut(p.pattern[0][:n]) for n in range(1, p.length))]
    return len(exact), lost


def case(subject: str, patterns: int, lost: Sequence[hausp.Pattern]) -> Losses:
    first = tuple(map(_in_words, lost[:SHOWN]))
    return Losses(subject=subject, patterns=patterns, lost=len(lost), first=first)


def _random_problem(rng: random.Random) -> tuple[str, str]:
    def itemset() -> str:
        items = sorted(rng.sample(range(1, 6), rng.randint(1, 2)))
        return "".join(f"{item}[{rng.randint(1, 30)}] " for item in items) + "-1 "

    lengths = [rng.randint(1, 6) for _ in range(rng.randint(1, 4))]
    lines = ["".join(itemset() for _ in range(length)) + "-2" for length in lengths]
    return "\n".join(lines), f"{rng.randint(5, 30)}%"


def _random_cases() -> Losses:
    rng, patterns, lost = random.Random(SEED), 0, 0
    affected = []
    for _ in range(RANDOM_DATABASES):
        text, xi = _random_problem(rng)
        found, missed = lost_patterns(_parsed(text), xi)
        patterns, lost = patterns + found, lost + len(missed)
        if missed:
            affected.append(f"{_in_words(missed[0])}, at {xi} in {' '.join(text.split())}")
    subject = f"{RANDOM_DATABASES:,} random databases, seed {SEED} ({len(affected)} affected)"
    return Losses(subject=subject, patterns=patterns, lost=lost, first=tuple(affected[:SHOWN]))


def small_cases() -> tuple[Losses, ...]:
    """A counterexample for each formula, and random databases."""
    cases = []
    for formula, (text, xi) in COUNTEREXAMPLES.items():
        find = _lost_by_peau_rev if formula == "PEAU_Rev" else lost_patterns
        cases.append(case(f"{formula}: {text} at {xi}", *find(_parsed(text), xi)))
    return (*cases, _random_cases())


class Threshold(Model):
    dataset: str
    xi: Xi


class Audit(Model):
    #: Fingerprints of the answers that it examined, and of the code that did. Once there were none.
    answers: str = ""
    code: str = ""
    small: tuple[Losses, ...]
    #: Each point at which the printed formulas ran.
    measured: tuple[Losses, ...]
    #: Where no pattern has two items or more. None if the datasets were not at hand.
    single_items: tuple[Threshold, ...] | None = None

    @property
    def losing(self) -> list[Losses]:
        return [case for case in (*self.small, *self.measured) if case.lost]

    @property
    def on_the_datasets(self) -> str:
        affected = sum(case.lost > 0 for case in self.measured) or "none"
        return f"on the datasets, patterns are lost at {affected} of {len(self.measured)} points"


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
    printed = {s.point.question: s for s in done if s.point.miner == PG}
    in_paper = {s.point.question for design in DESIGNS for s in results.of_experiment(design.name)}
    exact = {
        sample.point.question: sample.finished[0]
        for sample in done
        if sample.point.has_built_in_miner and (miner := BUILT_IN[sample.point.miner])
        if miner.exact and miner.measure == "average"
    }
    for question, run in exact.items():
        if run.xi and run.patterns is not None and (question in in_paper or question in printed):
            yield _Answered(
                run.dataset, run.xi, run.patterns, question in in_paper, printed.get(question), run
            )


def _loss(point: _Answered, printed: Sample, database: hausp.Database | None) -> Losses:
    subject = f"{point.dataset} ({printed.first.provenance}) at {percent(point.xi)}"
    if database and printed.answer == Answer.DIFFERS:
        return case(subject, *lost_patterns(database, point.xi))
    # Pruning only ever leaves patterns out, so the counts say how many.
    lost = point.patterns - (printed.finished[0].patterns or 0)
    return Losses(subject=subject, patterns=point.patterns, lost=lost)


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


def load_or_audit(results: Results, folder: Path) -> Audit:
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
