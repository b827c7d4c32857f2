"""Prices by rank: a tighter bound for nodes at which items repeat within a sequence.

Any prices will do that add up, over the sequences, to at most the m that a use of the item costs.
A share of the peak lets each sequence take another number of uses, where a pattern has to take the
same number from all. So the price is put between the sequence's two largest utilities of the item:
then one entry in each is worth anything. docs/algorithms.md has the proofs.
"""

import math

from hausp.jit.compiler import kernel
from hausp.kernels.layout import Array
from hausp.kernels.scans import larger
from hausp.kernels.surplus.layout import SurplusWork


@kernel
def group_places(entries: Array, places: Array, ranks: Array, groups: Array, notes: Array) -> int:
    """Fill in the groups, from the last sequence to the first. Returns how many there are."""
    count = 0
    for t in range(len(places) - 1, -1, -1):
        entry = entries[places[t].position]
        item, opens, sofar = entry.item, entry.is_last, ranks[entry.item]
        index = max(sofar.group, count * opens)
        # Of this entry and the largest after it, the lesser may be the second largest.
        second = max(sofar.local * (1 - opens), entry.utility - entry.rise)
        group = groups[index]
        group.item, group.largest, group.second = item, entry.peak, second
        sofar.group, sofar.local, notes[t].group = index, second, index
        count += opens
    return count


@kernel
def set_prices(groups: Array, ranks: Array, m: float) -> None:
    for group in groups:
        ranks[group.item].largest += group.largest
        ranks[group.item].second += group.second
    for group in groups:
        sums = ranks[group.item]
        if sums.largest <= m:
            group.price = group.largest
        elif sums.second <= m:
            share = (m - sums.second) / (sums.largest - sums.second)
            group.price = group.second + share * (group.largest - group.second)
        else:
            group.price = group.second * (m / sums.second)
        group.instance, group.lead = -1, -math.inf


@kernel
def note_places(entries: Array, ends: Array, places: int, work: SurplusWork) -> None:
    """Note each place's worth, and whether a child needs an end there; fill in `lead`.

    An instance is not needed if one that ends earlier is as good, unless its itemset can grow.
    """
    sequence, passed, lead = -1, 0.0, 0.0
    for t in range(places):
        position, x, note = work.places[t].position, work.places[t].end, work.notes[t]
        entry, end, group = entries[position], ends[x], work.groups[note.group]
        if end.stop != sequence:
            sequence, passed, lead = end.stop, 0.0, 0.0
        base = work.stretches[x].base
        lead = larger(lead, base - passed)
        note.worth = worth = larger(entry.utility - group.price, 0.0)
        group.lead = larger(group.lead, lead + (entry.utility - worth))
        passed += worth
        group.stop, group.passed = sequence, passed
        joins = entry.itemset == end.itemset
        can_grow = entries[min(position + 1, end.stop - 1)].itemset == entry.itemset
        instance = -1 if joins else max(work.stretches[x].earlier, end.utility) + entry.utility
        note.is_needed = joins | can_grow | (instance > group.instance)
        group.instance = max(group.instance, instance)


@kernel
def remove_by_rank(groups: int, items: int, floor: float, work: SurplusWork) -> int:
    """The removal test at these prices, for the first `items` of `met`. Returns how many pass.

    One use of the item is counted at its utility, not its worth, so `floor` is one m higher.
    """
    sequence, whole = -1, 0.0
    for group in work.groups[:groups]:
        if group.stop != sequence:  # A sequence's first group has its last place.
            sequence, whole = group.stop, group.passed
        work.ranks[group.item].reach += group.lead + whole
    kept = 0
    for t in range(items):
        item = work.met[kept] = work.met[t]
        sums = work.ranks[item]
        work.alive[item] = sums.reach >= floor
        kept += sums.reach >= floor
        sums.largest, sums.second, sums.reach, sums.group = 0, 0, 0.0, 0
    return kept


@kernel
def drop_noted_places(entries: Array, places: int, work: SurplusWork) -> int:
    """Leave the places of live items, and their notes. Returns how many there are."""
    count = 0
    for t in range(places):
        alive = work.alive[entries[work.places[t].position].item]
        work.places[count], work.notes[count] = work.places[t], work.notes[t]
        count += alive
    return count
