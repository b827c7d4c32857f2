"""What the base table holds and the gate could not judge. A pass means no more than the rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hausp_bench.gate.changes import Change, is_noisy, values_of
from hausp_bench.gate.pairs import OTHER_TOOLCHAIN, Obstacle, Pair, answered, stated
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.stats.estimates import FEWEST_PAIRS
from hausp_bench.study.metrics import INSTRUCTIONS, PEAK_MIB, SECONDS, Metric
from hausp_bench.study.runs import Status

_WORDS = {SECONDS: "time", PEAK_MIB: "memory"}


class Unjudged(NamedTuple):
    """A part of a point, such as `time and memory`. Without a part, the whole point."""

    part: str
    obstacle: Obstacle
    #: Whether `--complete` lets it pass.
    excused: bool = False


def _noisy_parts(
    pair: Pair, changes: Mapping[Metric, Change], tolerances: Tolerances
) -> Iterator[Unjudged]:
    lacking = [
        metric
        for metric, change in changes.items()
        if is_noisy(metric)
        and values_of(pair.base, metric)
        and (tolerances.counts_only or not change.rise)
    ]
    if not lacking:
        return
    if tolerances.counts_only:
        obstacle = Obstacle("--counts-only")
    elif not any(values_of(pair.new, metric) for metric in lacking):
        obstacle = Obstacle("not in the new table")
    else:
        obstacle = pair.time_obstacle or Obstacle(f"too few repeats, under {FEWEST_PAIRS}")
    part = " and ".join(_WORDS.get(metric, metric.name) for metric in lacking)
    yield Unjudged(part, obstacle, excused=tolerances.counts_only)


def unjudged_parts(
    pair: Pair, changes: Mapping[Metric, Change], tolerances: Tolerances
) -> Iterator[Unjudged]:
    before, after = map(answered, pair.sides)
    if not before:  # A limit is a result, and has been judged. A crash is none.
        obstacle = Obstacle(f"{pair.base.failure or 'no result'} in the base table")
        is_limit = pair.base.failure not in (Status.CRASH, None)
        yield Unjudged("all but the status", obstacle, excused=is_limit)
    elif not after:
        obstacle = Obstacle(f"{pair.new.failure or 'no result'} in the new table")
        yield Unjudged("all but the status", obstacle)
    else:
        if stated(before, "patterns") and not (stated(after, "patterns") | stated(after, "digest")):
            yield Unjudged("the answer", Obstacle("not in the new table"))
        yield from _noisy_parts(pair, changes, tolerances)
        if pair.base.counted and (why := pair.count_obstacle):
            excused = tolerances.any_toolchain and why.reason == OTHER_TOOLCHAIN
            yield Unjudged(INSTRUCTIONS.name, why, excused)
