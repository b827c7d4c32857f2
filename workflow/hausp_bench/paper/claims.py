"""The paper's claims about its experiments, each with the rule that decides it.

A rule's docstring is its statement in the report. Claim 15, on the theorems, is the audit's.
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
    BASELINES,
    BOUNDS,
    HUSP,
    KOSARAK,
    LARGE,
    OVERHEAD,
    PG,
    REPAIRED,
    RSAU,
    SCALABILITY,
    SIGN,
    SIM,
    TRSAU,
    Design,
    authors_program,
)
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import FEWEST_SIZES, Sample, exponent, in_turns, ratio
from hausp_bench.study import metrics
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.tables.formats import interval, rounded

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


def opposite(decision: Decision) -> Decision:
    return decided(decision == Decision.FAILS, decision == Decision.HOLDS)


def above(estimate: Estimate) -> Decision:
    return opposite(below(estimate))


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
    """One comparison, still to be read at some confidence."""

    #: Empty if it is made across datasets.
    dataset: str
    subject: str
    samples: Sequence[Sample]
    #: Takes the confidence of its intervals.
    read: Callable[[float], Evidence]
    #: How many intervals it looks at. Counts are exact, and have none.
    intervals: int
    #: Whether a program decides it more than a bound does, and that program was ours.
    on_our_engine: bool


def tested(estimate: Estimate, test: Test, remark: str = "") -> Evidence:
    if math.isnan(estimate.value):
        return Evidence("too few runs finished", Decision.OPEN)
    if estimate.low <= 0 and estimate.high == math.inf:
        remark = ", with too few repeats for an interval"
    return Evidence(interval(estimate) + remark, test(estimate))


def counts(samples: Iterable[Sample]) -> list[int]:
    """The candidates of those that finished."""
    return [round(s.median(CANDIDATES)) for s in samples if s.values(CANDIDATES)]


@dataclass(frozen=True)
class Curves:
    """The points of one dataset, among which are all the miners that a claim is about."""

    dataset: str
    design: Design
    samples: Sequence[Sample]
    by_the_authors: bool = False
    on_our_engine: bool = False

    def _ran_as(self, miner: str) -> str:
        if self.by_the_authors:
            return authors_program(miner)
        if miner == PG and all(sample.point.miner != PG for sample in self.samples):
            return REPAIRED
        return miner

    def label(self, miner: str) -> str:
        if miner != PG:
            return str(BUILT_IN[miner].label)
        return self.design.label + (", repaired" if self._ran_as(PG) == REPAIRED else "")

    def sweep(self, miner: str) -> list[Sample]:
        """The miner's points, by rising threshold."""
        name = self._ran_as(miner)
        own = (sample for sample in self.samples if sample.point.miner == name)
        return sorted(own, key=lambda sample: sample.point.xi or 0)

    def pairs(self, first: str, second: str) -> list[Pair]:
        others = {sample.point.xi: sample for sample in self.sweep(second)}
        return [(own, others[own.point.xi]) for own in self.sweep(first) if own.point.xi in others]

    def deciding(self, first: str, second: str, metric: str) -> Curves:
        """The curves that this comparison is made on, whichever claim asks and whatever it shows.

        Memory is always our engine's: the authors' programs run on a JVM, whose peak follows its
        heap flags. A time that the paper puts down to overhead is theirs, if both of them ran.
        """
        if metric == MEMORY:
            return replace(self, on_our_engine=True)
        if metric == TIME and first == PG and (self.dataset, second) in OVERHEAD:
            theirs = replace(self, by_the_authors=True)
            return theirs if theirs.pairs(first, second) else replace(self, on_our_engine=True)
        return self

    def contrast(
        self,
        metric: str,
        miners: Sequence[str],
        read: Callable[[float], Evidence],
        aspect: str = "",
        intervals: int = 1,
    ) -> Contrast:
        whose = "the authors' " if self.by_the_authors else ""
        names = whose + " / ".join(map(self.label, miners))
        subject = ", ".join(filter(None, [f"{self.dataset}: {WORDS[metric]}", names, aspect]))
        samples = [sample for miner in miners for sample in self.sweep(miner)]
        intervals = 0 if metric == CANDIDATES else intervals
        return Contrast(self.dataset, subject, samples, read, intervals, self.on_our_engine)

    def compare(self, first: str, second: str, metric: str, test: Test) -> Contrast:
        curves = self.deciding(first, second, metric)
        read = by_ratio(curves.pairs(first, second), metric, test)
        return curves.contrast(metric, (first, second), read)

    def compare_counts(
        self, first: str, second: str, test: Callable[[Sequence[float]], Decision], aspect: str = ""
    ) -> Contrast:
        """`test` gets the ratio of their candidates at each threshold where both finished."""
        pairs = self.pairs(first, second)
        both = [pair for pair in map(counts, pairs) if len(pair) == 2]
        ratios = [1 if a == b else a / b if b else math.inf for a, b in both]
        evidence = Evidence("too few runs finished", Decision.OPEN)
        if ratios:
            fewer, equal = sum(each < 1 for each in ratios), ratios.count(1)
            numbers = (
                f"{span(ratios)}; fewer at {fewer} and equal at {equal} of {len(both)} thresholds"
            )
            if len(both) < len(pairs):
                numbers += f"; {len(pairs) - len(both)} more did not finish"
            evidence = Evidence(numbers, test(ratios))
        return self.contrast(CANDIDATES, (first, second), lambda _: evidence, aspect)


def span(values: Sequence[float]) -> str:
    """Such as `0.552 to 0.901`."""
    return " to ".join(dict.fromkeys(rounded(end) or "∞" for end in (min(values), max(values))))


def by_ratio(pairs: Sequence[Pair], metric: str, test: Test) -> Callable[[float], Evidence]:
    apart = any(a.finished and b.finished and not in_turns(a, b) for a, b in pairs)
    remark = ", not paired by round" if apart and metric == TIME else ""
    return lambda confidence: tested(ratio(pairs, metric, confidence), test, remark)


def curves_by_dataset(samples: Iterable[Sample], design: Design) -> Iterator[Curves]:
    """Of the points that ask the paper's question: a threshold alone, on one thread."""
    plain = [s for s in samples if s.point.threads == 1 and not s.point.parameters]
    for dataset in design.datasets:
        curves = Curves(dataset, design, [s for s in plain if s.point.dataset == dataset])
        if all(map(curves.sweep, design.miners)):
            yield curves


#: What "about the same" and "nearly linear" are taken to allow.
TOLERANCE = 0.2
#: The factor that parts "close" counts from far ones, and a time that "surges" from a steady one.
FAR = 2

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


CLAIMS: dict[int, Claim] = {}


def claim(
    number: int, text: str, figure: str, design: Design, needs: Needs = Needs.ALL
) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        CLAIMS[number] = Claim(number, text, figure, design, needs, rule)
        return rule

    return register


_alike = partial(within, least=1 / (1 + TOLERANCE), most=1 + TOLERANCE)
_steady = partial(within, least=1 / FAR, most=FAR)


def _always_fewer(ratios: Sequence[float]) -> Decision:
    return decided(True, max(ratios) >= 1)


def _listed(found: Sequence[int], decision: Decision) -> Callable[[float], Evidence]:
    return lambda _: Evidence("; ".join(f"{n:,}" for n in found) or "no run finished", decision)


@claim(1, "A higher threshold means fewer candidates and less time", "6, 7", BASELINES.of(PG))
def _higher_threshold(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset, HAUSP-PG's candidates never rise with ξ and end lower than they start, and
    the upper half of the thresholds takes less time than the lower half."""
    for curves in datasets:
        sweep = curves.sweep(PG)
        halves = list(zip(sweep[::-1], sweep[: len(sweep) // 2], strict=False))
        yield curves.contrast(TIME, [PG], by_ratio(halves, TIME, below), "high ξ / low ξ")
        found = counts(sweep)
        falls = all(a >= b for a, b in pairwise(found)) and found[:1] > found[-1:]
        decision = decided(falls, len(found) > 1 and not falls)
        yield curves.contrast(CANDIDATES, [PG], _listed(found, decision), "by rising ξ")


@claim(2, "On Sign, HAUSP-PG is slower than both baselines", "6a", BASELINES.on(SIGN))
def _slower_on_sign(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Its time over each baseline's is above 1."""
    for curves, baseline in product(datasets, (SIM, HUSP)):
        yield curves.compare(PG, baseline, TIME, above)


def _not_slower(estimate: Estimate) -> Decision:
    return decided(estimate.high < MARGIN, above(estimate) == Decision.HOLDS)


def _nowhere_slower(pairs: Sequence[Pair], confidence: float) -> Evidence:
    ratios = [ratio([pair], TIME, confidence) for pair in pairs]
    slower = [above(estimate) for estimate in ratios].count(Decision.HOLDS)
    decision = decided(any(estimate.high < math.inf for estimate in ratios), slower > 0)
    return Evidence(f"slower at {slower} of {len(pairs)}", decision)


@claim(3, "HAUSP-PG is never slower than SimEHAUSM, despite claim 2", "6", BASELINES.of(PG, SIM))
def _never_slower(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset the time ratio's whole interval is under 1.05. A ratio above 1, on a dataset
    or at a single threshold, refutes it."""
    for curves in datasets:
        yield curves.compare(PG, SIM, TIME, _not_slower)
        timed = curves.deciding(PG, SIM, TIME)
        pairs = timed.pairs(PG, SIM)
        read = partial(_nowhere_slower, pairs)
        yield timed.contrast(TIME, (PG, SIM), read, "single thresholds", intervals=len(pairs))


def _close(ratios: Sequence[float]) -> Decision:
    return decided(True, min(ratios) < 1 / FAR or max(ratios) > FAR)


def _somewhere_more(ratios: Sequence[float]) -> Decision:
    return decided(True, max(ratios) <= 1)


@claim(
    4,
    "HAUSP-PG and SimEHAUSM generate fewer candidates than HUSP-SP, except on Kosarak, where the "
    "counts are close and SimEHAUSM generates more",
    "7",
    BASELINES,
)
def _fewer_than_husp(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On Kosarak, both are within a factor of 2 of HUSP-SP at every threshold, and SimEHAUSM is
    above it at one at least. On the other datasets, both are below it at every threshold."""
    for curves in datasets:
        if curves.dataset == KOSARAK:
            yield curves.compare_counts(SIM, HUSP, _somewhere_more, "more")
            yield from (curves.compare_counts(miner, HUSP, _close, "close") for miner in (PG, SIM))
        else:
            yield from (curves.compare_counts(miner, HUSP, _always_fewer) for miner in (PG, SIM))


@claim(5, "HAUSP-PG mostly needs less memory than HUSP-SP", "8", BASELINES.of(PG, HUSP), Needs.MOST)
def _mostly_less_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 1 on more than half of the datasets. Above 1 on half refutes it."""
    return (curves.compare(PG, HUSP, MEMORY, below) for curves in datasets)


@claim(6, "HAUSP-PG needs less memory than SimEHAUSM", "8", BASELINES.of(PG, SIM))
def _less_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 1 on each dataset."""
    return (curves.compare(PG, SIM, MEMORY, below) for curves in datasets)


@claim(7, "TRSAU is faster than RSAU", "9", BOUNDS.of(TRSAU, RSAU))
def _trsau_faster(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The time ratio is below 1 on each dataset."""
    return (curves.compare(TRSAU, RSAU, TIME, below) for curves in datasets)


@claim(8, "Advance is not efficient on Kosarak", "9d", BOUNDS.on(KOSARAK), Needs.ANY)
def _advance_on_kosarak(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """There Advance is slower than RSAU or than TRSAU. Faster than both refutes it."""
    for curves, variant in product(datasets, (RSAU, TRSAU)):
        yield curves.compare(PG, variant, TIME, above)


def _never_more(ratios: Sequence[float]) -> Decision:
    """Nothing but ties shows nothing."""
    return decided(min(ratios) < 1, max(ratios) > 1)


@claim(9, "Advance generates fewer candidates than RSAU and TRSAU", "10", BOUNDS)
def _fewest_candidates(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset, Advance generates no more than either at any threshold, and fewer at
    some."""
    for curves, variant in product(datasets, (TRSAU, RSAU)):
        yield curves.compare_counts(PG, variant, _never_more)


@claim(10, "RSAU, TRSAU and Advance need about the same memory", "11", BOUNDS, Needs.MOST)
def _same_memory(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Each two are within a factor of 1.2, on more than half of the datasets: the paper says it of
    four of its six. Two that are further apart on half of them refute it."""
    for curves, (first, second) in product(datasets, combinations(BOUNDS.miners, 2)):
        yield curves.compare(first, second, MEMORY, _alike)


def sizes_of(datasets: Sequence[Curves]) -> list[Sample]:
    """HAUSP-PG on each dataset, at the highest threshold that the experiment has."""
    every = [sample for curves in datasets for sample in curves.sweep(PG)]
    highest = max((sample.point.xi or 0 for sample in every), default=0)
    return [sample for sample in every if sample.point.xi == highest]


def _nearly_linear(estimate: Estimate) -> Decision:
    holds = within(estimate, 1 - TOLERANCE, 1 + TOLERANCE) == Decision.HOLDS
    return decided(holds, estimate.low > 1 + TOLERANCE)


def _growth(sizes: Sequence[Sample], metric: str, confidence: float) -> Evidence:
    return tested(exponent(sizes, metric, confidence), _nearly_linear)


@claim(11, "Time and memory grow nearly linearly from 10K to 400K sequences", "12", SCALABILITY)
def _linear(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The exponent of the best power law in the number of sequences is between 0.8 and 1.2. Above
    that refutes it. Below does not, because a fixed cost lowers the exponent of a straight line."""
    sizes = sizes_of(datasets)
    real = [sample for sample in sizes if not sample.stand_in]
    sizes = real if len(real) >= FEWEST_SIZES else sizes
    for metric in (TIME, MEMORY):
        subject, read = (
            f"{WORDS[metric]} grows as size to the power",
            partial(_growth, sizes, metric),
        )
        yield Contrast("", subject, sizes, read, intervals=1, on_our_engine=metric == MEMORY)


@claim(12, "Candidates are constant over size, except at 10K", "12", SCALABILITY.without("Syn10K"))
def _constant_candidates(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The sizes from 80K up have one count. (They are copies of one file, so this follows from how
    they are built.)"""
    sizes = sizes_of(datasets)
    found = counts(sizes)
    read = _listed(found, decided(len(found) == len(sizes) > 1, len(set(found)) > 1))
    yield Contrast("", "candidates by size", sizes, read, intervals=0, on_our_engine=False)


@claim(13, "On 240K, HAUSP-PG beats SimEHAUSM in time, candidates and memory", "13", LARGE)
def _beats_on_240k(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The time and memory ratios are below 1, and it generates fewer candidates at every
    threshold."""
    for curves in datasets:
        yield from (curves.compare(PG, SIM, metric, below) for metric in (TIME, MEMORY))
        yield curves.compare_counts(PG, SIM, _always_fewer)


@claim(14, "On 240K, HAUSP-PG needs under a fifth of SimEHAUSM's memory", "13", LARGE)
def _a_fifth(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The memory ratio is below 0.2."""
    return (curves.compare(PG, SIM, MEMORY, partial(below, limit=0.2)) for curves in datasets)


@claim(16, "Tighter bounds make mining faster", "9", BOUNDS.without(KOSARAK))
def _tighter_is_faster(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Advance's time over TRSAU's and over RSAU's is below 1 on each dataset but Kosarak, which
    the paper excepts (claim 8). TRSAU against RSAU is claim 7."""
    for curves, variant in product(datasets, (TRSAU, RSAU)):
        yield curves.compare(PG, variant, TIME, below)


def _change_of_ratio(pairs: Sequence[Pair], confidence: float) -> Evidence:
    """The ratio on the lower half of the thresholds, over that on the upper half."""
    half = len(pairs) // 2
    upper_inverted = [(second, first) for first, second in pairs[len(pairs) - half :]]
    root = ratio([*pairs[:half], *upper_inverted], TIME, confidence)
    return tested(Estimate(*(part * part for part in root)), below)


@claim(
    17, "On Yoochoose, Advance's lead grows as the threshold falls", "9f", BOUNDS.on("Yoochoose")
)
def _lead_grows(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """Advance's time over TRSAU's, and over RSAU's, is lower on the lower half of the thresholds
    than on the upper half."""
    for curves, variant in product(datasets, (TRSAU, RSAU)):
        read = partial(_change_of_ratio, curves.pairs(PG, variant))
        yield curves.contrast(TIME, (PG, variant), read, "at low ξ / at high ξ")


@claim(
    18,
    "On Syn160K and Kosarak, HAUSP-PG and HUSP-SP need about the same memory",
    "8c, 8d",
    BASELINES.of(PG, HUSP).on("Syn160K", KOSARAK),
)
def _same_memory_as_husp(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """They are within a factor of 1.2 on each. The paper's text does not name the dataset of
    panel (c); Syn160K is our reading."""
    return (curves.compare(PG, HUSP, MEMORY, _alike) for curves in datasets)


def _surges(estimate: Estimate) -> Decision:
    return opposite(_steady(estimate))


@claim(
    19, "On 240K, SimEHAUSM's time surges across the sweep, and HAUSP-PG's stays low", "13", LARGE
)
def _surge_on_240k(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """From one end of the sweep to the other, in either direction, SimEHAUSM's time changes by
    more than a factor of 2, and HAUSP-PG's by less."""
    tests: dict[str, Test] = {SIM: _surges, PG: _steady}
    for curves, (miner, test) in product(datasets, tests.items()):
        lowest, *rest = curves.sweep(miner)
        read = by_ratio([(lowest, highest) for highest in rest[-1:]], TIME, test)
        yield curves.contrast(TIME, [miner], read, "lowest ξ / highest ξ")
