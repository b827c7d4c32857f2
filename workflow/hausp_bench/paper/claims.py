"""The paper's claims about its experiments, each with the rule that decides it.

A rule's docstring is its statement in the report and in the manual; `make schema` copies it there.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.contrasts import (
    CANDIDATES,
    MARGIN,
    MEMORY,
    TIME,
    TOO_FEW_RUNS,
    Contrast,
    Curves,
    Decision,
    Evidence,
    Needs,
    Pair,
    Test,
    above,
    below,
    by_ratio,
    counts,
    decided,
    opposite,
    tested,
    within,
)
from hausp_bench.paper.experiments import (
    BASELINES,
    BOUNDS,
    HUSP,
    KOSARAK,
    LARGE,
    PG,
    RSAU,
    SCALABILITY,
    SIGN,
    SIM,
    TRSAU,
    Design,
)
from hausp_bench.paper.wording import METRIC_WORDS, Phrase, phrase_for
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import FEWEST_SIZES, Sample, exponent, ratio

#: What "about the same" and "nearly linear" are taken to allow.
TOLERANCE = 0.2
#: The factor that parts "close" counts from far ones, and a time that "surges" from a steady one.
FAR = 2

Rule: TypeAlias = Callable[[Sequence[Curves]], Iterator[Contrast]]


class Statement(NamedTuple):
    """A claim as a reader is shown it."""

    number: int
    text: str
    #: The paper's figures, such as `8c, 8d`. Empty for the claim on its theorems.
    figure: str
    rule: str


class Claim(NamedTuple):
    statement: Statement
    design: Design
    needs: Needs
    rule: Rule


#: The claims that runs decide.
CLAIMS: dict[int, Claim] = {}
#: The one that the audit decides.
THEOREMS = Statement(
    15,
    "The pruning loses no pattern",
    "",
    "The formulas as printed find every pattern that an exact miner finds. No run can prove that, "
    "and one lost pattern, on any database, refutes it.",
)


def claim(
    number: int, text: str, figure: str, design: Design, needs: Needs = Needs.ALL
) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        wording = " ".join((inspect.getdoc(rule) or "").split())
        CLAIMS[number] = Claim(Statement(number, text, figure, wording), design, needs, rule)
        return rule

    return register


_alike = partial(within, least=1 / (1 + TOLERANCE), most=1 + TOLERANCE)
_steady = partial(within, least=1 / FAR, most=FAR)


def _always_fewer(ratios: Sequence[float]) -> Decision:
    return decided(True, max(ratios) >= 1)


def _listed(found: Sequence[int], decision: Decision) -> Callable[[float], Evidence]:
    numbers = "; ".join(f"{n:,}" for n in found) or "no run finished"
    return lambda _: Evidence(numbers, decision, found, TOO_FEW_RUNS)


@claim(1, "A higher threshold means fewer candidates and less time", "6, 7", BASELINES.of(PG))
def _higher_threshold(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset, HAUSP-PG's candidates never rise with ξ and end lower than they start, and
    the upper half of the thresholds takes less time than the lower half."""
    for curves in datasets:
        sweep = curves.sweep(PG)
        halves = list(zip(sweep[::-1], sweep[: len(sweep) // 2], strict=False))
        phrase = phrase_for(TIME, "mining at the higher thresholds", "mining at the lower ones")
        read = by_ratio(halves, TIME, below)
        yield curves.contrast(TIME, [PG], read, "high ξ / low ξ", phrase=phrase)
        found = counts(sweep)
        falls = all(a >= b for a, b in pairwise(found)) and found[:1] > found[-1:]
        decision = decided(falls, len(found) > 1 and not falls)
        yield curves.contrast(CANDIDATES, [PG], _listed(found, decision), "by rising ξ")


@claim(2, "On Sign, HAUSP-PG is slower than both baselines", "6a", BASELINES.on(SIGN))
def _slower_on_sign(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """HAUSP-PG's time over each baseline's is above 1."""
    for curves, baseline in product(datasets, (SIM, HUSP)):
        yield curves.compare(PG, baseline, TIME, above)


def _not_slower(estimate: Estimate) -> Decision:
    return decided(estimate.high < MARGIN, above(estimate) == Decision.HOLDS)


def _nowhere_slower(pairs: Sequence[Pair], confidence: float) -> Evidence:
    ratios = [ratio([pair], TIME, confidence) for pair in pairs]
    slower = [above(estimate) for estimate in ratios].count(Decision.HOLDS)
    decision = decided(any(estimate.high < math.inf for estimate in ratios), slower > 0)
    numbers = f"slower at {slower} of {len(pairs)} thresholds"
    return Evidence(numbers, decision, obstacle="too few repeats for an interval")


@claim(3, "HAUSP-PG is never slower than SimEHAUSM", "6", BASELINES.of(PG, SIM))
def _never_slower(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """On each dataset the time ratio's whole interval is under 1.05. A ratio above 1, on a dataset
    or at a single threshold, refutes the claim. The paper makes both this claim and claim 2."""
    for curves in datasets:
        yield curves.compare(PG, SIM, TIME, _not_slower)
        timed = curves.deciding(PG, SIM, TIME)
        pairs = timed.pairs(PG, SIM)
        read = partial(_nowhere_slower, pairs)
        yield timed.contrast(TIME, (PG, SIM), read, "at each threshold", intervals=len(pairs))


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
            yield curves.compare_counts(SIM, HUSP, _somewhere_more, "claimed above 1 somewhere")
            for miner in (PG, SIM):
                yield curves.compare_counts(miner, HUSP, _close, "claimed within a factor of 2")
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
    """On Kosarak, Advance is slower than RSAU or than TRSAU. Faster than both refutes it."""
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


@claim(10, "RSAU, TRSAU and Advance mostly need about the same memory", "11", BOUNDS, Needs.MOST)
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
    power = exponent(sizes, metric, confidence)
    evidence = tested(power, _nearly_linear)
    if power.high < 1 - TOLERANCE:
        return evidence._replace(obstacle="a fixed cost can explain so low a power")
    return evidence._replace(obstacle="" if power.bounded else evidence.obstacle)


@claim(11, "Time and memory grow nearly linearly from 10K to 400K sequences", "12", SCALABILITY)
def _linear(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The exponent of the best power law in the number of sequences is between 0.8 and 1.2. Above
    that refutes it. Below does not, because a fixed cost lowers the exponent of a straight line."""
    sizes = sizes_of(datasets)
    real = [sample for sample in sizes if not sample.stand_in]
    sizes = real if len(real) >= FEWEST_SIZES else sizes
    for metric in (TIME, MEMORY):
        subject = f"{METRIC_WORDS[metric]} grows as size to the power"
        read, phrase = partial(_growth, sizes, metric), Phrase(subject + " {}")
        yield Contrast("", subject, sizes, read, 1, on_our_engine=metric == MEMORY, phrase=phrase)


@claim(12, "Candidates are constant over size, except at 10K", "12", SCALABILITY.without("Syn10K"))
def _constant_candidates(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The sizes from 80K up have one count. (They are copies of one file, so this follows from how
    they are built.)"""
    sizes = sizes_of(datasets)
    found = counts(sizes)
    read = _listed(found, decided(len(found) == len(sizes) > 1, len(set(found)) > 1))
    phrase = Phrase("there are {} candidates at each size")
    yield Contrast("", "candidates by size", sizes, read, 0, on_our_engine=False, phrase=phrase)


@claim(13, "On 240K, HAUSP-PG beats SimEHAUSM in time, candidates and memory", "13", LARGE)
def _beats_on_240k(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The time and memory ratios are below 1, and HAUSP-PG generates fewer candidates at every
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
        lead = f"{curves.label(PG)}'s lead over {curves.label(variant)}"
        phrase = Phrase(
            lead + " shrinks by a factor of {} as the threshold falls",
            lead + " grows by a factor of {} as the threshold falls",
        )
        yield curves.contrast(TIME, (PG, variant), read, "at low ξ / at high ξ", phrase=phrase)


@claim(
    18,
    "On Syn160K and Kosarak, HAUSP-PG and HUSP-SP need about the same memory",
    "8c, 8d",
    BASELINES.of(PG, HUSP).on("Syn160K", KOSARAK),
)
def _same_memory_as_husp(datasets: Sequence[Curves]) -> Iterator[Contrast]:
    """The two are within a factor of 1.2 on each dataset. The paper's text does not name the
    dataset of panel (c); Syn160K is our reading."""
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
        phrase = Phrase(
            curves.label(miner) + " takes {} times as long at the lowest ξ as at the highest"
        )
        yield curves.contrast(TIME, [miner], read, "lowest ξ / highest ξ", phrase=phrase)
