"""The `surplus` miner: how much of u(S) - m|S| can a branch still gain?

Write M_i for the sum, over the sequences, of item i's best utility after the pattern S. One more
use of i brings some g <= M_i and costs m. If M_i >= m, then g - m <= g(1 - m/M_i); otherwise
g - m <= -(m - M_i). So with weights max(0, 1 - m/M_i), no descendant of S has more surplus than
the sum of reach(Q) less m|S|, and one that uses an item with M_i < m has m - M_i less again.

The kernel knows that m only as an item's `cost`, apart from the floor that a bound must reach. With
a cost of 0 and a floor of m it mines by total utility, as `surplus-total`; `total.py` adds a test.

Deep in the search a sequence has a few entries left, and the end of a loop over them would be
mispredicted each time. So their places are listed once, and every pass is one loop over that list.

`root.py` expands the empty pattern, and `ranks.py` tightens the bound on long sequences.
docs/algorithms.md has the proofs.
"""

import math

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.children import push_children
from hausp.kernels.keys import i_extension, s_extension
from hausp.kernels.layout import Array, Filters, Record, Store, Thresholds, Walk
from hausp.kernels.scans import int_if, larger, only_if, sort
from hausp.kernels.surplus.layout import RUN, SurplusWork
from hausp.kernels.surplus.ranks import (
    drop_noted_places,
    group_places,
    note_places,
    remove_by_rank,
    set_prices,
)
from hausp.kernels.surplus.total import remove_by_total
from hausp.kernels.surplus.vectors import add_entry, list_run
from hausp.kernels.walk import filter_children, walker

#: Prices by rank cost two more passes, so a node uses them only if they may save this many m.
LEAST_SAVING = 0.1
#: More than a sum over the sequences can lose by rounding, as a factor.
ROUNDED_UP = 1 + 2.0**-20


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
def remove_rare(entries: Array, places: int, met: int, least: int, work: SurplusWork) -> None:
    """Make the items that follow in too few sequences worthless, so that they fail removal."""
    for place in work.places[:places]:
        entry = entries[place.position]
        work.keys[i_extension(entry.item)].support += entry.is_last
    for item in work.met[:met]:
        if work.keys[i_extension(item)].support < least:
            work.tallies[item].best = -math.inf
        work.keys[i_extension(item)].support = 0


@inline
def sum_gains(met: int, cost: float, work: SurplusWork) -> tuple[float, float, float]:
    """The most that all uses of the items gain, and the most that one use does.

    Also returns the most by which prices by rank could lower the bound: the worth of the repeats.
    """
    gain = saving = best = 0.0
    for item in work.met[:met]:
        sofar = work.tallies[item]
        if sofar.best > cost:
            weight = 1.0 - cost / sofar.best
            gain += weight * sofar.total
            saving += weight * (sofar.total - sofar.best)
            best = larger(best, sofar.best)
    return gain, larger(best * ROUNDED_UP - cost, 0.0), saving


@inline
def clear_tally(sofar: Record) -> None:
    sofar.total = sofar.best = sofar.base = sofar.reach = -0.0


@kernel
def remove_items(
    met: int, floor: float, cost: float, gain: float, others: float, work: SurplusWork
) -> int:
    """The removal test. Leaves the items that pass at the front of `met`, and returns how many.

    `gain` is the most that all uses of items bring. `others` is the most that the greatest length
    leaves room for beside one use of the tested item.
    """
    kept = 0
    for t in range(met):
        item = work.met[t]
        sofar = work.tallies[item]
        bound = -larger(-sofar.reach, -sofar.base - gain) - larger(cost - sofar.best, 0.0)
        if bound >= floor and sofar.base + (sofar.best * ROUNDED_UP - cost) + others >= floor:
            work.met[kept], work.price[item] = item, cost / sofar.best if sofar.best > cost else 1.0
            work.alive[item] = True
            kept += 1
        else:
            work.alive[item] = False
            clear_tally(sofar)
    return kept


@inline
def remove_by_tallies(
    met: int, length: int, thresholds: Thresholds, work: SurplusWork
) -> tuple[int, float, float]:
    """Remove items, and clear the tallies. Returns `kept`, `most_gain` and `saving`.

    A removed item gains nothing, so the others can be tested again with no pass over the entries.
    That pays for total utility, where every item has a gain.
    """
    cost, floor, kept, repeat = thresholds.cost, thresholds.floor[length], met, True
    more_uses = thresholds.filters.max_length - length - 1
    while repeat:
        tested = kept
        gain, most_gain, saving = sum_gains(tested, cost, work)
        kept = remove_items(tested, floor, cost, gain, more_uses * most_gain, work)
        repeat = len(thresholds.total_floor) > 0 and 0 < kept < tested
    for item in work.met[:kept]:
        clear_tally(work.tallies[item])
    return kept, most_gain, saving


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
def count_instance(
    work: SurplusWork, logged: int, key: int, utility: int, rest: float, place: Record
) -> int:
    """Count one instance of the child `key`, and log its end if anything follows it."""
    after, stop, itemset = place
    sofar, reach = work.keys[key], utility + rest
    again, followed = sofar.stamp == stop, after < stop
    before, reach_before = int_if(sofar.local, again), only_if(sofar.local_reach, again)
    local, local_reach = max(before, utility), larger(reach_before, only_if(reach, followed))
    sofar.utility += local - before
    sofar.reach += local_reach - reach_before
    sofar.support += not again
    sofar.slot += followed
    sofar.local, sofar.local_reach, sofar.stamp = local, local_reach, stop
    end = work.log[logged]
    end.after, end.stop, end.itemset, end.key = after, stop, itemset, key
    end.utility, end.reach = utility, reach
    return int(logged + followed)


@inline
def evaluate(
    entries: Array,
    ends: Array,
    places: int,
    by_rank: bool,
    copy: Array,
    top: int,
    work: SurplusWork,
) -> int:
    """Copy the live entries to `copy[top:]`, last first, and count every child's instances.

    With `by_rank`, the places' notes say what they are worth and which instances are needed.
    Returns how many ends were logged.
    """
    logged, sequence, stop, rest = 0, -1, 0, 0.0
    for t in range(places - 1, -1, -1):
        entry, x = entries[work.places[t].position], work.places[t].end
        end, earlier, after = ends[x], work.stretches[x].earlier, top + t + 1
        again, sequence = end.stop == sequence, end.stop
        stop, onward = max(stop * again, after), only_if(rest, again)
        rest = onward + (work.notes[t].worth if by_rank else worth(entry, work.price))
        item, utility, place = entry.item, entry.utility, (after, stop, entry.itemset)
        copy[top + t] = entry
        if by_rank and not work.notes[t].is_needed:
            continue
        if entry.itemset == end.itemset:
            joined = end.utility + utility
            logged = count_instance(work, logged, i_extension(item), joined, onward, place)
            if earlier < 0:
                continue
        else:
            earlier = max(earlier, end.utility)
        logged = count_instance(work, logged, s_extension(item), earlier + utility, onward, place)
    return logged


@kernel
def expand(
    source: Store,
    node: Record,
    length: int,
    stack: Store,
    frame: Record,
    thresholds: Thresholds,
    work: SurplusWork,
) -> int:
    """Project `node` without its useless items, and evaluate all its children in one scan."""
    entries, ends = source.entries, source.ends[node.first : node.last]
    cost, floor = thresholds.cost, thresholds.floor[length]
    listed = places = list_places(entries, ends, work)
    met = tally(entries, places, work)
    if thresholds.filters.min_support > 1:
        remove_rare(entries, places, met, thresholds.filters.min_support, work)
    kept, most_gain, saving = remove_by_tallies(met, length, thresholds, work)
    if 0 < kept < met:
        places = drop_places(entries, places, work)
    # With a cost, the test above was by the greatest length, and total utility has had none yet.
    repeat = len(thresholds.total_floor) > 0 and (cost > 0 or places < work.repeat_below * listed)
    while kept and repeat:
        listed, met = places, kept
        kept = remove_by_total(entries, ends, places, met, thresholds.total_floor[length], work)
        if 0 < kept < met:
            places = drop_places(entries, places, work)
        repeat = places < work.repeat_below * listed
    by_rank = saving > LEAST_SAVING * cost and places >= work.long_sequence * node.support
    if kept and by_rank:
        groups = group_places(entries, work.places[:places], work.ranks, work.groups, work.notes)
        set_prices(work.groups[:groups], work.ranks, cost)
        note_places(entries, ends, places, work)
        met, kept = kept, remove_by_rank(groups, kept, floor + cost, work)
        if 0 < kept < met:
            places = drop_noted_places(entries, places, work)
    if not kept:
        return 0
    sort(work.met, 0, kept)
    if by_rank:  # With a constant, each case gets a loop of its own.
        logged = evaluate(entries, ends, places, True, stack.entries, frame.entries, work)
    else:
        logged = evaluate(entries, ends, places, False, stack.entries, frame.entries, work)
    frame.size, frame.entries = places, frame.entries + places
    items, log = work.met[:kept], work.log[:logged]
    return push_children(items, work.keys, log, length + 1, most_gain, stack, frame, thresholds)


@inline
def filter_copies(walk: Walk, length: int, filters: Filters, work: SurplusWork) -> None:
    filter_children(walk.stack.entries, work.alive, walk.stack, walk.frames, length, filters)


surplus_search = walker(expand, filter_copies)
