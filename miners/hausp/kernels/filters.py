"""The tests of `Filters`, and the pruning that they allow.

Call a pattern wanted if it passes the filters. Pruning only has to keep the wanted ones exact: the
others are steps on the way, and are never reported.
"""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.layout import Array, Filters, Record, Store
from hausp.kernels.scans import next_sequence


@inline
def has_item(frames: Array, length: int, item: int) -> bool:
    """Whether the pattern that is being visited at `length` has `item`."""
    found = False
    for level in range(1, length + 1):
        found |= frames[level].key >> 1 == item
    return found


@inline
def is_wanted(frames: Array, length: int, filters: Filters) -> bool:
    """Support and the greatest length need no test here: what fails them never enters a frame."""
    wanted = length >= filters.min_length
    for item in filters.contains:
        wanted &= has_item(frames, length, item)
    return wanted


@inline
def follows(entries: Array, end: Record, item: int) -> bool:
    k = end.after
    while k < end.stop and entries[k].item != item:
        k += 1
    return bool(k < end.stop)


@kernel
def narrow(
    entries: Array, alive: Array, stack: Store, frames: Array, length: int, filters: Filters
) -> int:
    """Drop from each new child's projection the sequences that hold no wanted descendant of it.

    All that a descendant adds lies after the child's first end, and is alive. So a sequence needs
    enough entries there to reach the least length, and every item that the child still lacks. A
    wanted pattern loses none of its sequences, so its utility and support stay exact.
    """
    frame, ends = frames[length], stack.ends
    for c in range(frame.next, frame.stop):
        child = stack.children[c]
        frame.key = child.key
        if is_wanted(frames, length, filters):
            continue
        first, top, support = child.first, child.first, 0
        while first < child.last:
            end, last = ends[first], next_sequence(ends, first, child.last)
            useful = length + end.stop - end.after >= filters.min_length
            for item in filters.contains:
                if useful and not has_item(frames, length, item):
                    useful = alive[item] != 0 and follows(entries, end, item)
            if useful:
                support += 1
                for x in range(first, last):
                    ends[top] = ends[x]
                    top += 1
            first = last
        child.last = top if support >= filters.min_support else child.first
    return 0
