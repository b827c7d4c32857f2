"""The gate: what changed between two tables of runs, and the same as text."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from hausp import InputError
from hausp.internal import suggestion
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.measuring.machine import is_named
from hausp_bench.stats.estimates import (
    FEWEST_PAIRS,
    Mean,
    average,
    independent_difference,
    significant,
    trimmed_mean,
)
from hausp_bench.stats.samples import Sample, in_turns, log_ratio, samples_of, usual_paces
from hausp_bench.study.metrics import METRICS, SECONDS, Formula, Metric, metric_named
from hausp_bench.study.runs import Answer, Run, Status
from hausp_bench.tables.formats import (
    Table,
    as_columns,
    as_markdown,
    markdown_text,
    number,
    rounded,
)

#: The chance of a false alarm in one comparison, were the noise log-normal and independent.
ALPHA = 0.05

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
    #: Whether the new side crashed, where the base did not.
    broke: bool = False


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


def _asked_for(name: str, pairs: Sequence[Pair], wording: str) -> Metric:
    """A metric that the user named. It is exact if its runs show it to be, or are whole numbers."""
    sides = [side for pair in pairs for side in pair]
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


def _judged(pairs: Sequence[Pair], tolerances: Tolerances) -> list[Metric]:
    metrics = {name: metric for name, metric in METRICS.items() if metric.regression}
    metrics |= {name: _asked_for(name, pairs, "higher") for name in tolerances.lower_is_better}
    metrics |= {name: _asked_for(name, pairs, "lower") for name in tolerances.higher_is_better}
    return list(metrics.values())


def _wrong_results(base: Sample, new: Sample) -> Iterator[str]:
    if new.failure and (not base.failure or Status.CRASH == new.failure != base.failure):
        yield f"new failure ({new.failure})"
    if _was_mended(base, new):
        return
    before, after = base.finished, new.finished
    if _differ(before, after, "digest"):
        yield "digest changed"
    elif _differ(before, after, "patterns"):
        yield "patterns changed"
    elif after and _stated(before, "digest") and not _stated(after, "digest"):
        yield "digest missing"
    elif new.answer == Answer.DIFFERS != base.answer:
        yield "the answer is wrong now"


def _was_mended(base: Sample, new: Sample) -> bool:
    """A miner that was mended may well do more work, and has another digest."""
    return (base.answer, new.answer) == (Answer.DIFFERS, Answer.AGREES)


def _worse_counts(
    base: Sample, new: Sample, metrics: Sequence[Metric], tolerances: Tolerances
) -> Iterator[str]:
    for metric in metrics:
        sign = tolerances.worse(metric)
        was, now = ([sign * value for value in side.values(metric.name)] for side in (base, new))
        if metric.exact and was and now and max(now) > max(was):
            yield metric.regression
        elif was and new.finished and not now and metric.name in tolerances.named:
            yield f"{metric.name} missing"


def _by_repeat(samples: Iterable[Sample], metric: str) -> Mean:
    """Of the means, over the points, of each one's n-th run."""
    repeats = zip(*(sample.raw.logs(metric).values() for sample in samples), strict=False)
    return trimmed_mean(map(statistics.fmean, repeats))


def _point_change(base: Sample, new: Sample, metric: Metric) -> Change:
    before, after = base.values(metric.name), new.values(metric.name)
    repeated = min(len(before), len(after)) >= FEWEST_PAIRS and not metric.exact
    return Change(
        statistics.median(before or [math.nan]),
        statistics.median(after or [math.nan]),
        log_ratio(new, base, metric.name) if repeated else None,
    )


def _miner_change(points: Sequence[tuple[Pair, Line]], metric: Metric) -> Change:
    """Geometric means. A slowdown of all a miner's points shows here when no single one can."""
    judged = [(pair, change) for pair, line in points if (change := line.changes[metric]).rise]
    if not judged:
        return Change()
    pairs, changes = zip(*judged, strict=True)
    if all(in_turns(*pair) for pair in pairs):
        rise = average([change.rise for change in changes])
    else:  # Apart, the points of one table share its drift, so they are no independent evidence.
        base, new = (_by_repeat(side, metric.name) for side in zip(*pairs, strict=True))
        rise = independent_difference(new, base)
    least = metric.resolution or math.ulp(1)
    return Change(
        statistics.geometric_mean(max(change.before, least) for change in changes),
        statistics.geometric_mean(max(change.after, least) for change in changes),
        rise,
    )


def _point(base: Sample, new: Sample, metrics: Sequence[Metric], tolerances: Tolerances) -> Line:
    changes = {metric: _point_change(base, new, metric) for metric in metrics}
    line = Line(str(base.point), changes, list(_wrong_results(base, new)))
    if not _was_mended(base, new):
        line.regressions += _worse_counts(base, new, metrics, tolerances)
    line.broke = Status.CRASH == new.failure != base.failure
    if base.failure:
        line.remarks.append(f"was {base.failure}, is {new.failure or Status.OK}")
    if wrong := [n for n, side in (("base", base), ("new", new)) if side.answer == Answer.DIFFERS]:
        line.remarks.append(f"the answer differs from the exact one in {' and '.join(wrong)}")
    return line


def _whole_miners(pairs: Sequence[Pair], lines: Sequence[Line]) -> Iterator[Line]:
    by_miner = defaultdict(list)
    for pair, line in zip(pairs, lines, strict=True):
        if line.changes[SECONDS].rise:
            by_miner[pair[0].point.miner].append((pair, line))
    for miner, own in by_miner.items():
        if len(own) > 1:
            changes = {metric: _miner_change(own, metric) for metric in lines[0].changes}
            yield Line(f"{miner}, all {len(own)} points", changes)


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


def _why_untimed(base: Sequence[Run], new: Sequence[Run], tolerances: Tolerances) -> str | None:
    machines = dict.fromkeys(run.machine for run in (*base, *new) if run.machine)
    together = _stated(base, "pairing") & _stated(new, "pairing")
    if _differ(base, new, "machine"):
        both = " and ".join(machines)
        return f"The tables are from unlike machines ({both}): only counts are judged."
    if not together and not all(map(is_named, machines)):
        return "The processor has no name, so the machines may be unlike: only counts are judged."
    return "Time and memory are shown, and not judged." if tolerances.counts_only else None


def _cautions(pairs: Sequence[Pair], points: Sequence[Line]) -> dict[str, int]:
    """How many points there are of each kind that the reader should know of."""
    timed = [pair for pair, line in zip(pairs, points, strict=True) if line.changes[SECONDS].rise]
    failed = sum(not (base.finished and new.finished) for base, new in pairs)
    few, apart = len(pairs) - failed - len(timed), sum(not in_turns(*pair) for pair in timed)
    return {
        "whose answer is wrong in the new table": sum(b.answer == Answer.DIFFERS for _, b in pairs),
        "with runs that other load disturbed": sum(a.disturbed + b.disturbed > 0 for a, b in pairs),
        "not timed, because a side failed": failed,
        f"with too few repeats (under {FEWEST_PAIRS}), judged by their counts alone": few,
        "not paced alike, whose ratio includes any change in the machine's speed": apart,
    }


def compare(
    base: Sequence[Run],
    new: Sequence[Run],
    tolerances: Tolerances,
    derived: Mapping[str, Formula] | None = None,
) -> Comparison:
    """Raises `InputError` if the tables have nothing to compare."""
    paces = usual_paces([*base, *new])
    before, after = ({s.point: s for s in samples_of(runs, derived, paces)} for runs in (base, new))
    shared = [(sample, after[point]) for point, sample in before.items() if point in after]
    pairs = [
        (a, b)
        for a, b in shared
        if not any(_differ(a.runs, b.runs, c) for c in ("provenance", "data_sha256"))
    ]
    if not pairs:
        why = "were measured on different data" if shared else "have no point in common"
        raise InputError(f"cannot compare: the tables {why}")
    metrics = _judged(pairs, tolerances)
    points = [_point(*pair, metrics, tolerances) for pair in pairs]
    if not any(a.finished and b.finished for a, b in pairs) and not any(
        p.regressions for p in points
    ):
        raise InputError(
            f"cannot compare: no point finished on both sides; {_first_failure(pairs[0])}"
        )
    miners = list(_whole_miners(pairs, points))
    counts = {
        "only in the base table": len(before) - len(shared),
        "only in the new table": len(after) - len(shared),
        "not compared, because their data differs": len(shared) - len(pairs),
        **_cautions(pairs, points),
    }
    notes = [f"Points {what}: {count}." for what, count in counts.items() if count]
    if why_not := _why_untimed(base, new, tolerances):
        notes.append(why_not)
    else:
        # The few tests of whole miners get half of the risk, undiluted by the many points.
        for family in (points, miners):
            _judge_noisy(family, tolerances, ALPHA / 2 if miners else ALPHA)
    return Comparison(points + miners, notes)


def _first_failure(pair: Pair) -> str:
    base, new = pair
    name, side = ("new", new) if base.finished else ("base", base)
    detail = f" ({side.runs[-1].detail})" if side.runs[-1].detail else ""
    return f"on the {name} side, {side.point} has the status {side.failure}{detail}"


def _row(line: Line) -> list[str]:
    verdicts = [f"REGRESSION: {what}" for what in line.regressions] + line.remarks
    cells = [line.name, "; ".join(verdicts) or "ok"]
    for metric, change in line.changes.items():
        for value in (change.before, change.after):
            cells.append(
                rounded(value) if metric.decimals is None else number(value, metric.decimals)
            )
        cells.append(number(change.ratio, 3))
    return cells


def show(comparison: Comparison, *, markdown: bool) -> str:
    header = ["point", "verdict"]
    for metric in comparison.lines[0].changes:
        header += [f"{metric.name} before", "after", "ratio"]
    table = Table("", header, list(map(_row, comparison.lines)), words=2)
    count = len(comparison.regressions)
    closing = [*comparison.notes, f"Regressions: {count}." if count else "No regression."]
    if markdown:
        return "\n\n".join([as_markdown(table), *map(markdown_text, closing)])
    return "\n".join([as_columns(table), "", *closing])
