"""The engine's removal and width tests: which items stay, and which children are candidates."""

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.layout import Array, EngineWork, Record, Thresholds
from hausp.kernels.paper.bounds import best_average, top_average, trsau, weight
from hausp.kernels.paper.rules import Bound, Cut
from hausp.kernels.scans import (
    add_to_removal_sums,
    clear_item,
    look_ahead,
    new_stamp,
    next_sequence,
    sort,
    sum_reach,
    tally,
)


@kernel
def weigh_items(ends: Array, node: Record, thresholds: Thresholds, work: EngineWork) -> int:
    """Set the weights of the items that follow `node`. Returns how many are rising."""
    sums, rising = work.sums, 0
    for item in sums.met[: tally(work.entries, ends, node, sums)]:
        sofar = sums.items[item]
        sums.weight[item] = weight(work.rules.bound, sofar, thresholds) * work.alive[item]
        rising += work.alive[item] and sofar.best > thresholds.too_low[1]
        clear_item(sofar)
    return rising


@kernel
def remove_items(count: int, floor: float, frame: Record, work: EngineWork) -> int:
    """Remove the items met whose removal sum is below `floor`; list the rest, in order."""
    sums, kept = work.sums, 0
    for t in range(count):
        item = sums.met[t]
        if work.alive[item] and sums.items[item].reach < floor:
            work.alive[item], sums.weight[item] = 0, 0.0
            work.trail[frame.removed] = item
            frame.removed += 1
        sums.met[kept] = item
        kept += work.alive[item]
        clear_item(sums.items[item])
    work.trail[len(work.alive)] = frame.removed
    sort(sums.met, 0, kept)
    return kept


@inline
def restore_items(frame: Record, work: EngineWork) -> None:
    """Bring back what earlier branches removed. The trail's last cell is its height."""
    for item in work.trail[frame.removed : work.trail[len(work.alive)]]:
        work.alive[item], work.sums.weight[item] = 1, 1.0
    work.trail[len(work.alive)] = frame.removed


@kernel
def sum_largest(ends: Array, node: Record, work: EngineWork) -> int:
    """Removal sums for AMUB: no pattern's average in Q is above Q's largest utility."""
    began, count = new_stamp(work.sums), 0
    for x in range(node.first, node.last):
        largest = 0
        for k in range(ends[x].after, ends[x].stop):
            largest = max(largest, work.entries[k].utility)
        count = add_to_removal_sums(work.entries, ends[x], largest * 1.0, work.sums, began, count)
    return count


@kernel
def sum_top_averages(ends: Array, node: Record, length: int, work: EngineWork) -> int:
    """SimEHAUSM's removal sums. Returns how many items were met."""
    began, count, first = new_stamp(work.sums), 0, node.first
    while first < node.last:
        prefetch(work.top, look_ahead(work.entries, ends, first, node).stop - 1 - length)
        share = top_average(work, ends[first], length) * length
        count = add_to_removal_sums(work.entries, ends[first], share, work.sums, began, count)
        first = next_sequence(ends, first, node.last)
    return count


@kernel
def sort_utilities(ends: Array, root: Record, work: EngineWork) -> None:
    """Fill `top`, so that `top[stop - j]` is the sum of a sequence's j largest live utilities."""
    for x in range(root.first, root.last):
        start, stop = ends[x].after, ends[x].stop
        for k in range(start, stop):
            work.top[k] = work.entries[k].utility * work.alive[work.entries[k].item]
        sort(work.top, start, stop)
        for k in range(stop - 2, start - 1, -1):
            work.top[k] += work.top[k + 1]


@kernel
def prune_items(
    ends: Array, node: Record, length: int, frame: Record, thresholds: Thresholds, work: EngineWork
) -> int:
    """The depth and removal tests. Returns how many items can still extend `node`.

    An item's removal sum is part of the depth sum, so a node that fails the depth test keeps no
    item. Only the printed depth test, with its higher floor, needs a comparison of its own.
    """
    bound, floor = (
        work.rules.bound if length else Bound.WHOLE.value,
        thresholds.floor[max(length, 1)],
    )
    if length == 0 and work.rules.amub:
        remove_items(sum_largest(ends, node, work), floor, frame, work)
    if bound == Bound.TOP:
        return remove_items(sum_top_averages(ends, node, length, work), floor, frame, work)
    rising = 0 if bound == Bound.WHOLE else weigh_items(ends, node, thresholds, work)
    depth, count = sum_reach(work.entries, ends, node, work.sums)
    if depth < floor + (thresholds.m * rising if bound == Bound.RISING else 0.0):
        for item in work.sums.met[:count]:
            clear_item(work.sums.items[item])
        return 0
    return remove_items(count, floor, frame, work)


@inline
def fill_onward(bound: int, end: Record, work: EngineWork) -> None:
    """For each entry after `end`: the weighted sum from there on, or for TOP the largest."""
    onward = 0.0
    for k in range(end.stop - 1, end.after - 1, -1):
        worth = work.sums.weight[work.entries[k].item] * work.entries[k].utility
        onward = max(onward, worth) if bound == Bound.TOP else onward + worth
        work.onward[k] = onward


@inline
def open_key(work: EngineWork, key: int, stamp: int, share: float, live: int) -> int:
    """Add a sequence's `share` to a child's width sum, once. Returns 1 if this was the once."""
    sofar = work.sums.keys[key]
    fresh: int = (sofar.stamp != stamp) & live
    sofar.stamp = stamp
    sofar.reach += share * fresh
    sofar.support += fresh
    return fresh


@kernel
def sum_widths(
    ends: Array, node: Record, length: int, thresholds: Thresholds, work: EngineWork
) -> int:
    """Fill in every child's width sum and mark its first ends. Returns the projection's size."""
    entries, onward, later = work.entries, work.onward, work.sums.remaining
    bound = work.rules.bound if length else Bound.WHOLE.value
    first, size = node.first, 0
    while first < node.last:
        coming = look_ahead(entries, ends, first, node)
        prefetch(onward, coming.stop - 1)
        prefetch(onward, coming.after)
        prefetch(work.opens, coming.after)
        last = next_sequence(ends, first, node.last)
        start, stop, stamp = ends[first].after, ends[first].stop, new_stamp(work.sums)
        fill_onward(bound, ends[first], work)
        reach, cut = 0.0, work.rules.cut if length else Cut.REPAIRED.value
        if bound == Bound.TOP:
            reach = best_average(work, ends, first, last, length) * length
        else:
            for x in range(last - 1, first - 1, -1):
                later[x - first] = reach
                reach = max(reach, ends[x].utility + onward[ends[x].after])
            if ends[first].utility + onward[start] < reach - thresholds.slack:
                cut = Cut.NONE.value
        for x in range(first, last):
            after = ends[x].after
            for k in range(after, ends[x + 1].after if x + 1 < last else stop):
                item, itemset = entries[k].item, entries[k].itemset
                share = trsau(cut, reach, onward[after] - onward[k], later[x - first])
                opens = 0
                if itemset == ends[x].itemset:
                    opens = open_key(work, 2 * item, stamp, share, work.alive[item])
                if itemset != ends[first].itemset:
                    opens += 2 * open_key(work, 2 * item + 1, stamp, share, work.alive[item])
                work.opens[k] = opens
        size += stop - start
        first = last
    return size
