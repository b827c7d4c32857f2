"""The depth-first search that every miner runs. Miners differ in how they expand a node."""

from collections.abc import Callable
from typing import Any

from hausp.jit.compiler import inline
from hausp.kernels.filters import is_wanted
from hausp.kernels.layout import (
    DONE,
    HEADER,
    LENGTH,
    NEEDS_ROOM,
    OUTPUT_FULL,
    PAUSED,
    SUPPORT,
    UTILITY,
    Bar,
    Filters,
    Record,
    Store,
    Walk,
)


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
    expand: Callable[[Store, Record, int, Store, Record, Bar, Any], int],
    narrow: Callable[[Walk, int, Filters, Any], None],
) -> Any:
    """The search loop around `expand`, which fills in a frame and counts its candidates.

    `narrow` runs `filters.narrow` on the entries that this miner's instance ends point into.

    The children in frame d have length d; frame 0 holds the empty pattern. All state is in `walk`,
    so the loop can return to Python between any two nodes and be called again.
    """

    def search(walk: Walk, bar: Bar, work: Any) -> int:
        position, filters = walk.position[0], bar.filters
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
            extend = extend and child.reach >= bar.floor[length]
            if position.words + HEADER + length > len(walk.found):
                return OUTPUT_FULL
            if extend and not has_room(walk, length, 2 * len(work.alive)):
                return NEEDS_ROOM
            frame.next += 1
            frame.key = child.key
            position.roots += length == 1
            if child.utility > bar.fails[length] and is_wanted(walk.frames, length, filters):
                emit(walk, child, length)
            if extend:
                below = walk.frames[length + 1]
                below.next = below.stop = 0 if at_bottom else frame.stop
                below.entries, below.ends, below.removed = frame.entries, frame.ends, frame.removed
                position.candidates += expand(source, child, length, walk.stack, below, bar, work)
                if length + 1 < filters.min_length or len(filters.contains):
                    narrow(walk, length + 1, filters, work)
                position.depth += 1
                if walk.pause[0]:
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
