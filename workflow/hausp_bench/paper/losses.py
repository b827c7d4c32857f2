"""Finds the patterns that the paper's formulas lose when they are followed as printed."""

from __future__ import annotations

import random
import tempfile
import warnings
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import hausp
from hausp.internal import Xi
from hausp_bench.paper.experiments import PRINTED
from hausp_bench.study.fields import Model

COUNTEREXAMPLES = {
    "VPEAU_Adv": ("1[1] -1 1[4] -1 2[4] -1 3[1] -1 -2", "0.35"),
    "PEAU_Rev": ("1[70] 2[59] 3[32] -1 -2", "0.25"),
    "TRSAU": ("1[2] -1 2[2] -1 1[30] -1 3[1] -1 2[1] -1 3[4] -1 -2", "0.25"),
}
RANDOM_DATABASES, SEED, SHOWN = 1000, 0, 5


class Case(Model):
    subject: str
    patterns: int
    lost: int
    #: A few of those that were lost, in words.
    first: tuple[str, ...] = ()


def _spelt(found: hausp.Pattern) -> str:
    itemsets = "".join(f"⟨{' '.join(map(str, itemset))}⟩" for itemset in found.pattern)
    return f"{itemsets}, utility {found.utility}"


def _parsed(text: str) -> hausp.Database:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "database.txt")
        path.write_text(text)
        return hausp.read(path)


def lost_patterns(database: hausp.Database, xi: Xi) -> tuple[int, list[hausp.Pattern]]:
    """How many patterns there are, and those that `hausp-pg-published` does not find."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hausp.HauspWarning)
        printed = set(hausp.mine(database, xi, PRINTED))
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


def case(subject: str, patterns: int, lost: Sequence[hausp.Pattern]) -> Case:
    first = tuple(map(_spelt, lost[:SHOWN]))
    return Case(subject=subject, patterns=patterns, lost=len(lost), first=first)


def _random_problem(rng: random.Random) -> tuple[str, str]:
    def itemset() -> str:
        items = sorted(rng.sample(range(1, 6), rng.randint(1, 2)))
        return "".join(f"{item}[{rng.randint(1, 30)}] " for item in items) + "-1 "

    lengths = [rng.randint(1, 6) for _ in range(rng.randint(1, 4))]
    lines = ["".join(itemset() for _ in range(length)) + "-2" for length in lengths]
    return "\n".join(lines), f"{rng.randint(5, 30)}%"


def _random_cases() -> Case:
    rng, patterns, lost = random.Random(SEED), 0, 0
    affected = []
    for _ in range(RANDOM_DATABASES):
        text, xi = _random_problem(rng)
        found, missed = lost_patterns(_parsed(text), xi)
        patterns, lost = patterns + found, lost + len(missed)
        if missed:
            affected.append(f"{_spelt(missed[0])}, at {xi} in {' '.join(text.split())}")
    subject = f"{RANDOM_DATABASES:,} random databases, seed {SEED} ({len(affected)} affected)"
    return Case(subject=subject, patterns=patterns, lost=lost, first=tuple(affected[:SHOWN]))


def small_cases() -> tuple[Case, ...]:
    """A counterexample for each formula, and random databases."""
    cases = []
    for formula, (text, xi) in COUNTEREXAMPLES.items():
        find = _lost_by_peau_rev if formula == "PEAU_Rev" else lost_patterns
        cases.append(case(f"{formula}: {text} at {xi}", *find(_parsed(text), xi)))
    return (*cases, _random_cases())
