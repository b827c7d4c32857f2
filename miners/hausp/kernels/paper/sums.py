"""The engine's passes over a pattern's projection, which add up M_i, T_i and reach."""

from hausp.jit.compiler import inline
from hausp.jit.intrinsics import prefetch
from hausp.kernels.layout import Array, Record
from hausp.kernels.paper.layout import Sums
from hausp.kernels.scans import next_sequence

#: How many instance ends ahead of a scan memory is asked for.
AHEAD = 6


@inline
def look_ahead(entries: Array, ends: Array, first: int, node: Record) -> Record:
    """A projection's sequences lie far apart, so ask for a coming one early. Returns its end."""
    coming = ends[min(first + AHEAD, node.last - 1)]
    for line in range(4):
        prefetch(entries, coming.after + 4 * line)  # A cache line holds four entries.
    return coming


@inline
def new_stamp(sums: Sums) -> int:
    """A stamp that no item or key has yet."""
    sums.clock[0] += 1
    stamp: int = sums.clock[0]
    return stamp


@inline
def tally(entries: Array, ends: Array, node: Record, sums: Sums) -> int:
    """Add up M_i and T_i over what follows `node`. Returns how many items were met."""
    items, met, count = sums.items, sums.met, 0
    began = new_stamp(sums)
    first = node.first
    while first < node.last:
        look_ahead(entries, ends, first, node)
        stamp = new_stamp(sums)
        for k in range(ends[first].after, ends[first].stop):
            item, utility = entries[k].item, entries[k].utility
            sofar = items[item]
            met[count] = item
            count += sofar.stamp < began
            before = sofar.local * (sofar.stamp == stamp)
            local = max(before, utility)
            sofar.best += local - before
            sofar.total += utility
            sofar.local, sofar.stamp = local, stamp
        first = next_sequence(ends, first, node.last)
    return count


@inline
def reach_of(
    entries: Array, ends: Array, first: int, last: int, weight: Array, sums: Sums
) -> float:
    """reach(Q): the most that an instance and the weighted entries after it come to."""
    remaining = sums.remaining
    start, stop = ends[first].after, ends[first].stop
    passed = 0.0
    for k in range(start, stop):
        remaining[k - start] = passed
        passed += weight[entries[k].item] * entries[k].utility
    lead: float = ends[first].utility * 1.0
    for x in range(first + 1, last):
        lead = max(lead, ends[x].utility - remaining[ends[x].after - start])
    return lead + passed


@inline
def add_to_removal_sums(
    entries: Array, end: Record, amount: float, sums: Sums, began: int, count: int
) -> int:
    """Add `amount` to the removal sum of each distinct item that follows `end`.

    Items not seen since `began` are appended to the `count` met so far; returns the new count.
    """
    stamp = new_stamp(sums)
    for k in range(end.after, end.stop):
        item = entries[k].item
        sofar = sums.items[item]
        sums.met[count] = item
        count += sofar.stamp < began
        sofar.reach += amount * (sofar.stamp != stamp)
        sofar.stamp = stamp
    return count


@inline
def sum_reach(
    entries: Array, ends: Array, node: Record, weight: Array, sums: Sums
) -> tuple[float, int]:
    """Fill in the removal sums. Returns the depth sum and how many items were met."""
    began = new_stamp(sums)
    first, total, count = node.first, 0.0, 0
    while first < node.last:
        look_ahead(entries, ends, first, node)
        last = next_sequence(ends, first, node.last)
        reach = reach_of(entries, ends, first, last, weight, sums)
        count = add_to_removal_sums(entries, ends[first], reach, sums, began, count)
        total += reach
        first = last
    return total, count


@inline
def clear_item(sofar: Record) -> None:
    sofar.best, sofar.total, sofar.reach = 0, 0, 0.0


@inline
def clear_child(sofar: Record) -> None:
    sofar.width, sofar.support, sofar.slot = 0.0, 0, 0
