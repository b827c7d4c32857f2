"""The paper's claims about its experiments, each with the rule that decides it.

A rule's docstring is its statement in the report.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.comparisons import (
    CANDIDATES,
    MARGIN,
    MEMORY,
    TIME,
    WORDS,
    Contrast,
    Curves,
    Decision,
    Evidence,
    Needs,
    Pair,
    above,
    below,
    by_ratio,
    counts,
    decided,
    tested,
    within,
)
from hausp_bench.paper.experiments import (
    BASELINES,
    BOUNDS,
    HUSP,
    LARGE,
    PG,
    RSAU,
    SCALABILITY,
    SIM,
    SIX,
    TRSAU,
    Design,
)
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import FEWEST_SIZES, Sample, exponent, ratio

#: What "about the same" and "nearly linear" are taken to allow.
TOLERANCE = 0.2

Rule: TypeAlias = Callable[[Sequence[Curves]], Iterator[Contrast]]


class Claim(NamedTuple):
    number: int
    text: str
    figure: str
    design: Design
    needs: Needs
    rule: Rule

    @property
    def wording(self) -> str:
        return " ".join((inspect.getdoc(self.rule) or "").split())


CLAIMS: list[Claim] = []


def claim(
    text: str, figure: str, design: Design, needs: Needs = Needs.ALL
) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        CLAIMS.append(Claim(len(CLAIMS) + 1, text, figure, design, needs, rule))
        return rule

    return register


def _listed(found: Sequence[int], decision: Decision) -> Callable[[float], Evidence]:
    return lambda _: Evidence("; ".join(f"{n:,}" for n in found) or "no run finished", decision)


@claim("A higher ξ means fewer candidates and less time", "6, 7", BASELINES.of(PG))
def _higher_threshold(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset, HAUSP-PG's candidates never rise with ξ and end lower than they start, and
    the upper half of the thresholds takes less time than the lower half."""
    for curves in datasets:
        sweep = curves.sweep(PG)
        found = counts(sweep)
        falls = all(a >= b for a, b in pairwise(found)) and found[:1] > found[-1:]
        decision = decided(falls, len(found) > 1 and not falls)
        yield curves.check(CANDIDATES, [PG], _listed(found, decision), "by rising ξ")
        halves = list(zip(sweep[::-1], sweep[: len(sweep) // 2], strict=False))
        yield curves.check(TIME, [PG], by_ratio(halves, TIME, below), "high ξ / low ξ")


@claim("On Sign, HAUSP-PG is slower than both baselines", "6a", BASELINES.on("Sign"))
def _slower_on_sign(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Its time over each baseline's is above 1. The paper puts this down to its program's overhead,
    so only the authors' programs can test it."""
    for curves, baseline in product(datasets, (SIM, HUSP)):
        yield curves.programs().compare(PG, baseline, TIME, above)


def _not_slower(estimate: Estimate) -> Decision:
    return decided(estimate.high < MARGIN, above(estimate) == Decision.HOLDS)


def _nowhere_slower(pairs: Sequence[Pair], confidence: float) -> Evidence:
    ratios = [ratio([pair], TIME, confidence) for pair in pairs]
    slower = [above(estimate) for estimate in ratios].count(Decision.HOLDS)
    decision = decided(any(estimate.high < math.inf for estimate in ratios), slower > 0)
    return Evidence(f"slower at {slower} of {len(pairs)}", decision)


@claim("HAUSP-PG is never slower than SimEHAUSM (this contradicts 2)", "6", BASELINES.of(PG, SIM))
def _never_slower(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset the time ratio's whole interval is under 1.05. A ratio above 1, on a dataset
    or at a single threshold, refutes it."""
    for curves in datasets:
        yield curves.compare(PG, SIM, TIME, _not_slower)
        pairs = curves.pairs(PG, SIM)
        read = partial(_nowhere_slower, pairs)
        yield curves.check(TIME, (PG, SIM), read, "single thresholds", intervals=len(pairs))


@claim(
    "Except on Kosarak, both average-utility miners make fewer candidates than HUSP-SP",
    "7",
    BASELINES.on(*(dataset for dataset in SIX if dataset != "Kosarak10K")),
)
def _fewer_than_husp(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Fewer at every threshold of the other datasets."""
    return (curves.fewer_candidates(miner, HUSP) for curves, miner in product(datasets, (PG, SIM)))


@claim("HAUSP-PG mostly needs less memory than HUSP-SP", "8", BASELINES.of(PG, HUSP), Needs.MOST)
def _mostly_less_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 1 on more than half of the datasets. Above 1 on half refutes it."""
    return (curves.compare(PG, HUSP, MEMORY, below) for curves in datasets)


@claim("HAUSP-PG needs less memory than SimEHAUSM", "8", BASELINES.of(PG, SIM))
def _less_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 1 on each dataset."""
    return (curves.compare(PG, SIM, MEMORY, below) for curves in datasets)


@claim("TRSAU is faster than RSAU", "9", BOUNDS.of(TRSAU, RSAU))
def _trsau_faster(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The time ratio is below 1 on each dataset."""
    return (curves.compare(TRSAU, RSAU, TIME, below) for curves in datasets)


@claim("Advance is not efficient on Kosarak", "9d", BOUNDS.on("Kosarak10K"), Needs.ANY)
def _advance_on_kosarak(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """There Advance (HAUSP-PG) is slower than RSAU or than TRSAU. Faster than both refutes it. The
    paper puts this down to its program's overhead, so only the authors' programs can test it."""
    for curves, variant in product(datasets, (RSAU, TRSAU)):
        yield curves.programs().compare(PG, variant, TIME, above)


@claim("Advance makes the fewest candidates", "10", BOUNDS)
def _fewest_candidates(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset, Advance (HAUSP-PG) makes no more than either variant at any threshold, and
    fewer at some."""
    for curves, variant in product(datasets, (RSAU, TRSAU)):
        yield curves.fewer_candidates(PG, variant, ties=True)


@claim("The three variants need about the same memory", "11", BOUNDS, Needs.MOST)
def _same_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Each two are within a factor of 1.2, on more than half of the datasets: the paper says it of
    four of its six. Two that are further apart on half of them refute it."""
    alike = partial(within, least=1 / (1 + TOLERANCE), most=1 + TOLERANCE)
    for curves, (first, second) in product(datasets, combinations(BOUNDS.miners, 2)):
        yield curves.compare(first, second, MEMORY, alike)


def _sizes(datasets: Sequence[Curves]) -> list[Sample]:
    """HAUSP-PG on each dataset, at the highest threshold that the experiment has."""
    every = [sample for curves in datasets for sample in curves.sweep(PG)]
    highest = max((sample.point.xi or 0 for sample in every), default=0)
    return [sample for sample in every if sample.point.xi == highest]


def _nearly_linear(estimate: Estimate) -> Decision:
    holds = within(estimate, 1 - TOLERANCE, 1 + TOLERANCE) == Decision.HOLDS
    return decided(holds, estimate.low > 1 + TOLERANCE)


def _growth(sizes: Sequence[Sample], metric: str, confidence: float) -> Evidence:
    return tested(exponent(sizes, metric, confidence), _nearly_linear)


@claim("Time and memory grow nearly linearly from 10K to 400K", "12", SCALABILITY)
def _linear(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The exponent of the best power law in the number of sequences is between 0.8 and 1.2. Above
    that refutes it. Below does not, because a fixed cost lowers the exponent of a straight line."""
    for metric in (TIME, MEMORY):
        deciding = [curves.deciding(metric) for curves in datasets]
        ours = any(curves.on_our_engine for curves in deciding)
        sizes = _sizes(datasets if ours else deciding)
        real = [sample for sample in sizes if not sample.stand_in]
        sizes = real if len(real) >= FEWEST_SIZES else sizes
        read = partial(_growth, sizes, metric)
        yield Contrast(f"exponent of {WORDS[metric]}", metric, sizes, read, 1, ours)


@claim(
    "Candidates are constant over size, except at 10K",
    "12",
    SCALABILITY.on(*SCALABILITY.datasets[1:]),
)
def _constant_candidates(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The sizes from 80K up have one count. (They are copies of one file, so this follows from how
    they are built.)"""
    sizes = _sizes(datasets)
    found = counts(sizes)
    decision = decided(len(found) == len(sizes) > 1, len(set(found)) > 1)
    yield Contrast("candidates by size", CANDIDATES, sizes, _listed(found, decision), 0, False)


@claim("On 240K, HAUSP-PG beats SimEHAUSM on all three measures", "13", LARGE)
def _beats_on_240k(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The time and memory ratios are below 1, and it makes fewer candidates at every threshold."""
    for curves in datasets:
        yield from (curves.compare(PG, SIM, metric, below) for metric in (TIME, MEMORY))
        yield curves.fewer_candidates(PG, SIM)


@claim("On 240K, it needs under a fifth of SimEHAUSM's memory", "13", LARGE)
def _a_fifth(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 0.2."""
    return (curves.compare(PG, SIM, MEMORY, partial(below, limit=0.2)) for curves in datasets)
