"""One thread's place in the search tree, and the memory that its kernel works in."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hausp.database import Database
from hausp.jit.loader import Kernel
from hausp.kernels import layout
from hausp.kernels.layout import Array, EngineWork, Store, Sums, SurplusWork, Walk, with_room
from hausp.kernels.paper.rules import Bound
from hausp.registry import Miner
from hausp.search.goal import Goal

_surplus = Kernel("hausp.kernels.surplus.search", "surplus_search")
_engine = Kernel("hausp.kernels.paper.engine", "engine_search")
_link_items = Kernel("hausp.kernels.paper.engine", "link_items")


class Branches(NamedTuple):
    """Sibling subtrees still to search: the last frame's children, and the path to them."""

    base: Store
    frames: Array


class Batch(NamedTuple):
    """Found patterns, laid out as `layout.HEADER` describes."""

    words: Array
    patterns: int


def whole_tree(database: Database, miner: Miner) -> Branches:
    """The empty pattern, which has an instance of no utility before each sequence."""
    ends = np.zeros(len(database), layout.INSTANCE_END)
    ends["after"], ends["stop"] = database._starts[:-1], database._starts[1:]
    children, frames = np.zeros(1, layout.CHILD), np.zeros(1, layout.FRAME)
    children["last"], children["reach"] = len(ends), np.inf
    frames["stop"], frames["size"] = 1, len(database._entries)
    return Branches(_empty_store(database, miner)._replace(ends=ends, children=children), frames)


def _empty_store(database: Database, miner: Miner) -> Store:
    entry = layout.copied_entry(database._entries.dtype)
    end = layout.WEIGHED_END if miner.rules is None else layout.INSTANCE_END
    return Store(*(np.empty(0, kind) for kind in (entry, end, layout.CHILD)))


def _surplus_work(items: int) -> SurplusWork:
    return SurplusWork(
        tallies=np.full(4 * items, -0.0).view(layout.TALLY),
        price=np.zeros(items),
        alive=np.zeros(items, np.uint8),
        keys=np.zeros(2 * items, layout.KEY_SUMS),
        met=np.empty(items + 1, np.uint32),
        tallied=np.zeros(1, np.int64),
        stretches=np.empty(0, layout.STRETCH),
        places=np.empty(0, layout.PLACE),
        log=np.empty(0, layout.WEIGHED_END),
    )


def _workspace(database: Database, miner: Miner) -> SurplusWork | EngineWork:
    items, entries = len(database._labels), database._entries
    if miner.rules is None:
        return _surplus_work(items)
    sums = Sums(
        items=np.zeros(items, layout.ITEM_SUMS),
        keys=np.zeros(2 * items, layout.KEY_SUMS),
        weight=np.ones(items),
        met=np.empty(items + 1, np.uint32),
        clock=np.zeros(1, np.int64),
        remaining=np.zeros(database._longest),
    )
    next_same = np.empty(len(entries), np.uint32)
    _link_items(entries, next_same, np.full(items, len(entries), np.uint32))
    return EngineWork(
        sums=sums,
        rules=miner.rules,
        entries=entries,
        next_same=next_same,
        alive=np.ones(items, np.uint8),
        trail=np.zeros(items + 1, np.uint32),
        onward=np.empty(len(entries)),
        opens=np.empty(len(entries), np.uint8),
        heads=np.empty(2 * len(entries) + 1, layout.HEAD),
        top=np.empty(len(entries) if miner.rules.bound == Bound.TOP else 0, np.int64),
    )


class Cursor:
    def __init__(self, database: Database, miner: Miner, pause: Array, batch_words: int) -> None:
        self._database, self._miner = database, miner
        self._work = _workspace(database, miner)
        self._walk = Walk(
            base=_empty_store(database, miner),
            stack=_empty_store(database, miner),
            frames=np.zeros(16, layout.FRAME),
            position=np.zeros(1, layout.POSITION),
            found=np.empty(batch_words, np.int64),
            pause=pause,
        )
        self.position = self._walk.position[0]
        self._goal: Goal | None = None

    @property
    def tallied(self) -> int:
        return int(self._work.tallied[0]) if isinstance(self._work, SurplusWork) else 0

    def start(self, branches: Branches) -> None:
        bottom = len(branches.frames) - 1
        frames = with_room(self._walk.frames, 0, bottom + 3)
        frames[: bottom + 1] = branches.frames
        frames[bottom]["entries"] = frames[bottom]["ends"] = 0
        self.position["depth"] = self.position["bottom"] = bottom
        self._walk = self._walk._replace(base=branches.base, frames=frames)
        if isinstance(work := self._work, SurplusWork):
            size = frames[bottom]["size"] + 1
            self._work = work._replace(
                stretches=with_room(work.stretches, 0, size),
                places=with_room(work.places, 0, size + layout.RUN),
                log=with_room(work.log, 0, 2 * size),
            )

    def advance(self, goal: Goal) -> int:
        """Search on until done, paused, or holding a batch. Returns which."""
        search = _surplus if self._miner.rules is None else _engine
        while True:
            lengths = len(self._walk.frames)
            if goal is not self._goal or len(self._bar.floor) < lengths:
                self._goal = goal
                self._bar: layout.Bar = goal.tabulate(self._database, self._miner, lengths)
            status = search(self._walk, self._bar, self._work)
            if status == layout.NEEDS_ROOM:
                self._grow()
            elif status == layout.OUTPUT_FULL and not self.position["words"]:
                found = np.empty(2 * len(self._walk.found), np.int64)
                self._walk = self._walk._replace(found=found)
            else:
                return status

    def take_batch(self) -> Batch:
        position = self.position
        batch = Batch(self._walk.found[: position["words"]].copy(), int(position["patterns"]))
        position["words"] = position["patterns"] = 0
        return batch

    def leave_root(self) -> Branches:
        """Take the expanded root off the stack, so that it is not copied when the stack grows."""
        walk = self._walk
        self._walk = walk._replace(stack=_empty_store(self._database, self._miner))
        return Branches(walk.stack, walk.frames[:2].copy())

    def split(self) -> Branches | None:
        """Give up the later half of the shallowest unvisited subtrees.

        They are the last that this cursor would have visited, so their patterns follow its own.
        """
        walk, bottom, depth = self._walk, self.position["bottom"], self.position["depth"]
        for level in range(bottom, depth + 1):
            frame = walk.frames[level]
            first, stop = int(frame["next"]) + (level == depth), int(frame["stop"])
            if first >= stop:
                continue
            base = walk.base
            if level > bottom:
                heights = (frame["entries"] + 1, frame["ends"], stop)
                base = Store(*(a[:n].copy() for a, n in zip(walk.stack, heights, strict=True)))
            ends_so_far = base.children["last"][first:stop]
            half = (base.children["first"][first] + ends_so_far[-1]) // 2
            middle = min(first + int(np.searchsorted(ends_so_far, half, side="right")), stop - 1)
            frames = walk.frames[: level + 1].copy()
            frames[level]["next"] = frame["stop"] = middle
            return Branches(base, frames)
        return None

    def _grow(self) -> None:
        walk, depth = self._walk, self.position["depth"]
        frame, stack = walk.frames[depth], walk.stack
        children = 0 if depth == self.position["bottom"] else frame["stop"]
        size, keys = frame["size"], 2 * len(self._work.alive)
        self._walk = walk._replace(
            frames=with_room(walk.frames, depth + 1, 2),
            stack=Store(
                with_room(stack.entries, frame["entries"], size + 1),
                with_room(stack.ends, frame["ends"], 2 * size + 1),
                with_room(stack.children, children, min(keys, 2 * size) + 1),
            ),
        )
