"""The comparisons that the claims' rules are made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.experiments import AUTHORS, Design
from hausp_bench.paper.outcomes import Outcome, decided
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.tables.formats import interval

TIME, MEMORY, CANDIDATES = "seconds", "peak_mib", "candidates"
WORDS = {TIME: "time", MEMORY: "memory", CANDIDATES: "candidates"}

Pair: TypeAlias = tuple[Sample, Sample]
Test: TypeAlias = Callable[[Estimate], Outcome]


class Reading(NamedTuple):
    numbers: str
    outcome: Outcome


class Check(NamedTuple):
    subject: str
    figure: str
    samples: Sequence[Sample]
    #: Takes the confidence of its intervals.
    read: Callable[[float], Reading]
    #: How many intervals it looks at. Counts are exact, and have none.
    intervals: int
    #: Whether it is about the authors' programs, and our engine ran in their place.
    on_our_engine: bool


def reading(estimate: Estimate, test: Test, remark: str = "") -> Reading:
    if math.isnan(estimate.value):
        return Reading("too few runs finished", Outcome.OPEN)
    return Reading(interval(estimate) + remark, test(estimate))


def counts(samples: Iterable[Sample]) -> list[int]:
    """The candidates of those that finished."""
    return [round(s.median(CANDIDATES)) for s in samples if s.values(CANDIDATES)]


@dataclass(frozen=True)
class Panel:
    """The points of one dataset, among which are all the miners that a claim is about."""

    dataset: str
    miners: tuple[str, ...]
    samples: Sequence[Sample]
    prefix: str = ""
    on_our_engine: bool = False

    @property
    def complete(self) -> bool:
        return all(map(self.sweep, self.miners))

    def programs(self) -> Panel:
        """The same with the authors' programs, if all of them ran."""
        theirs = replace(self, prefix=AUTHORS)
        return theirs if theirs.complete else replace(self, on_our_engine=True)

    def deciding(self, figure: str) -> Panel:
        """Memory is a program's doing more than a bound's."""
        return self.programs() if figure == MEMORY else self

    def sweep(self, miner: str) -> list[Sample]:
        """The miner's points, by rising threshold."""
        own = (sample for sample in self.samples if sample.point.miner == self.prefix + miner)
        return sorted(own, key=lambda sample: sample.point.xi or 0)

    def pairs(self, first: str, second: str) -> list[Pair]:
        others = self.sweep(second)
        return [(a, b) for a in self.sweep(first) for b in others if a.point.xi == b.point.xi]

    def check(
        self,
        figure: str,
        miners: Sequence[str],
        read: Callable[[float], Reading],
        aspect: str = "",
        intervals: int = 1,
    ) -> Check:
        whose = "the authors' " if self.prefix else ""
        names = " / ".join(str(BUILT_IN[miner].label) for miner in miners)
        subject = f"{self.dataset}: {WORDS[figure]}, {whose}{names}{aspect and ', '}{aspect}"
        samples = [sample for miner in miners for sample in self.sweep(miner)]
        intervals = 0 if figure == CANDIDATES else intervals
        return Check(subject, figure, samples, read, intervals, self.on_our_engine)

    def compare(self, first: str, second: str, figure: str, test: Test) -> Check:
        panel = self.deciding(figure)
        return panel.check(
            figure, (first, second), by_ratio(panel.pairs(first, second), figure, test)
        )

    def fewer_candidates(self, first: str, second: str, *, ties: bool = False) -> Check:
        """At every threshold where both finished. Nothing but ties shows nothing."""
        pairs = self.pairs(first, second)
        both = [pair for pair in map(counts, pairs) if len(pair) == 2]
        fewer, equal = sum(a < b for a, b in both), sum(a == b for a, b in both)
        numbers = f"fewer at {fewer} and equal at {equal} of {len(both)} thresholds"
        if shares := [a / max(b, 1) for a, b in both]:
            numbers = f"{min(shares):.3g} to {max(shares):.3g}; {numbers}"
        if len(both) < len(pairs):
            numbers += f"; {len(pairs) - len(both)} more did not finish"
        outcome = decided(fewer > 0, fewer + equal * ties < len(both))
        return self.check(CANDIDATES, (first, second), lambda _: Reading(numbers, outcome))


def by_ratio(pairs: Sequence[Pair], figure: str, test: Test) -> Callable[[float], Reading]:
    apart = any(a.finished and b.finished and not in_turns(a, b) for a, b in pairs)
    remark = ", not paired by round" if apart and figure == TIME else ""
    return lambda confidence: reading(ratio(pairs, figure, confidence), test, remark)


def panels(samples: Iterable[Sample], design: Design) -> Iterator[Panel]:
    """Of the points that ask the paper's question: a threshold alone, on one thread."""
    plain = [s for s in samples if s.point.threads == 1 and not s.point.parameters]
    for dataset in design.datasets:
        panel = Panel(dataset, design.miners, [s for s in plain if s.point.dataset == dataset])
        if panel.complete:
            yield panel
