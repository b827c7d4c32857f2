"""The gate: a pure function from two tables of runs to what changed between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hausp.errors import InputError
from hausp_bench.gate.evidence import ALPHA, FEWEST_REPEATS, p_value, significant
from hausp_bench.gate.limits import Tolerances
from hausp_bench.measuring.status import Status
from hausp_bench.records import name_point
from hausp_bench.tables.runs import POINT, failure, finished

MEASURES = {"seconds": "slower", "peak_mib": "more memory"}
_RESOLUTION = {"seconds": 1e-4, "peak_mib": 0.1}


class Change(NamedTuple):
    before: float
    after: float

    @property
    def ratio(self) -> float:
        return self.after / self.before if self.before > 0 else math.nan


@dataclass
class Line:
    """One point, or all the points of one miner together."""

    name: str
    changes: dict[str, Change]
    #: For each measure, the logarithms by repeat, before and after. Empty if not to be judged.
    samples: dict[str, tuple[pd.Series[float], pd.Series[float]]] = field(default_factory=dict)
    regressions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Comparison(NamedTuple):
    lines: list[Line]
    notes: list[str]

    @property
    def regressions(self) -> list[str]:
        return [f"{line.name}: {what}" for line in self.lines for what in line.regressions]


def _differ(base: pd.DataFrame, new: pd.DataFrame, column: str) -> bool:
    """Whether both tables state this column, and not alike."""
    before, after = ({v for v in rows[column].dropna() if v != ""} for rows in (base, new))
    return bool(before and after and before != after)


def _exact_regressions(base: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    before, after = failure(base), failure(new)
    if after and (not before or Status.CRASH == after != before):
        yield f"new failure ({after})"
    base, new = finished(base), finished(new)
    if _differ(base, new, "digest"):
        yield "digest changed"
    elif _differ(base, new, "patterns"):
        yield "patterns changed"
    elif len(new) and base["digest"].ne("").any() and new["digest"].eq("").all():
        yield "digest missing"
    if new["candidates"].max() > base["candidates"].max():
        yield "more candidates"


def _logs(rows: pd.DataFrame, measure: str) -> pd.Series[float]:
    values = rows.set_index("repeat")[measure].dropna().clip(lower=_RESOLUTION[measure])
    return pd.Series(np.log(values)).groupby(level=0).mean()


def _point(name: str, base: pd.DataFrame, new: pd.DataFrame) -> Line:
    before, after = finished(base), finished(new)
    shown = (*MEASURES, "candidates")
    line = Line(name, {m: Change(before[m].median(), after[m].median()) for m in shown})
    line.regressions += _exact_regressions(base, new)
    if failure(base):
        line.remarks.append(f"was {failure(base)}, is {failure(new) or Status.OK}")
    for measure in MEASURES:
        sides = _logs(before, measure), _logs(after, measure)
        if min(map(len, sides)) >= FEWEST_REPEATS:
            line.samples[measure] = sides
    return line


def _whole_miner(name: str, points: list[Line]) -> Line:
    """Geometric means. A slowdown of all a miner's points shows here when no single one can."""
    line = Line(f"{name}, all {len(points)} points", {})
    for measure in MEASURES:
        if sides := [point.samples[measure] for point in points if measure in point.samples]:
            before, after = (pd.concat(s, axis=1, join="inner") for s in zip(*sides, strict=True))
            line.samples[measure] = before.mean(axis=1), after.mean(axis=1)
            line.changes[measure] = Change(*(math.exp(s.median().mean()) for s in (before, after)))
    return line


def _judge_timings(lines: list[Line], tolerances: Tolerances, alpha: float, paired: bool) -> None:
    floors = {"seconds": tolerances.min_seconds, "peak_mib": tolerances.min_mib}
    tests = [(line, measure) for line in lines for measure in line.samples]
    evident = significant([p_value(*line.samples[m], paired=paired) for line, m in tests], alpha)
    for (line, measure), is_evident in zip(tests, evident, strict=True):
        before, after = line.changes[measure]
        if after > before * tolerances.ratio and after - before > floors[measure]:
            if is_evident:
                line.regressions.append(MEASURES[measure])
            else:
                line.remarks.append(f"{MEASURES[measure]}, but within the noise")


def _by_point(runs: pd.DataFrame) -> dict[Any, pd.DataFrame]:
    return dict(list(runs.groupby(POINT, sort=False)))


def compare(base: pd.DataFrame, new: pd.DataFrame, tolerances: Tolerances) -> Comparison:
    """Raises `InputError` if the tables have nothing to compare."""
    before, after = _by_point(base), _by_point(new)
    shared = [key for key in before if key in after]
    comparable = [
        key
        for key in shared
        if not any(_differ(before[key], after[key], c) for c in ("provenance", "data_sha256"))
    ]
    if not comparable:
        why = "were measured on different data" if shared else "have no point in common"
        raise InputError(f"cannot compare: the tables {why}")
    points = {
        k: _point(name_point(dict(zip(POINT, k, strict=True))), before[k], after[k])
        for k in comparable
    }
    untimed = sum(not line.samples for line in points.values())
    counts = {
        "only in the base table": len(before) - len(shared),
        "only in the new table": len(after) - len(shared),
        "not compared, because their data differs": len(shared) - len(comparable),
        f"with too few repeats (under {FEWEST_REPEATS}), judged by their counts alone": untimed,
    }
    notes = [f"Points {what}: {count}." for what, count in counts.items() if count]

    lines, miners = list(points.values()), []
    for miner in dict.fromkeys(key[1] for key in comparable):
        if (
            len(own := [line for key, line in points.items() if key[1] == miner and line.samples])
            > 1
        ):
            miners.append(_whole_miner(miner, own))
    if _differ(base, new, "machine"):
        machines = " and ".join(dict.fromkeys([*base["machine"], *new["machine"]]))
        notes.append(f"The tables are from unlike machines ({machines}): only counts are judged.")
    elif tolerances.counts_only:
        notes.append("Time and memory are shown, and not judged.")
    else:
        pairings = {*base["pairing"], *new["pairing"]}
        paired = len(pairings) == 1 and pairings != {""}
        # The few tests of whole miners get half of the risk, undiluted by the many points.
        for family in (lines, miners):
            _judge_timings(family, tolerances, ALPHA / 2 if miners else ALPHA, paired)
    return Comparison(lines + miners, notes)
