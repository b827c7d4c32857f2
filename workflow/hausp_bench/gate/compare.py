"""The gate: from two tables of runs to a verdict on each point and each miner."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hausp import InputError
from hausp.internal import suggestion
from hausp_bench.gate.answers import newly_crashes, was_mended, wrong_results
from hausp_bench.gate.changes import Change, miner_change, point_change, values_of
from hausp_bench.gate.pairs import Obstacle, Pair, Pairing, answered, pair_up
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.gate.unjudged import Unjudged, unjudged_parts
from hausp_bench.stats.estimates import significant
from hausp_bench.stats.samples import in_turns
from hausp_bench.study.metrics import INSTRUCTIONS, METRICS, SECONDS, Formula, Metric, metric_named
from hausp_bench.study.runs import Answer, Run, Status

#: The chance of a false alarm in one comparison, were the noise log-normal and independent.
ALPHA = 0.05
_FEWER_INSTRUCTIONS = "fewer instructions"


@dataclass
class Line:
    """One point, or all the points of one miner together."""

    name: str
    changes: dict[Metric, Change]
    regressions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    #: Whether the new side crashed, where the base did not.
    broke: bool = False


class Comparison(NamedTuple):
    lines: list[Line]
    notes: list[str]
    #: How many points the base table has, and how many of them were judged at least in part.
    points: int
    judged: int
    #: For how many points each thing was left out.
    unjudged: Counter[Unjudged]

    @property
    def regressions(self) -> list[str]:
        return [f"{line.name}: {what}" for line in self.lines for what in line.regressions]

    @property
    def is_complete(self) -> bool:
        return all(each.excused for each in self.unjudged)


def _asked_for(name: str, pairs: Sequence[Pair], wording: str) -> Metric:
    """A metric that the user named. It is exact if its runs show it to be, or are whole numbers."""
    sides = [side for pair in pairs for side in pair.sides]
    series = [values for side in sides if (values := side.values(name))]
    if not series:
        known = {*METRICS, *sides[0].derived, *(n for s in sides for n in s.first.extracted)}
        hint = "no run reports it" if name in known else suggestion(name, sorted(known))
        raise InputError(f"cannot judge {name!r}; {hint}")
    metric = metric_named(name)
    if name not in METRICS and all(len(set(values)) == 1 for values in series):
        repeated = any(len(values) > 1 for values in series)
        metric = replace(metric, exact=repeated or all(v[0] == round(v[0]) for v in series))
    if not metric.exact and min(map(min, series)) < 0:
        raise InputError(f"cannot judge {name!r} by a ratio, as it varies and can be negative")
    return replace(metric, regression=f"{wording} {name}")


def judged_metrics(pairs: Sequence[Pair], tolerances: Tolerances) -> list[Metric]:
    metrics = {name: metric for name, metric in METRICS.items() if metric.regression}
    metrics |= {name: _asked_for(name, pairs, "higher") for name in tolerances.lower_is_better}
    metrics |= {name: _asked_for(name, pairs, "lower") for name in tolerances.higher_is_better}
    if any(side.counted for pair in pairs for side in pair.sides):
        metrics[INSTRUCTIONS.name] = INSTRUCTIONS
    return list(metrics.values())


def _judge_counts(pair: Pair, line: Line, tolerances: Tolerances) -> None:
    for metric, change in line.changes.items():
        sign = tolerances.worse(metric)
        was, now = ([sign * value for value in values_of(side, metric)] for side in pair.sides)
        is_required = metric.exact or metric.name in tolerances.named
        if metric == INSTRUCTIONS:
            if change.has_evidence and change.ratio > tolerances.instructions_ratio:
                line.regressions.append("more instructions")
            elif change.has_evidence and change.ratio < 1 / tolerances.instructions_ratio:
                line.remarks.append(_FEWER_INSTRUCTIONS)
        elif metric.exact and was and now and max(now) > max(was):
            line.regressions.append(metric.regression)
        elif was and not now and pair.new.finished and is_required:
            line.regressions.append(f"{metric.name} missing")


def _named(name: str, label: str) -> str:
    return f"{name} ({label})" if label else name


def _point(pair: Pair, metrics: Sequence[Metric], tolerances: Tolerances) -> Line:
    base, new, label = pair
    changes = {metric: point_change(pair, metric) for metric in metrics}
    line = Line(_named(str(base.point), label), changes, list(wrong_results(pair)))
    line.broke = newly_crashes(pair)
    if was_mended(pair):
        line.remarks.append("the answer was mended, so its counts may rise")
    else:
        _judge_counts(pair, line, tolerances)
    if base.failure:
        line.remarks.append(f"was {base.failure}, is {new.failure or Status.OK}")
    if wrong := [n for n, side in (("base", base), ("new", new)) if side.answer == Answer.DIFFERS]:
        line.remarks.append(f"the answer differs from the exact one in {' and '.join(wrong)}")
    return line


def _whole_miners(pairs: Sequence[Pair], lines: Sequence[Line]) -> Iterator[Line]:
    by_miner = defaultdict(list)
    for pair, line in zip(pairs, lines, strict=True):
        if line.changes[SECONDS].rise:
            by_miner[pair.base.point.miner, pair.label].append((pair, line))
    for (miner, label), own in by_miner.items():
        if len(own) > 1:
            changes = {
                metric: miner_change(((pair, line.changes[metric]) for pair, line in own), metric)
                for metric in lines[0].changes
            }
            yield Line(_named(f"{miner}, all {len(own)} points", label), changes)


def _judge_noisy(lines: list[Line], tolerances: Tolerances, alpha: float) -> None:
    tests = [
        (
            line,
            metric,
            change,
            change.rise._replace(value=tolerances.worse(metric) * change.rise.value),
        )
        for line in lines
        for metric, change in line.changes.items()
        if change.rise
    ]
    evident = significant([worsening.p_above_zero() for *_, worsening in tests], alpha)
    for (line, metric, change, worsening), is_evident in zip(tests, evident, strict=True):
        if math.exp(worsening.value) <= tolerances.ratio:
            continue
        floor = tolerances.floor(metric)
        if floor and abs(change.before * (change.ratio - 1)) <= floor:
            if is_evident:
                line.remarks.append(f"{metric.regression}, but by under {floor:g} {metric.unit}")
        elif is_evident:
            line.regressions.append(metric.regression)
        else:
            line.remarks.append(f"{metric.regression}, but within the noise")


def _hold_time_against_count(line: Line, tolerances: Tolerances) -> None:
    """Such a rise is a false alarm, or is from what a count cannot see, such as cache misses."""
    time, count = line.changes[SECONDS], line.changes.get(INSTRUCTIONS, Change())
    rose = time.rise and time.ratio > tolerances.ratio and time.interval.low > 1
    if rose and count.has_evidence and count.ratio <= tolerances.instructions_ratio:
        line.remarks.append("time rose, but instructions did not")


def _notes(pairing: Pairing, points: Sequence[Line]) -> Iterator[str]:
    """How many points there are of each kind that the reader should know of."""
    judged = list(zip(pairing.pairs, points, strict=True))
    kinds = {
        "only in the new table": pairing.only_in_new,
        "whose answer is wrong in the new table": sum(
            pair.new.answer == Answer.DIFFERS for pair in pairing.pairs
        ),
        "with runs that other load disturbed": sum(
            pair.base.disturbed + pair.new.disturbed > 0 for pair in pairing.pairs
        ),
        "not timed, because a side failed": sum(
            not (pair.base.finished and pair.new.finished) for pair in pairing.pairs
        ),
        "whose instructions are counted in the new table only": sum(
            bool(pair.new.counted) and not pair.base.counted for pair in pairing.pairs
        ),
        "with fewer instructions, where a rise would pass until you refresh the baseline": sum(
            _FEWER_INSTRUCTIONS in line.remarks and not pair.measured_together
            for pair, line in judged
        ),
        "not paced alike, whose ratio includes any change in the machine's speed": sum(
            bool(line.changes[SECONDS].rise) and not in_turns(*pair.sides) for pair, line in judged
        ),
    }
    return (f"Points {what}: {count}." for what, count in kinds.items() if count)


def _unjudged(
    pairing: Pairing, points: Sequence[Line], tolerances: Tolerances
) -> Counter[Unjudged]:
    whole = {
        Unjudged("", Obstacle("only in the base table")): pairing.only_in_base,
        Unjudged("", Obstacle("their data differs")): pairing.on_other_data,
    }
    parts = dict.fromkeys(
        (pair.base.point, part)
        for pair, line in zip(pairing.pairs, points, strict=True)
        for part in unjudged_parts(pair, line.changes, tolerances)
    )
    return Counter(whole) + Counter(part for _, part in parts)


def check_some_point_finished(pairs: Sequence[Pair]) -> None:
    if any(answered(pair.base) and answered(pair.new) for pair in pairs):
        return
    name, side = ("new", pairs[0].new) if answered(pairs[0].base) else ("base", pairs[0].base)
    last = (side.runs or side.untimed)[-1]
    raise InputError(
        f"cannot compare: no point finished on both sides; on the {name} side, {side.point} has "
        f"the status {_named(last.status, last.detail)}"
    )


def compare(
    base: Sequence[Run],
    new: Sequence[Run],
    tolerances: Tolerances,
    derived: Mapping[str, Formula] | None = None,
) -> Comparison:
    """Raises `InputError` if the tables have nothing to compare."""
    pairing = pair_up(base, new, derived)
    if not (pairs := pairing.pairs):
        if pairing.on_other_data:
            raise InputError("cannot compare: the tables were measured on different data")
        raise InputError("cannot compare: the tables have no point in common")
    metrics = judged_metrics(pairs, tolerances)
    points = [_point(pair, metrics, tolerances) for pair in pairs]
    if not any(line.regressions for line in points):
        check_some_point_finished(pairs)
    miners = list(_whole_miners(pairs, points))
    if not tolerances.counts_only:
        # The few tests of whole miners get half of the risk, undiluted by the many points.
        for family in (points, miners):
            _judge_noisy(family, tolerances, ALPHA / 2 if miners else ALPHA)
    for line in points + miners:
        _hold_time_against_count(line, tolerances)
    return Comparison(
        lines=points + miners,
        notes=list(_notes(pairing, points)),
        points=pairing.points,
        judged=len({pair.base.point for pair in pairs}),
        unjudged=_unjudged(pairing, points, tolerances),
    )
