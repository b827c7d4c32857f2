"""The `surplus` miner: how much of u(S) - m|S| can a branch still gain?

Write M_i for the sum, over the sequences, of item i's best utility after the pattern S. One more
use of i brings some g <= M_i and costs m. If M_i >= m, then g - m <= g(1 - m/M_i); otherwise
g - m <= -(m - M_i). So with weights max(0, 1 - m/M_i), no descendant of S has more surplus than
the sum of reach(Q) less m|S|, and one that uses an item with M_i < m has m - M_i less again.

`root.py` expands the empty pattern, and `sifting.py` removes items.
"""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.filters import narrow
from hausp.kernels.layout import Array, Bar, Filters, Record, Store, SurplusWork, Walk
from hausp.kernels.scans import forget_key, larger, only_if
from hausp.kernels.surplus.removal import sift, worth
from hausp.kernels.walk import push_child, walker


@inline
def count_instance(
    work: SurplusWork, logged: int, key: int, utility: int, rest: float, place: Record
) -> int:
    """Count one instance of the child `key`, and log its end if anything follows it."""
    after, stop, itemset = place
    sofar, reach = work.keys[key], utility + rest
    again, followed = sofar.stamp == stop, after < stop
    before, reach_before = sofar.local * again, only_if(sofar.local_reach, again)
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


@kernel
def evaluate(
    entries: Array, ends: Array, places: int, copy: Array, top: int, work: SurplusWork
) -> int:
    """Copy the live entries to `copy[top:]`, last first, and count every child's instances.

    Returns how many ends were logged.
    """
    logged, sequence, stop, rest = 0, -1, 0, 0.0
    for t in range(places - 1, -1, -1):
        entry, x = entries[work.places[t].position], work.places[t].end
        end, earlier, after = ends[x], work.stretches[x].earlier, top + t + 1
        again, sequence = end.stop == sequence, end.stop
        stop, onward = max(stop * again, after), only_if(rest, again)
        rest = onward + worth(entry, work.price)
        key, utility, place = 2 * entry.item, entry.utility, (after, stop, entry.itemset)
        copy[top + t] = entry
        if entry.itemset == end.itemset:
            logged = count_instance(work, logged, key, end.utility + utility, onward, place)
            if earlier < 0:
                continue
        else:
            earlier = max(earlier, end.utility)
        logged = count_instance(work, logged, key + 1, earlier + utility, onward, place)
    return logged


@kernel
def deal_ends(logged: int, ends: Array, origin: int, spare: int, work: SurplusWork) -> None:
    """Hand each logged end to its child, or to `ends[spare]` if that child is not extended."""
    for t in range(logged - 1, -1, -1):
        sofar = work.keys[work.log[t].key]
        slot = sofar.slot
        ends[origin + slot - 1 if slot else spare] = work.log[t]
        sofar.slot = slot + (slot > 0)


@kernel
def expand(
    source: Store,
    node: Record,
    length: int,
    stack: Store,
    frame: Record,
    bar: Bar,
    work: SurplusWork,
) -> int:
    """Project `node` without its useless items, and evaluate all its children in one scan."""
    keys, ends = work.keys, source.ends[node.first : node.last]
    kept, places = sift(source.entries, ends, length, bar, work)
    if not kept:
        return 0
    logged = evaluate(source.entries, ends, places, stack.entries, frame.entries, work)
    frame.size, frame.entries = places, frame.entries + places

    # `slot` turns from a count of ends into 1 + the offset of the next one, or 0 for no child.
    candidates, origin = 0, frame.ends
    for item in work.met[:kept]:
        for key in range(2 * item, 2 * item + 2):
            sofar = keys[key]
            candidates += sofar.support > 0
            extend = sofar.reach >= bar.floor[length + 1] and length + 1 < bar.filters.max_length
            frequent = sofar.support >= bar.filters.min_support
            count = sofar.slot * (extend & frequent)
            slot = frame.ends - origin + 1 if count else 0
            if count or (frequent and sofar.utility > bar.fails[length + 1]):
                push_child(stack, frame, key, sofar, count)
            sofar.slot, sofar.stamp = slot, 0
    if frame.ends > origin:
        deal_ends(logged, stack.ends, origin, frame.ends, work)
    for item in work.met[:kept]:
        forget_key(keys[2 * item])
        forget_key(keys[2 * item + 1])
    return candidates


@inline
def narrow_copies(walk: Walk, length: int, filters: Filters, work: SurplusWork) -> None:
    narrow(walk.stack.entries, work.alive, walk.stack, walk.frames, length, filters)


surplus_search = walker(expand, narrow_copies)
