"""What one commit did to each miner: its step from its predecessor, and its total from the start.

The total is measured against the start itself. A product of steps would add up their errors.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hausp_bench.gate.answers import changed_answer, new_failure, was_mended
from hausp_bench.gate.changes import Change, geometric_change, miner_change, point_change
from hausp_bench.gate.commits import Commit, CommitStatus, Visit
from hausp_bench.gate.compare import judged_metrics
from hausp_bench.gate.pairs import Pair, pair_up
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.stats.estimates import Estimate
from hausp_bench.study.metrics import INSTRUCTIONS, Metric
from hausp_bench.study.runs import Run

#: Stricter than the intervals that are shown, as a history has many steps that could mislead.
_CONFIDENCE = 0.99


class MetricStep(NamedTuple):
    """Ratios of geometric means over a miner's points."""

    miner: str
    metric: Metric
    step: Estimate
    total: Estimate
    #: How many points the step is over.
    points: int
    #: Whether the step is past its tolerance, and is no noise.
    is_real: bool


class CommitSteps(NamedTuple):
    commit: Commit
    previous: Commit
    status: CommitStatus
    machine: str
    steps: list[MetricStep]
    #: By miner, how its answers changed, and which of its points began or ceased to fail.
    answers: dict[str, str]
    failures: dict[str, str]
    #: Why a metric could not be judged at some point.
    obstacles: list[str]


def _is_beyond(change: Change, ratio: float) -> bool:
    return change.ratio > ratio or change.ratio < 1 / ratio


def _is_real(whole: Change, points: Sequence[Change], metric: Metric, limits: Tolerances) -> bool:
    if whole.rise:
        _, low, high = whole.rise.interval(_CONFIDENCE)
        is_large = abs(whole.before * (whole.ratio - 1)) > limits.floor(metric)
        return (low > 0 or high < 0) and is_large and _is_beyond(whole, limits.ratio)
    judged = [change for change in points if change.has_evidence]
    if metric == INSTRUCTIONS:
        return any(_is_beyond(change, limits.instructions_ratio) for change in judged)
    return any(change.before != change.after for change in judged)


def _metric_step(
    miner: str, metric: Metric, steps: Sequence[Pair], totals: Sequence[Pair], limits: Tolerances
) -> MetricStep:
    """Runs that are too few for an interval still give a ratio, which is never called real."""

    def over(pairs: Sequence[Pair]) -> tuple[Change, list[Change], int]:
        points = [point_change(pair, metric) for pair in pairs]
        whole = miner_change(zip(pairs, points, strict=True), metric)
        if whole.has_evidence or metric == INSTRUCTIONS:
            return whole, points, sum(change.has_evidence for change in points)
        known = [change for change in points if change.ratio > 0]
        return geometric_change(known, metric), points, len(known)

    (step, points, count), (total, *_) = over(steps), over(totals)
    is_real = _is_real(step, points, metric, limits)
    return MetricStep(miner, metric, step.interval, total.interval, count, is_real)


def _by_miner(base: Sequence[Run], new: Sequence[Run]) -> dict[str, list[Pair]]:
    pairs = defaultdict(list)
    for pair in pair_up(base, new).pairs:
        pairs[pair.base.point.miner].append(pair)
    return pairs


def _tally(events: Sequence[str]) -> str:
    """Each is of one point, and may be empty."""
    counts = Counter(filter(None, events))
    return ", ".join(f"{what} at {n} of {len(events)} points" for what, n in counts.items())


def _answer_event(pair: Pair) -> str:
    if was_mended(pair):
        return "the answer was mended"
    return changed_answer(pair) and "the answer changed"


def _failure_event(pair: Pair) -> str:
    ended = pair.base.failure and not pair.new.failure
    return f"no more {pair.base.failure}" if ended else new_failure(pair)


def _obstacles(pairs: Sequence[Pair]) -> Iterator[str]:
    for pair in pairs:
        if pair.new.counted and not pair.new.failure and (why := pair.count_obstacle):
            yield why.detail or why.reason


def steps_of(visit: Visit, limits: Tolerances) -> CommitSteps:
    runs = visit.runs
    steps = _by_miner(runs.previous, runs.own)
    totals = _by_miner(runs.start, runs.own) if runs.start else steps
    found = (
        _metric_step(miner, metric, pairs, totals[miner], limits)
        for miner, pairs in steps.items()
        for metric in judged_metrics(pairs, limits)
    )
    return CommitSteps(
        commit=visit.commit,
        previous=visit.previous,
        status=runs.status,
        machine=runs.own[0].machine if runs.own else "",
        steps=[step for step in found if step.points or step.total.value > 0],
        answers={m: t for m, own in steps.items() if (t := _tally([*map(_answer_event, own)]))},
        failures={m: t for m, own in steps.items() if (t := _tally([*map(_failure_event, own)]))},
        obstacles=[text for pairs in steps.values() for text in _obstacles(pairs)],
    )
