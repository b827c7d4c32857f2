"""What a claim's rule is made of: comparisons between miners on a dataset, and their decisions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from hausp_bench.paper.experiments import OVERHEAD, PG, REPAIRED, Design, authors_program
from hausp_bench.paper.wording import METRIC_WORDS, Phrase, phrase_for
from hausp_bench.stats.estimates import Estimate
from hausp_bench.stats.samples import Sample, in_turns, ratio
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

Pair: TypeAlias = tuple[Sample, Sample]
Test: TypeAlias = Callable[[Estimate], Decision]


class Evidence(NamedTuple):
    numbers: str
    decision: Decision
    #: The figures that its contrast's phrase is filled with.
    values: Sequence[float] = ()
    #: Why an open decision is open, unless the result is simply too close to the limit.
    obstacle: str = ""


TOO_FEW_RUNS = "too few runs finished"
NO_EVIDENCE = Evidence(TOO_FEW_RUNS, Decision.OPEN, obstacle=TOO_FEW_RUNS)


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
    #: How to tell its result in plain words. None if another contrast of the claim tells it.
    phrase: Phrase | None = None


def tested(estimate: Estimate, test: Test, remark: str = "") -> Evidence:
    if math.isnan(estimate.value):
        return NO_EVIDENCE
    obstacle = "" if estimate.bounded and estimate.low > 0 else "a run timed out"
    if estimate.low <= 0 and estimate.high == math.inf:
        obstacle = "too few repeats for an interval"
        remark = f", with {obstacle}"
    return Evidence(interval(estimate) + remark, test(estimate), [estimate.value], obstacle)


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

    @property
    def _whose(self) -> str:
        return "the authors' " if self.by_the_authors else ""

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
        phrase: Phrase | None = None,
    ) -> Contrast:
        names = self._whose + " / ".join(map(self.label, miners))
        subject = ", ".join(filter(None, [METRIC_WORDS[metric], names, aspect]))
        samples = [sample for miner in miners for sample in self.sweep(miner)]
        intervals = 0 if metric == CANDIDATES else intervals
        return Contrast(self.dataset, subject, samples, read, intervals, self.on_our_engine, phrase)

    def _phrase(self, first: str, second: str, metric: str) -> Phrase:
        return phrase_for(metric, self._whose + self.label(first), self._whose + self.label(second))

    def compare(self, first: str, second: str, metric: str, test: Test) -> Contrast:
        curves = self.deciding(first, second, metric)
        read = by_ratio(curves.pairs(first, second), metric, test)
        phrase = curves._phrase(first, second, metric)
        return curves.contrast(metric, (first, second), read, phrase=phrase)

    def compare_counts(
        self, first: str, second: str, test: Callable[[Sequence[float]], Decision], aspect: str = ""
    ) -> Contrast:
        """`test` gets the ratio of their candidates at each threshold where both finished."""
        pairs = self.pairs(first, second)
        both = [pair for pair in map(counts, pairs) if len(pair) == 2]
        ratios = [1 if a == b else a / b if b else math.inf for a, b in both]
        evidence = NO_EVIDENCE
        if ratios:
            numbers = f"{span(ratios)}; {_fewer_or_more(ratios)}"
            if len(both) < len(pairs):
                numbers += f"; at {len(pairs) - len(both)} more, a miner did not finish"
            evidence = Evidence(numbers, test(ratios), ratios)
        phrase = self._phrase(first, second, CANDIDATES)
        return self.contrast(CANDIDATES, (first, second), lambda _: evidence, aspect, phrase=phrase)


def _fewer_or_more(ratios: Sequence[float]) -> str:
    """Such as `fewer at 5 and equal at 1 of 6 thresholds`."""
    seen = {
        "fewer": sum(each < 1 for each in ratios),
        "equal": ratios.count(1),
        "more": sum(each > 1 for each in ratios),
    }
    parts = " and ".join(f"{word} at {count}" for word, count in seen.items() if count)
    return f"{parts} of {len(ratios)} thresholds"


def span(values: Sequence[float]) -> str:
    """Such as `0.552 to 0.901`."""
    return " to ".join(dict.fromkeys(rounded(end) or "∞" for end in (min(values), max(values))))


def by_ratio(pairs: Sequence[Pair], metric: str, test: Test) -> Callable[[float], Evidence]:
    apart = any(a.finished and b.finished and not in_turns(a, b) for a, b in pairs)
    remark = ", not paired by round" if apart and metric == TIME else ""
    return lambda confidence: tested(ratio(pairs, metric, confidence), test, remark)


def curves_by_dataset(samples: Iterable[Sample], design: Design) -> Iterator[Curves]:
    """Only of the points that ask the paper's question: a threshold alone, on one thread."""
    plain = [s for s in samples if s.point.threads == 1 and not s.point.parameters]
    for dataset in design.datasets:
        curves = Curves(dataset, design, [s for s in plain if s.point.dataset == dataset])
        if all(map(curves.sweep, design.miners)):
            yield curves
