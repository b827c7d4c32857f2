"""Mines with a greatest gap: after itemset a, an instance goes on no later than `horizons[a]`.

The bound is that of `surplus`, or with nothing charged that of HUSP-SP, over fewer entries. All
that an instance gains lies on a chain of live entries, each within the gap of the one before. So
reach adds up worths only as far as the chain goes. A projection is a copy without the removed
items, in which every entry keeps its itemset's number: a removal never brings two entries closer.
"""

import math

from hausp.jit.compiler import inline, kernel
from hausp.kernels.children import push_children
from hausp.kernels.gaps.layout import GapWork
from hausp.kernels.keys import extensions, is_s_extension
from hausp.kernels.layout import Array, Filters, Record, Store, Thresholds, Walk
from hausp.kernels.scans import larger, next_sequence, only_if, sort
from hausp.kernels.walk import filter_children, walker


@inline
def list_sequence(entries: Array, ends: Array, horizons: Array, count: int, work: GapWork) -> int:
    """List the entries on a chain from one sequence's `ends`, after the `count` listed so far."""
    window, head, tail, entered = work.window, 0, 0, 0
    horizon, stop = 0, ends[0].stop
    for x in range(len(ends)):
        end = ends[x]
        horizon = max(horizon, horizons[end.itemset])
        for k in range(end.after, ends[x + 1].after if x + 1 < len(ends) else stop):
            itemset = entries[k].itemset
            if itemset > horizon:
                break
            horizon = max(horizon, horizons[itemset])
            while entered <= x and ends[entered].itemset < itemset:
                while head < tail and ends[window[tail - 1]].utility <= ends[entered].utility:
                    tail -= 1
                window[tail] = entered
                tail, entered = tail + 1, entered + 1
            while head < tail and horizons[ends[window[head]].itemset] < itemset:
                head += 1
            place = work.places[count]
            place.position, place.stop = k, stop
            place.joins = end.utility if itemset == end.itemset else -1
            place.follows = ends[window[head]].utility if head < tail else -1
            count += 1
    return count


@inline
def tally_sequence(entries: Array, places: Array, met: int, work: GapWork) -> int:
    """Add one sequence to each item's M_i and support. Returns how many items have been met."""
    for place in places:
        entry = entries[place.position]
        item = work.items[entry.item]
        place.is_first = item.stamp != place.stop
        before = 0 if place.is_first else item.local
        work.met[met] = entry.item
        met += item.support == 0
        item.local, item.stamp = max(before, entry.utility), place.stop
        item.best += item.local - before
        item.support += place.is_first
    for place in places:
        place.peak = work.items[entries[place.position].item].local
    return met


@inline
def reach_of(entries: Array, places: Array, cost: float, filters: Filters, work: GapWork) -> float:
    """Give one sequence's places their worth, and return its reach."""
    reach, rest, later = 0.0, 0.0, 0
    for t in range(len(places) - 1, -1, -1):
        place, entry = places[t], entries[places[t].position]
        item = work.items[entry.item]
        place.worth = 0.0
        if item.best > cost and item.support >= filters.min_support:
            place.worth = larger(entry.utility - cost / item.best * place.peak, 0.0)
        rest = place.worth + only_if(rest, later <= filters.horizons[entry.itemset])
        later, base = entry.itemset, max(place.joins, place.follows)
        reach = larger(reach, only_if(base + rest, base >= 0))
    return reach


@kernel
def sum_reaches(
    entries: Array, places: Array, cost: float, filters: Filters, work: GapWork
) -> None:
    """Give each item the reaches of the sequences that have it."""
    first = 0
    while first < len(places):
        last = next_sequence(places, first, len(places))
        reach = reach_of(entries, places[first:last], cost, filters, work)
        for place in places[first:last]:
            work.items[entries[place.position].item].reach += reach * place.is_first
        first = last


@inline
def remove_by_total(met: int, floor: float, work: GapWork) -> None:
    """The removal test with nothing charged. An item that fails it loses its support."""
    for index in work.met[:met]:
        item = work.items[index]
        item.support, item.reach = item.support * (item.reach >= floor), 0.0


@inline
def remove_items(met: int, floor: float, cost: float, min_support: int, work: GapWork) -> int:
    """The removal test. Leaves the live items in `met`, in order, and returns how many."""
    kept = 0
    for index in work.met[:met]:
        item = work.items[index]
        sure_loss = larger(cost - item.best, 0.0)
        work.alive[index] = item.reach - sure_loss >= floor and item.support >= min_support
        work.met[kept] = index
        kept += work.alive[index]
        item.stamp, item.best, item.support, item.reach = 0, 0, 0, 0.0
    sort(work.met, 0, kept)
    return kept


@inline
def copy_chains(entries: Array, places: Array, horizons: Array, copy: Array, work: GapWork) -> int:
    """Copy the live entries that are still on a chain, and leave only their places."""
    count, horizon = 0, 0
    for t in range(len(places)):
        place, entry = places[t], entries[places[t].position]
        on_chain = max(place.joins, place.follows) >= 0 or entry.itemset <= horizon
        if work.alive[entry.item] and on_chain:
            horizon, copy[count], places[count] = horizons[entry.itemset], entry, place
            count += 1
    return count


@kernel
def project(
    entries: Array, ends: Array, length: int, copy: Array, thresholds: Thresholds, work: GapWork
) -> tuple[int, int]:
    """Copy all that a pattern below a node can use. Returns how many items and entries that is."""
    filters, cost = thresholds.filters, thresholds.cost
    first = count = met = 0
    while first < len(ends):
        last, before = next_sequence(ends, first, len(ends)), count
        count = list_sequence(entries, ends[first:last], filters.horizons, count, work)
        met = tally_sequence(entries, work.places[before:count], met, work)
        first = last
    work.tallied[0] += count
    if len(thresholds.total_floor) and cost > 0:
        sum_reaches(entries, work.places[:count], 0.0, filters, work)
        remove_by_total(met, thresholds.total_floor[length], work)
    sum_reaches(entries, work.places[:count], cost, filters, work)
    kept = remove_items(met, thresholds.floor[length], cost, filters.min_support, work)
    return kept, copy_chains(entries, work.places[:count], filters.horizons, copy, work)


@kernel
def evaluate(copy: Array, top: int, size: int, horizons: Array, work: GapWork) -> int:
    """Count every child's instances in `copy[top:]`. Returns how many ends were logged."""
    logged, sequence, stop, rest, later = 0, -1, 0, 0.0, 0
    for t in range(size - 1, -1, -1):
        place, entry, after = work.places[t], copy[top + t], top + t + 1
        if place.stop != sequence:
            sequence, stop = place.stop, after
        goes_on = after < stop and later <= horizons[entry.itemset]
        onward = only_if(rest, goes_on)
        rest, later = onward + place.worth, entry.itemset
        for key in extensions(entry.item):
            base = place.follows if is_s_extension(key) else place.joins
            if base < 0:
                continue
            child, utility = work.keys[key], base + entry.utility
            if child.stamp != stop:
                child.stamp, child.local, child.local_reach = stop, 0, 0.0
                child.support += 1
            child.utility += max(utility - child.local, 0)
            child.local = max(child.local, utility)
            if goes_on:
                child.reach += larger(utility + onward - child.local_reach, 0.0)
                child.local_reach = larger(child.local_reach, utility + onward)
                child.slot += 1
                end = work.log[logged]
                end.after, end.stop, end.itemset = after, stop, entry.itemset
                end.key, end.utility = key, utility
                logged += 1
    return logged


@kernel
def expand(
    source: Store,
    node: Record,
    length: int,
    stack: Store,
    frame: Record,
    thresholds: Thresholds,
    work: GapWork,
) -> int:
    """Project `node`, and evaluate all its children in one scan. Returns how many there are."""
    ends, copy = source.ends[node.first : node.last], stack.entries[frame.entries :]
    entries, filters = source.entries if length else work.entries, thresholds.filters
    kept, size = project(entries, ends, length, copy, thresholds, work)
    logged = evaluate(stack.entries, frame.entries, size, filters.horizons, work)
    frame.size, frame.entries = size, frame.entries + size
    items, log = work.met[:kept], work.log[:logged]
    return push_children(items, work.keys, log, length + 1, math.inf, stack, frame, thresholds)


@inline
def apply_filters(walk: Walk, length: int, filters: Filters, work: GapWork) -> None:
    filter_children(walk.stack.entries, work.alive, walk.stack, walk.frames, length, filters)


gap_search = walker(expand, apply_filters)
