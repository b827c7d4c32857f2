"""The engine's depth and removal tests: whether a node is extended, and which items stay."""

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.layout import Array, Record, Thresholds
from hausp.kernels.paper.bounds import bound_for, is_rising, top_average, weight
from hausp.kernels.paper.layout import EngineWork
from hausp.kernels.paper.rules import Bound
from hausp.kernels.paper.sums import (
    add_to_removal_sums,
    clear_item,
    look_ahead,
    new_stamp,
    sum_reach,
    tally,
)
from hausp.kernels.scans import next_sequence, sort


@kernel
def weigh_items(
    bound: int, ends: Array, node: Record, thresholds: Thresholds, work: EngineWork
) -> int:
    """Set the weights of the items that follow `node`. Returns how many are rising."""
    sums, rising = work.sums, 0
    for item in sums.met[: tally(work.entries, ends, node, sums)]:
        sofar = sums.items[item]
        sums.weight[item] = weight(bound, sofar, thresholds) * work.alive[item]
        rising += work.alive[item] and is_rising(sofar, thresholds)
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
    bound, floor = bound_for(length, thresholds, work), thresholds.floor[max(length, 1)]
    if len(thresholds.total_floor) and thresholds.cost > 0:  # HUSP-SP's own test comes first.
        _, count = sum_reach(work.entries, ends, node, work.alive, work.sums)
        if not remove_items(count, thresholds.total_floor[length], frame, work):
            return 0
    if length == 0 and work.rules.amub:
        remove_items(sum_largest(ends, node, work), floor, frame, work)
    if bound == Bound.TOP:
        return remove_items(sum_top_averages(ends, node, length, work), floor, frame, work)
    rising = 0 if bound == Bound.WHOLE else weigh_items(bound, ends, node, thresholds, work)
    depth, count = sum_reach(work.entries, ends, node, work.sums.weight, work.sums)
    if depth < floor + (thresholds.cost * rising if bound == Bound.RISING else 0.0):
        for item in work.sums.met[:count]:
            clear_item(work.sums.items[item])
        return 0
    return remove_items(count, floor, frame, work)
