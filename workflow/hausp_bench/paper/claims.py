"""The paper's claims about its experiments, each with the rule that decides it.

A rule's docstring is its statement in the report.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.experiments import (
    AUTHORS,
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
from hausp_bench.stats.samples import FEWEST_SIZES, Sample, exponent, in_turns, ratio
from hausp_bench.study import metrics
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.tables.formats import interval

#: A smaller difference is taken for none, however steady the repeats are.
MARGIN = 1.05


class Decision(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    OPEN = "inconclusive"


def decided(holds: bool, fails: bool) -> Decision:
    return Decision.FAILS if fails else Decision.HOLDS if holds else Decision.OPEN


def below(estimate: Estimate, limit: float = 1) -> Decision:
    value, low, high = estimate
    return decided(
        high < limit and value * MARGIN <= limit, low > limit and value >= limit * MARGIN
    )


def above(estimate: Estimate) -> Decision:
    decision = below(estimate)
    return decided(decision == Decision.FAILS, decision == Decision.HOLDS)


def within(estimate: Estimate, least: float, most: float) -> Decision:
    _, low, high = estimate
    return decided(least <= low and high <= most, high < least or low > most)


class Needs(StrEnum):
    """How many of its comparisons must hold, for a claim to."""

    ALL = "all"
    ANY = "any"
    #: All of them on more than half of the datasets.
    MOST = "most"

    def together(self, decisions: Iterable[Decision]) -> Decision:
        seen = list(decisions)
        enough = {Needs.ALL: len(seen), Needs.ANY: 1, Needs.MOST: len(seen) // 2 + 1}[self]
        possible = len(seen) - seen.count(Decision.FAILS)
        return decided(seen.count(Decision.HOLDS) >= enough, possible < enough)

    def is_swayed_by(self, decision: Decision) -> bool:
        """Whether a few such decisions among many decide, so that chance has many tries at it."""
        return decision != Decision.OPEN and (self, decision) not in (
            (Needs.ALL, Decision.HOLDS),
            (Needs.ANY, Decision.FAILS),
        )


TIME, MEMORY, CANDIDATES = metrics.SECONDS.name, metrics.PEAK_MIB.name, metrics.CANDIDATES.name
WORDS = {TIME: "time", MEMORY: "memory", CANDIDATES: "candidates"}

Pair: TypeAlias = tuple[Sample, Sample]
Test: TypeAlias = Callable[[Estimate], Decision]


class Evidence(NamedTuple):
    numbers: str
    decision: Decision


class Contrast(NamedTuple):
    subject: str
    metric: str
    samples: Sequence[Sample]
    #: Takes the confidence of its intervals.
    read: Callable[[float], Evidence]
    #: How many intervals it looks at. Counts are exact, and have none.
    intervals: int
    #: Whether it is about the authors' programs, and our engine ran in their place.
    on_our_engine: bool


def tested(estimate: Estimate, test: Test, remark: str = "") -> Evidence:
    if math.isnan(estimate.value):
        return Evidence("too few runs finished", Decision.OPEN)
    return Evidence(interval(estimate) + remark, test(estimate))


def counts(samples: Iterable[Sample]) -> list[int]:
    """The candidates of those that finished."""
    return [round(s.median(CANDIDATES)) for s in samples if s.values(CANDIDATES)]


@dataclass(frozen=True)
class Curves:
    """The points of one dataset, among which are all the miners that a claim is about."""

    dataset: str
    miners: tuple[str, ...]
    samples: Sequence[Sample]
    prefix: str = ""
    on_our_engine: bool = False

    @property
    def complete(self) -> bool:
        return all(map(self.sweep, self.miners))

    def programs(self) -> Curves:
        """The same with the authors' programs, if all of them ran."""
        theirs = replace(self, prefix=AUTHORS)
        return theirs if theirs.complete else replace(self, on_our_engine=True)

    def deciding(self, metric: str) -> Curves:
        """Memory is a program's doing more than a bound's."""
        return self.programs() if metric == MEMORY else self

    def sweep(self, miner: str) -> list[Sample]:
        """The miner's points, by rising threshold."""
        own = (sample for sample in self.samples if sample.point.miner == self.prefix + miner)
        return sorted(own, key=lambda sample: sample.point.xi or 0)

    def pairs(self, first: str, second: str) -> list[Pair]:
        others = self.sweep(second)
        return [(a, b) for a in self.sweep(first) for b in others if a.point.xi == b.point.xi]

    def check(
        self,
        metric: str,
        miners: Sequence[str],
        read: Callable[[float], Evidence],
        aspect: str = "",
        intervals: int = 1,
    ) -> Contrast:
        whose = "the authors' " if self.prefix else ""
        names = " / ".join(str(BUILT_IN[miner].label) for miner in miners)
        subject = f"{self.dataset}: {WORDS[metric]}, {whose}{names}{aspect and ', '}{aspect}"
        samples = [sample for miner in miners for sample in self.sweep(miner)]
        intervals = 0 if metric == CANDIDATES else intervals
        return Contrast(subject, metric, samples, read, intervals, self.on_our_engine)

    def compare(self, first: str, second: str, metric: str, test: Test) -> Contrast:
        curves = self.deciding(metric)
        return curves.check(
            metric, (first, second), by_ratio(curves.pairs(first, second), metric, test)
        )

    def fewer_candidates(self, first: str, second: str, *, ties: bool = False) -> Contrast:
        """At every threshold where both finished. Nothing but ties shows nothing."""
        pairs = self.pairs(first, second)
        both = [pair for pair in map(counts, pairs) if len(pair) == 2]
        fewer, equal = sum(a < b for a, b in both), sum(a == b for a, b in both)
        numbers = f"fewer at {fewer} and equal at {equal} of {len(both)} thresholds"
        if shares := [a / max(b, 1) for a, b in both]:
            numbers = f"{min(shares):.3g} to {max(shares):.3g}; {numbers}"
        if len(both) < len(pairs):
            numbers += f"; {len(pairs) - len(both)} more did not finish"
        decision = decided(fewer > 0, (fewer + equal if ties else fewer) < len(both))
        return self.check(CANDIDATES, (first, second), lambda _: Evidence(numbers, decision))


def by_ratio(pairs: Sequence[Pair], metric: str, test: Test) -> Callable[[float], Evidence]:
    apart = any(a.finished and b.finished and not in_turns(a, b) for a, b in pairs)
    remark = ", not paired by round" if apart and metric == TIME else ""
    return lambda confidence: tested(ratio(pairs, metric, confidence), test, remark)


def curves_by_dataset(samples: Iterable[Sample], design: Design) -> Iterator[Curves]:
    """Of the points that ask the paper's question: a threshold alone, on one thread."""
    plain = [s for s in samples if s.point.threads == 1 and not s.point.parameters]
    for dataset in design.datasets:
        curves = Curves(dataset, design.miners, [s for s in plain if s.point.dataset == dataset])
        if curves.complete:
            yield curves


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
