"""Which items a pattern below a node of `surplus` can use; docs/algorithms.md has the proofs.

Deep in the search a sequence has a few entries left, and the end of a loop over them would be
mispredicted each time. So their places are listed once, and every pass is one loop over that list.
"""

import math

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.layout import RUN, Array, Bar, Record, SurplusWork
from hausp.kernels.scans import larger, only_if, sort
from hausp.kernels.surplus.vectors import add_entry, list_run


@inline
def worth(entry: Record, price: Array) -> float:
    """An entry's utility, less its sequence's share of the m that a use of the item costs.

    That share is m/M_i of the item's best utility in the sequence, so the shares add up to m.
    """
    return larger(entry.utility - price[entry.item] * entry.peak, 0.0)


@kernel
def list_places(entries: Array, ends: Array, work: SurplusWork) -> int:
    """List the entries that follow the `ends`, and fill in `stretches`. Returns how many."""
    count, stop, best, reach = 0, -1, 0, 0.0
    for x in range(len(ends)):
        end, following, stretch = ends[x], ends[min(x + 1, len(ends) - 1)], work.stretches[x]
        prefetch(entries, end.after)
        again, stop = end.stop == stop, end.stop
        earlier = best if again else -1
        best, reach = max(earlier, end.utility), larger(only_if(reach, again), end.reach)
        stretch.one = stretch.also_one = 1.0
        stretch.base, stretch.reach, stretch.earlier = best, reach, earlier
        size = min(following.after if following.after > end.after else stop, stop) - end.after
        list_run(work.places, count, end.after, x)
        for done in range(RUN, size, RUN):
            list_run(work.places, count + done, end.after + done, x)
        count += size
    return count


@inline
def is_met(tally: Record) -> bool:
    return math.copysign(1.0, tally.total) > 0


@kernel
def tally(entries: Array, places: int, work: SurplusWork) -> int:
    """Add up each item's `TALLY`, and list the items in `met`. Returns how many there are.

    Where the entries outnumber all items, it is cheaper to look for those afterwards.
    """
    count, is_dense = 0, places > len(work.tallies)
    for t in range(places):
        entry = entries[work.places[t].position]
        item = entry.item
        if not is_dense:
            work.met[count] = item
            count += not is_met(work.tallies[item])
        add_entry(work.tallies[item], entry, work.stretches[work.places[t].end])
    for item in range(len(work.tallies) * is_dense):
        work.met[count] = item
        count += is_met(work.tallies[item])
    work.tallied[0] += places
    return count


@kernel
def rule_out_rare(entries: Array, places: int, met: int, least: int, work: SurplusWork) -> None:
    """Make the items that follow in too few sequences worthless, so that they fail removal."""
    for place in work.places[:places]:
        work.keys[2 * entries[place.position].item].support += entries[place.position].is_last
    for item in work.met[:met]:
        if work.keys[2 * item].support < least:
            work.tallies[item].best = -math.inf
        work.keys[2 * item].support = 0


@kernel
def remove_items(met: int, floor: float, m: float, work: SurplusWork) -> int:
    """The removal test. Leaves the items that pass at the front of `met`, and returns how many."""
    gain = 0.0
    for item in work.met[:met]:
        sofar = work.tallies[item]
        if sofar.best > m:
            gain += (1.0 - m / sofar.best) * sofar.total
    kept = 0
    for t in range(met):
        item = work.met[t]
        sofar = work.tallies[item]
        bound = -larger(-sofar.reach, -sofar.base - gain) - larger(m - sofar.best, 0.0)
        work.alive[item] = bound >= floor
        if bound >= floor:
            work.met[kept], work.price[item] = item, m / sofar.best if sofar.best > m else 1.0
            kept += 1
        sofar.total = sofar.best = sofar.base = sofar.reach = -0.0
    return kept


@kernel
def drop_places(entries: Array, places: int, work: SurplusWork) -> int:
    """Leave the places of live items. Returns how many there are."""
    count = 0
    for t in range(places):
        alive = work.alive[entries[work.places[t].position].item]
        work.places[count] = work.places[t]
        count += alive
    return count


@inline
def sift(entries: Array, ends: Array, length: int, bar: Bar, work: SurplusWork) -> tuple[int, int]:
    """List the live items in `met`, in order, and their entries in `places`. Returns how many."""
    places = list_places(entries, ends, work)
    met = tally(entries, places, work)
    if bar.filters.min_support > 1:
        rule_out_rare(entries, places, met, bar.filters.min_support, work)
    kept = remove_items(met, bar.floor[length], bar.m, work)
    if 0 < kept < met:
        places = drop_places(entries, places, work)
    sort(work.met, 0, kept)
    return kept, places
