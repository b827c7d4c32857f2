"""The three passes that `surplus` makes over the whole database.

Each takes a run of sequences, as a slice of their `starts`, so that threads can share them out.
`search/surplus.py` adds up their sums and decides.
"""

from hausp.jit.compiler import kernel
from hausp.kernels.layout import Array, Store
from hausp.kernels.scans import int_if
from hausp.kernels.surplus.layout import RootItems
from hausp.kernels.surplus.search import worth


@kernel
def tally_items(entries: Array, starts: Array, tallies: Array) -> int:
    for q in range(1, len(starts)):
        for k in range(starts[q - 1], starts[q]):
            sofar, utility = tallies[entries[k].item], entries[k].utility
            again = sofar.stamp == q
            before = int_if(sofar.local, again)
            local = max(before, utility)
            sofar.best += local - before
            sofar.support += not again
            sofar.count += 1
            sofar.local, sofar.stamp = local, q
    return 0


@kernel
def sum_reaches(entries: Array, starts: Array, weight: Array, reaches: Array) -> int:
    for q in range(1, len(starts)):
        reach = 0.0
        for k in range(starts[q - 1], starts[q]):
            reach += weight[entries[k].item] * entries[k].utility
        rest = reach
        for k in range(starts[q - 1], starts[q]):
            item = entries[k].item
            rest -= weight[item] * entries[k].utility
            sofar = reaches[item]
            if sofar.stamp != q:
                sofar.reach += reach
                sofar.onward += rest
                sofar.stamp = q
    return 0


@kernel
def project_items(entries: Array, starts: Array, items: RootItems, root: Store, top: int) -> int:
    """Copy the live entries to `root.entries[top:]`, and give each extended item its ends.

    What comes before a sequence's first end is left out. Returns the new top.
    """
    copy, slots, peaks = root.entries, items.slots, items.peaks
    for q in range(1, len(starts)):
        start, first, rest = top, starts[q - 1] + 0, 0.0
        while first < starts[q] and slots[entries[first].item] < 0:
            first += 1
        for k in range(first, starts[q]):
            old, new = entries[k], copy[top]
            new.item, new.itemset, new.utility = old.item, old.itemset, old.utility
            top += items.alive[old.item]
        for k in range(top - 1, start - 1, -1):
            new, later = copy[k], peaks[copy[k].item]
            peaks[new.item] = new.peak = max(later, new.utility)
            new.rise, new.is_last = new.peak - max(later, 0), later < 0
            rest += worth(new, items.price)
        for k in range(start, top):
            new = copy[k]
            peaks[new.item] = -1
            rest -= worth(new, items.price)
            if slots[new.item] >= 0:
                end = root.ends[slots[new.item]]
                end.after, end.stop, end.itemset = k + 1, top, new.itemset
                end.utility, end.reach = new.utility, new.utility + rest
                slots[new.item] += 1
    return top
