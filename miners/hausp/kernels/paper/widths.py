"""The engine's width sums (RSU and TRSU, RSAU and TRSAU), which decide on the candidates."""

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.keys import i_extension, s_extension
from hausp.kernels.layout import Array, Record, Thresholds
from hausp.kernels.paper.bounds import best_average, bound_for, trsau
from hausp.kernels.paper.layout import ENDS_I_EXTENSION, ENDS_S_EXTENSION, EngineWork
from hausp.kernels.paper.rules import Bound, Cut
from hausp.kernels.paper.sums import look_ahead, new_stamp
from hausp.kernels.scans import next_sequence


@inline
def prefetch_sequence(ends: Array, first: int, node: Record, work: EngineWork) -> None:
    coming = look_ahead(work.entries, ends, first, node)
    prefetch(work.onward, coming.stop - 1)
    prefetch(work.onward, coming.after)
    prefetch(work.first_ends, coming.after)


@inline
def fill_onward(bound: int, end: Record, work: EngineWork) -> None:
    """For each entry after `end`: the weighted sum from there on, or for TOP the largest."""
    onward = 0.0
    for k in range(end.stop - 1, end.after - 1, -1):
        worth = work.sums.weight[work.entries[k].item] * work.entries[k].utility
        onward = max(onward, worth) if bound == Bound.TOP else onward + worth
        work.onward[k] = onward


@inline
def note_reaches(ends: Array, first: int, last: int, work: EngineWork) -> float:
    """Returns reach(Q). For each end, `sums.remaining` gets the largest reach of the later ends."""
    reach = 0.0
    for x in range(last - 1, first - 1, -1):
        work.sums.remaining[x - first] = reach
        reach = max(reach, ends[x].utility + work.onward[ends[x].after])
    return reach


@inline
def add_share(work: EngineWork, key: int, stamp: int, share: float, live: int) -> int:
    """Add a sequence's `share` to a child's width sum, once. Returns 1 if this was the once."""
    sofar = work.sums.keys[key]
    fresh: int = (sofar.stamp != stamp) & live
    sofar.stamp = stamp
    sofar.width += share * fresh
    sofar.support += fresh
    return fresh


@inline
def add_shares(
    ends: Array, first: int, last: int, reach: float, cut: int, work: EngineWork
) -> None:
    """Give each child in one sequence its share, and mark the entry at which it first ends."""
    onward, later, stamp = work.onward, work.sums.remaining, new_stamp(work.sums)
    stop = ends[first].stop
    for x in range(first, last):
        after = ends[x].after
        for k in range(after, ends[x + 1].after if x + 1 < last else stop):
            item, itemset = work.entries[k].item, work.entries[k].itemset
            share = trsau(cut, reach, onward[after] - onward[k], later[x - first])
            marks, live = 0, work.alive[item]
            if itemset == ends[x].itemset:
                marks = ENDS_I_EXTENSION * add_share(work, i_extension(item), stamp, share, live)
            if itemset != ends[first].itemset:
                marks += ENDS_S_EXTENSION * add_share(work, s_extension(item), stamp, share, live)
            work.first_ends[k] = marks


@kernel
def sum_widths(
    ends: Array, node: Record, length: int, thresholds: Thresholds, work: EngineWork
) -> int:
    """Fill in every child's width sum and mark its first ends. Returns the projection's size."""
    bound, first, size = bound_for(length, thresholds, work), node.first, 0
    while first < node.last:
        prefetch_sequence(ends, first, node, work)
        end, last = ends[first], next_sequence(ends, first, node.last)
        fill_onward(bound, end, work)
        cut = work.rules.cut if length else Cut.REPAIRED.value
        if bound == Bound.TOP:
            reach = best_average(work, ends, first, last, length) * length
        else:
            reach = note_reaches(ends, first, last, work)
            if end.utility + work.onward[end.after] < reach - thresholds.slack:
                cut = Cut.NONE.value  # The paper cuts only where the first instance has the reach.
        add_shares(ends, first, last, reach, cut, work)
        size += end.stop - end.after
        first = last
    return size
