"""Turns the sums of a scan that evaluated all children at once into the next level of the search.

The scan leaves each child's `KEY_SUMS`, with the number of its instance ends in `slot`, and a log
of all those ends, from the last to the first.
"""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.keys import extensions
from hausp.kernels.layout import Array, Record, Store, Thresholds
from hausp.kernels.walk import push_child


@kernel
def distribute_ends(log: Array, keys: Array, ends: Array, spare: int) -> None:
    """Hand each logged end to its child, or to `ends[spare]` if that child is not extended.

    Here `slot` is 1 + the place of a child's next end, or 0 for a child that is not extended.
    """
    for t in range(len(log) - 1, -1, -1):
        sofar = keys[log[t].key]
        slot = sofar.slot
        ends[slot - 1 if slot else spare] = log[t]
        sofar.slot = slot + (slot > 0)


@inline
def push_children(
    items: Array,
    keys: Array,
    log: Array,
    length: int,
    most_gain: float,
    stack: Store,
    frame: Record,
    thresholds: Thresholds,
) -> int:
    """Push those children by `items` that pass or are worth extending, and clear `keys`.

    `length` is the children's, and no further item brings more than `most_gain` above its cost.
    Returns how many children there were: the candidates.
    """
    candidates, origin, filters = 0, frame.ends, thresholds.filters
    by_length = (filters.max_length - length) * most_gain
    for item in items:
        for key in extensions(item):
            sofar = keys[key]
            candidates += sofar.support > 0
            frequent = sofar.support >= filters.min_support
            bound = min(sofar.reach, sofar.utility + by_length)
            extend = bound >= thresholds.floor[length] and length < filters.max_length
            ends = sofar.slot * (extend & frequent)
            sofar.slot = frame.ends - origin + 1 if ends else 0
            if ends or (frequent and sofar.utility > thresholds.too_low[length]):
                push_child(stack, frame, key, sofar, ends)
    if frame.ends > origin:
        distribute_ends(log, keys, stack.ends[origin:], frame.ends - origin)
    for item in items:
        for key in extensions(item):
            sofar = keys[key]
            sofar.stamp, sofar.utility, sofar.reach, sofar.support, sofar.slot = 0, 0, 0.0, 0, 0
    return candidates
