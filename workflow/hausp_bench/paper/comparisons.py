"""The comparisons that the claims' rules are made of, and what one or several of them show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.experiments import AUTHORS, Design
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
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
