"""The gate: what changed between two tables of runs, and the same as text."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from hausp import InputError
from hausp_bench.gate.command import Tolerances
from hausp_bench.measuring.machine import is_named
from hausp_bench.stats.estimates import (
    FEWEST_PAIRS,
    Mean,
    average,
    difference,
    significant,
    trimmed_mean,
    weighted_sum,
)
from hausp_bench.stats.samples import Sample, by_point, in_turns
from hausp_bench.study.metrics import METRICS, SECONDS, Metric
from hausp_bench.study.runs import Answer, Run, Status
from hausp_bench.tables.formats import Table, as_columns, as_markdown, markdown_text, number

#: The chance of a false alarm in one comparison, were the noise log-normal and independent.
ALPHA = 0.05
_JUDGED = [metric for metric in METRICS.values() if metric.regression]

Pair: TypeAlias = tuple[Sample, Sample]


class Change(NamedTuple):
    before: float = math.nan
    after: float = math.nan
    #: The logarithm of after over before, if there are enough repeats to judge it.
    rise: Mean | None = None

    @property
    def ratio(self) -> float:
        if self.rise:
            return math.exp(self.rise.value)
        return self.after / self.before if self.before > 0 else math.nan


@dataclass
class Line:
    """One point, or all the points of one miner together."""

    name: str
    changes: dict[Metric, Change]
    regressions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Comparison(NamedTuple):
    lines: list[Line]
    notes: list[str]

    @property
    def regressions(self) -> list[str]:
        return [f"{line.name}: {what}" for line in self.lines for what in line.regressions]


def _stated(runs: Iterable[Run], column: str) -> set[object]:
    return {getattr(run, column) for run in runs} - {None, ""}


def _differ(base: Iterable[Run], new: Iterable[Run], column: str) -> bool:
    """Whether both state this column, and not alike."""
    before, after = _stated(base, column), _stated(new, column)
    return bool(before and after and before != after)


def _exact_regressions(base: Sample, new: Sample) -> Iterator[str]:
    if new.failure and (not base.failure or Status.CRASH == new.failure != base.failure):
        yield f"new failure ({new.failure})"
    before, after = base.finished, new.finished
    if (base.answer, new.answer) == (Answer.DIFFERS, Answer.AGREES):
        return  # A miner that was mended may well do more work, and has another digest.
    if _differ(before, after, "digest"):
        yield "digest changed"
    elif _differ(before, after, "patterns"):
        yield "patterns changed"
    elif after and _stated(before, "digest") and not _stated(after, "digest"):
        yield "digest missing"
    elif new.answer == Answer.DIFFERS != base.answer:
        yield "the answer is wrong now"
    for metric in _JUDGED:
        was, now = base.values(metric.name), new.values(metric.name)
        if metric.exact and was and now and max(now) > max(was):
            yield metric.regression


def _by_repeat(samples: Sequence[Sample], metric: Metric) -> Mean:
    """Of the means, over the points, of each one's n-th run."""
    repeats = zip(*(sample.logs(metric.name).values() for sample in samples), strict=False)
    return trimmed_mean(map(statistics.fmean, repeats))


def _change(pairs: Sequence[Pair], metric: Metric) -> Change:
    """Geometric means. A slowdown of all a miner's points shows here when no single one can."""
    judged = [p for p in pairs if min(len(side.values(metric.name)) for side in p) >= FEWEST_PAIRS]
    if not judged or metric.exact:
        was, now = (side.median(metric.name) for side in pairs[0])
        return Change(was, now) if len(pairs) == 1 else Change()
    name, (base, new) = metric.name, zip(*judged, strict=True)
    if all(in_turns(*pair) for pair in judged):
        rise = average([difference(b.logs(name), a.logs(name)) for a, b in judged])
    else:  # Apart, the points of one table share its drift, so they are no independent evidence.
        rise = weighted_sum([_by_repeat(new, metric), _by_repeat(base, metric)], [1, -1])
    medians = ([statistics.median(s.logs(name).values()) for s in side] for side in (base, new))
    before, after = (math.exp(statistics.fmean(side)) for side in medians)
    return Change(before, after, rise)


def _point(base: Sample, new: Sample) -> Line:
    changes = {metric: _change([(base, new)], metric) for metric in _JUDGED}
    line = Line(str(base.point), changes, list(_exact_regressions(base, new)))
    if base.failure:
        line.remarks.append(f"was {base.failure}, is {new.failure or Status.OK}")
    if wrong := [n for n, side in (("base", base), ("new", new)) if side.answer == Answer.DIFFERS]:
        line.remarks.append(f"the answer differs from the exact one in {' and '.join(wrong)}")
    return line


def _whole_miners(pairs: Sequence[Pair]) -> Iterator[Line]:
    for miner in dict.fromkeys(base.point.miner for base, _ in pairs):
        own = [p for p in pairs if p[0].point.miner == miner and _change([p], SECONDS).rise]
        if len(own) > 1:
            yield Line(f"{miner}, all {len(own)} points", {m: _change(own, m) for m in _JUDGED})


def _judge_timings(lines: list[Line], tolerances: Tolerances, alpha: float) -> None:
    tests = [(line, m, c, c.rise) for line in lines for m, c in line.changes.items() if c.rise]
    evident = significant([rise.p_above_zero() for *_, rise in tests], alpha)
    for (line, metric, change, _), is_evident in zip(tests, evident, strict=True):
        growth = change.before * (change.ratio - 1)
        if change.ratio > tolerances.ratio and growth > tolerances.floor(metric):
            if is_evident:
                line.regressions.append(metric.regression)
            else:
                line.remarks.append(f"{metric.regression}, but within the noise")


def _why_untimed(base: Sequence[Run], new: Sequence[Run], tolerances: Tolerances) -> str | None:
    machines = dict.fromkeys(run.machine for run in (*base, *new) if run.machine)
    together = _stated(base, "pairing") & _stated(new, "pairing")
    if _differ(base, new, "machine"):
        both = " and ".join(machines)
        return f"The tables are from unlike machines ({both}): only counts are judged."
    if not together and not all(map(is_named, machines)):
        return "The processor has no name, so the machines may be unlike: only counts are judged."
    return "Time and memory are shown, and not judged." if tolerances.counts_only else None


def compare(base: Sequence[Run], new: Sequence[Run], tolerances: Tolerances) -> Comparison:
    """Raises `InputError` if the tables have nothing to compare."""
    before, after = by_point(base), by_point(new)
    shared = [(sample, after[point]) for point, sample in before.items() if point in after]
    pairs = [
        (a, b)
        for a, b in shared
        if not any(_differ(a.runs, b.runs, c) for c in ("provenance", "data_sha256"))
    ]
    if not pairs:
        why = "were measured on different data" if shared else "have no point in common"
        raise InputError(f"cannot compare: the tables {why}")
    points, miners = [_point(*pair) for pair in pairs], list(_whole_miners(pairs))
    counts = {
        "only in the base table": len(before) - len(shared),
        "only in the new table": len(after) - len(shared),
        "not compared, because their data differs": len(shared) - len(pairs),
        "whose answer is wrong in the new table": sum(b.answer == Answer.DIFFERS for _, b in pairs),
        "with runs that other load disturbed": sum(
            bool(a.disturbed + b.disturbed) for a, b in pairs
        ),
        f"with too few repeats (under {FEWEST_PAIRS}), judged by their counts alone": sum(
            not line.changes[SECONDS].rise for line in points
        ),
    }
    notes = [f"Points {what}: {count}." for what, count in counts.items() if count]
    if why_not := _why_untimed(base, new, tolerances):
        notes.append(why_not)
    else:
        # The few tests of whole miners get half of the risk, undiluted by the many points.
        for family in (points, miners):
            _judge_timings(family, tolerances, ALPHA / 2 if miners else ALPHA)
    return Comparison(points + miners, notes)


def _row(line: Line) -> list[str]:
    verdicts = [f"REGRESSION: {what}" for what in line.regressions] + line.remarks
    cells = [line.name, "; ".join(verdicts) or "ok"]
    for metric, change in line.changes.items():
        cells += [number(value, metric.decimals or 0) for value in (change.before, change.after)]
        cells.append(number(change.ratio, 2))
    return cells


def show(comparison: Comparison, *, markdown: bool) -> str:
    header = [name for m in _JUDGED for name in (f"{m.unit or m.name} before", "after", "ratio")]
    table = Table("", ["point", "verdict", *header], list(map(_row, comparison.lines)), words=2)
    count = len(comparison.regressions)
    closing = [*comparison.notes, f"Regressions: {count}." if count else "No regression."]
    if markdown:
        return "\n\n".join([as_markdown(table), *map(markdown_text, closing)])
    return "\n".join([as_columns(table), "", *closing])
