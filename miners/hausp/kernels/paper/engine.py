"""The paper's engine: PGrowth and AUCalcu, with one projection per candidate.

HAUSP-PG, its variants, SimEHAUSM and HUSP-SP all run here, on the same data structures. They differ
in their `Rules`: `bounds.py` has the formulas, and `pruning.py`, `widths.py` and `leave_root` below
choose the passes that a formula needs.
"""

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import prefetch
from hausp.kernels.keys import extensions, i_extension, is_s_extension, s_extension
from hausp.kernels.layout import Array, Filters, Record, Store, Thresholds, Walk
from hausp.kernels.paper.bounds import bound_for, depth_share
from hausp.kernels.paper.layout import ENDS_I_EXTENSION, ENDS_S_EXTENSION, EngineWork
from hausp.kernels.paper.pruning import prune_items, restore_items, sort_utilities, weigh_items
from hausp.kernels.paper.rules import Bound
from hausp.kernels.paper.sums import AHEAD, clear_child
from hausp.kernels.paper.widths import fill_onward, sum_widths
from hausp.kernels.scans import next_sequence
from hausp.kernels.walk import filter_children, push_child, walker


@kernel
def link_items(entries: Array, next_same: Array, following: Array) -> int:
    """Chain the positions of each item. `following` starts as one past the end for every item."""
    for k in range(len(entries) - 1, -1, -1):
        next_same[k] = following[entries[k].item]
        following[entries[k].item] = k
    return 0


@kernel
def collect_heads(ends: Array, node: Record, work: EngineWork) -> None:
    """File each first end that `sum_widths` marked under its candidate. Head 0 takes the rest."""
    first = node.first
    while first < node.last:
        for k in range(ends[first].after, ends[first].stop):
            item, marks, end = work.entries[k].item, work.first_ends[k], first - node.first
            if marks & ENDS_I_EXTENSION:
                file_head(work, i_extension(item), True, k, end)
            file_head(work, s_extension(item), marks >= ENDS_S_EXTENSION, k, end)
        first = next_sequence(ends, first, node.last)


@inline
def file_head(work: EngineWork, key: int, is_first: bool, position: int, end: int) -> None:
    sofar = work.sums.keys[key]
    slot = sofar.slot * is_first
    work.heads[slot].position, work.heads[slot].end = position, end
    sofar.slot += slot > 0


@inline
def project(
    ends: Array, node: Record, key: int, length: int, out: Array, top: int, work: EngineWork
) -> int:
    """AUCalcu: write a candidate's instance ends to `out[top:]`, and sum its utility and reach."""
    entries, sofar = work.entries, work.sums.keys[key]
    total, total_reach = 0, 0.0
    for h in range(sofar.slot - sofar.support, sofar.slot):
        coming = work.heads[min(h + 2 * AHEAD, sofar.slot - 1)]
        prefetch(entries, coming.position)
        prefetch(work.next_same, coming.position)
        prefetch(work.onward, coming.position + 1)
        prefetch(ends, node.first + coming.end)
        k, x = work.heads[h].position, node.first + work.heads[h].end
        stop, earlier, best, reach = ends[x].stop, -1, 0, 0.0
        while k < stop:
            itemset = entries[k].itemset
            while x < node.last and ends[x].stop == stop and ends[x].itemset < itemset:
                earlier = max(earlier, ends[x].utility)
                x += 1
            base = earlier
            if not is_s_extension(key):
                joins = x < node.last and ends[x].stop == stop and ends[x].itemset == itemset
                base = ends[x].utility if joins else -1
            if base >= 0:
                utility = base + entries[k].utility
                best = max(best, utility)
                if k + 1 < stop:
                    end = out[top]
                    end.after, end.stop, end.itemset, end.utility = k + 1, stop, itemset, utility
                    top += 1
                    onward = work.onward[k + 1]
                    reach = max(reach, depth_share(work.rules.bound, utility, onward, length))
            k = work.next_same[k]
        total += best
        total_reach += reach
    sofar.utility, sofar.reach = total, total_reach
    return top


@kernel
def leave_root(ends: Array, root: Record, thresholds: Thresholds, work: EngineWork) -> None:
    """The root's tests are the same for all miners; below it, each uses its own bound."""
    bound = bound_for(1, thresholds, work)
    if bound == Bound.WHOLE:
        return
    if bound == Bound.TOP:
        sort_utilities(ends, root, work)
    else:
        weigh_items(bound, ends, root, thresholds, work)
        kept = 0  # Weighing has overwritten the list of live items.
        for item in range(len(work.alive)):
            work.sums.met[kept] = item
            kept += work.alive[item]
    for x in range(root.first, root.last):
        fill_onward(bound, ends[x], work)


@kernel
def expand(
    source: Store,
    node: Record,
    length: int,
    stack: Store,
    frame: Record,
    thresholds: Thresholds,
    work: EngineWork,
) -> int:
    """PGrowth: remove items, screen the children, and evaluate each candidate in turn."""
    keys, ends = work.sums.keys, source.ends
    restore_items(frame, work)
    kept = prune_items(ends, node, length, frame, thresholds, work)
    if not kept:
        return 0
    frame.size = sum_widths(ends, node, length, thresholds, work)
    if length == 0:
        leave_root(ends, node, thresholds, work)

    candidates, slot = 0, 1
    for item in work.sums.met[:kept]:
        for key in extensions(item):
            frequent = keys[key].support >= thresholds.filters.min_support
            if frequent and keys[key].width >= thresholds.floor[max(length, 1)]:
                keys[key].slot = slot
                slot += keys[key].support
                candidates += 1
    if candidates:
        collect_heads(ends, node, work)

    for item in work.sums.met[:kept]:
        for key in extensions(item):
            sofar = keys[key]
            if sofar.slot:
                top = project(ends, node, key, length + 1, stack.ends, frame.ends, work)
                count = top - frame.ends if sofar.reach >= thresholds.floor[length + 1] else 0
                if count or sofar.utility > thresholds.too_low[length + 1]:
                    push_child(stack, frame, key, sofar, count)
            clear_child(sofar)
    return candidates


@inline
def filter_in_place(walk: Walk, length: int, filters: Filters, work: EngineWork) -> None:
    filter_children(work.entries, work.alive, walk.stack, walk.frames, length, filters)


engine_search = walker(expand, filter_in_place)
