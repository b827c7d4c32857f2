"""The depth-first search that every miner runs, with its filters.

Miners differ in how they expand a node.
"""

from collections.abc import Callable
from typing import Any

from hausp.jit.compiler import inline, kernel
from hausp.kernels.keys import item_of
from hausp.kernels.layout import (
    DONE,
    HEADER,
    LENGTH,
    NEEDS_ROOM,
    OUTPUT_FULL,
    PAUSED,
    SUPPORT,
    UTILITY,
    Array,
    Filters,
    Record,
    Store,
    Thresholds,
    Walk,
)
from hausp.kernels.scans import next_sequence


@inline
def has_item(frames: Array, length: int, item: int) -> bool:
    """Whether the pattern that is being visited at `length` has `item`."""
    found = False
    for level in range(1, length + 1):
        found |= item_of(frames[level].key) == item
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
def filter_children(
    entries: Array, alive: Array, stack: Store, frames: Array, length: int, filters: Filters
) -> int:
    """Drop from each new child's projection the sequences that hold no wanted descendant of it.

    A pattern is wanted if it passes the filters. The others are steps on the way and are never
    reported, so pruning need not keep them exact.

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


@inline
def has_room(walk: Walk, depth: int, keys: int) -> bool:
    """Whether any child at this depth can be expanded. An entry ends at most two children."""
    frame, stack = walk.frames[depth], walk.stack
    children = 0 if depth == walk.position[0].bottom else frame.stop
    return bool(
        depth + 2 < len(walk.frames)
        and frame.entries + frame.size < len(stack.entries)
        and frame.ends + 2 * frame.size < len(stack.ends)
        and children + min(keys, 2 * frame.size) < len(stack.children)
    )


@inline
def emit(walk: Walk, child: Record, length: int) -> None:
    position, found = walk.position[0], walk.found
    at = position.words
    found[at + LENGTH] = length
    found[at + UTILITY] = child.utility
    found[at + SUPPORT] = child.support
    for step in range(length):
        found[at + HEADER + step] = walk.frames[step + 1].key
    position.words += HEADER + length
    position.patterns += 1


def walker(
    expand: Callable[[Store, Record, int, Store, Record, Thresholds, Any], int],
    apply_filters: Callable[[Walk, int, Filters, Any], None],
) -> Any:
    """The search loop around `expand`, which fills in a frame and counts its candidates.

    `apply_filters` runs `filter_children` on the entries that the instance ends point into.

    The children in frame d have length d; frame 0 holds the empty pattern. All state is in `walk`,
    so the loop can return to Python between any two nodes and be called again.
    """

    def search(walk: Walk, thresholds: Thresholds, work: Any) -> int:
        position, filters = walk.position[0], thresholds.filters
        while True:
            length = position.depth
            frame, at_bottom = walk.frames[length], length == position.bottom
            if frame.next == frame.stop:
                if at_bottom:
                    return DONE
                position.depth -= 1
                continue
            source = walk.base if at_bottom else walk.stack
            child = source.children[frame.next]
            extend = child.first < child.last and length < filters.max_length
            extend = extend and child.reach >= thresholds.floor[length]
            if position.words + HEADER + length > len(walk.found):
                return OUTPUT_FULL
            if extend and not has_room(walk, length, 2 * len(work.alive)):
                return NEEDS_ROOM
            frame.next += 1
            frame.key = child.key
            position.roots += length == 1
            if child.utility > thresholds.too_low[length] and is_wanted(
                walk.frames, length, filters
            ):
                emit(walk, child, length)
            if extend:
                below = walk.frames[length + 1]
                below.next = below.stop = 0 if at_bottom else frame.stop
                below.entries, below.ends, below.removed = frame.entries, frame.ends, frame.removed
                position.candidates += expand(
                    source, child, length, walk.stack, below, thresholds, work
                )
                if length + 1 < filters.min_length or len(filters.contains):
                    apply_filters(walk, length + 1, filters, work)
                position.depth += 1
                if walk.pause[0] or position.candidates > position.pause_at:
                    return PAUSED

    return inline(search)


@inline
def push_child(stack: Store, frame: Record, key: int, sofar: Record, ends: int) -> None:
    """Add a child to `frame`, with the next `ends` instance ends on the stack."""
    child = stack.children[frame.stop]
    child.key, child.utility, child.support = key, sofar.utility, sofar.support
    child.first, child.last, child.reach = frame.ends, frame.ends + ends, sofar.reach
    frame.ends += ends
    frame.stop += 1
