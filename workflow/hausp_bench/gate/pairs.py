"""Which sample of one table is held against which of the other, and what may be judged of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hausp_bench.measuring.machine import is_named
from hausp_bench.stats.samples import Sample, samples_of, usual_paces
from hausp_bench.study.metrics import Formula
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Conditions, Run, Status

OTHER_TOOLCHAIN = "unlike toolchains"
#: The conditions by which a sample chooses its partner, the weightiest first.
_LIKENESS = ("machine", "clock", "cores", "timing", "code")


class Obstacle(NamedTuple):
    """Why something cannot be judged: in a few words, and in particular."""

    reason: str
    detail: str = ""


def stated(runs: Iterable[Run], column: str) -> set[object]:
    return {getattr(run, column) for run in runs} - {None, ""}


def differ(base: Iterable[Run], new: Iterable[Run], column: str) -> bool:
    """Whether both sides state this column, and not alike."""
    before, after = stated(base, column), stated(new, column)
    return bool(before and after and before != after)


def answered(sample: Sample) -> list[Run]:
    """The runs that gave an answer, whether they were timed or not."""
    return [run for run in (*sample.runs, *sample.untimed) if run.status == Status.OK]


def _tools(sample: Sample) -> set[str]:
    return {tool for run in sample.counted for tool in run.toolchain.split("; ")}


class Pair(NamedTuple):
    """Two samples of one point on the same data."""

    base: Sample
    new: Sample
    #: What tells it from the point's other pairs, if there are any.
    label: str = ""

    @property
    def sides(self) -> tuple[Sample, Sample]:
        return self.base, self.new

    @property
    def measured_together(self) -> bool:
        return bool(stated(self.base.runs, "pairing") & stated(self.new.runs, "pairing"))

    @property
    def time_obstacle(self) -> Obstacle | None:
        """What keeps the two sides' times and memory from being compared."""

        def cores(conditions: Conditions) -> str:
            return f"{conditions.cores:g}" if conditions.cores else ""

        base, new = self.base.conditions, self.new.conditions
        for reason, before, after in (
            ("unlike machines", base.machine, new.machine),
            ("unlike clocks", base.clock, new.clock),
            ("unlike numbers of usable cores", cores(base), cores(new)),
        ):
            if before and after and before != after:
                return Obstacle(reason, f"{before} in the base table, and {after} in the new one")
        if not (self.measured_together or (is_named(base.machine) and is_named(new.machine))):
            return Obstacle("a processor without a name", "the machines may be unlike")
        return None

    @property
    def count_obstacle(self) -> Obstacle | None:
        """What keeps the two sides' counts of instructions from being compared."""
        for name, side in (("base", self.base), ("new", self.new)):
            if not side.counted:
                return Obstacle(f"not counted in the {name} table")
            if problem := side.count_problem:
                return Obstacle("no steady count", f"{side.point}, in the {name} table: {problem}")
        before, after = map(_tools, self.sides)
        if before == after:
            return None
        was, now = (", ".join(sorted(own)) or "none" for own in (before - after, after - before))
        return Obstacle(OTHER_TOOLCHAIN, f"{was} in the base table, and {now} in the new one")


class Pairing(NamedTuple):
    pairs: list[Pair]
    #: How many points the base table has.
    points: int
    only_in_base: int
    only_in_new: int
    #: Points with a sample in the base table whose data the new table has no run on.
    on_other_data: int


def _same_data(base: Sample, new: Sample) -> bool:
    return not any(differ([base.first], [new.first], c) for c in ("provenance", "data_sha256"))


def _partners(sample: Sample, others: Sequence[Sample]) -> list[Sample]:
    """The other samples on the same data whose conditions are most like this one's."""

    def likeness(other: Sample) -> list[bool]:
        return [getattr(sample.conditions, c) == getattr(other.conditions, c) for c in _LIKENESS]

    able = [other for other in others if _same_data(sample, other)]
    best = max(map(likeness, able), default=None)
    return [other for other in able if likeness(other) == best]


def _label(pair: Pair, pairs: Sequence[Pair]) -> str:
    """The conditions in which the point's pairs differ."""

    def shown(each: Pair, condition: str) -> str:
        values = (str(getattr(side.conditions, condition) or "unstated") for side in each.sides)
        return " to ".join(dict.fromkeys(values))

    varied = [c for c in _LIKENESS if len({shown(each, c) for each in pairs}) > 1]
    return "; ".join(f"{condition} {shown(pair, condition)}" for condition in varied)


def _pairs_of_a_point(before: Sequence[Sample], after: Sequence[Sample]) -> Iterator[Pair]:
    """Each sample of either table meets its partners, so none is pooled and none is passed over."""
    pairs = [
        Pair(base, new)
        for base in before
        for new in after
        if new in _partners(base, after) or base in _partners(new, before)
    ]
    return (pair._replace(label=_label(pair, pairs)) for pair in pairs)


def pair_up(
    base: Sequence[Run], new: Sequence[Run], derived: Mapping[str, Formula] | None = None
) -> Pairing:
    paces = usual_paces([*base, *new])

    def by_point(runs: Sequence[Run]) -> dict[Point, list[Sample]]:
        samples = defaultdict(list)
        for sample in samples_of(runs, derived, paces):
            samples[sample.point].append(sample)
        return samples

    before, after = by_point(base), by_point(new)
    shared = [point for point in before if point in after]
    return Pairing(
        pairs=[pair for point in shared for pair in _pairs_of_a_point(before[point], after[point])],
        points=len(before),
        only_in_base=len(before) - len(shared),
        only_in_new=len(after) - len(shared),
        on_other_data=sum(not all(_partners(s, after[p]) for s in before[p]) for p in shared),
    )
