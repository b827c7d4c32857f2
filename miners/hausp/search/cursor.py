"""One thread's place in the search tree, and the memory that its kernel works in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hausp.database import Arrays
from hausp.jit.loader import Kernel
from hausp.kernels import layout
from hausp.kernels.layout import Array, Store, Walk, with_room
from hausp.search.goal import Goal, Measure

#: A batch of this size pays for its return to Python.
BATCH_WORDS = 2**15
#: A smaller one doubles after so many batches, or if its patterns take so many words each.
_MANY_BATCHES, _LONG = 32, 32


class Branches(NamedTuple):
    """Sibling subtrees still to search: the last frame's children, and the path to them."""

    base: Store
    frames: Array


class Batch(NamedTuple):
    """Found patterns, laid out as `layout.HEADER` describes."""

    words: Array
    patterns: int


class Cursor(ABC):
    """Each kind of kernel has a subclass of this, its backend, which the registry names."""

    #: A search loop made by `walk.walker`.
    kernel: ClassVar[Kernel]
    #: The record of its instance ends.
    end_type: ClassVar[np.dtype[np.void]] = layout.INSTANCE_END
    #: Whether another cursor can go on from `Branches` alone, so that threads can share a search.
    parallel: ClassVar[bool] = False

    def __init__(
        self, data: Arrays, measure: Measure, goal: Goal, settings: Any, pause: Array, words: int
    ) -> None:
        self.data, self.measure, self.filters, self.settings = data, measure, goal.filters, settings
        self.work = self.make_work()
        self._walk = Walk(
            base=self.empty_store(),
            stack=self.empty_store(),
            frames=np.zeros(16, layout.FRAME),
            position=np.zeros(1, layout.POSITION),
            found=np.empty(words, np.int64),
            pause=pause,
        )
        self.position, self._batches = self._walk.position[0], 0
        self._goal, self._thresholds = goal, goal.tabulate(data, measure, len(self._walk.frames))

    @abstractmethod
    def make_work(self) -> Any:
        """The kernel's last argument: a named tuple of its arrays, with `alive` for each item."""

    def make_room(self, size: int) -> None:  # noqa: B027
        """Enlarge `work` for subtrees whose patterns are followed by at most `size` entries."""

    @property
    def tallied(self) -> int:
        """The kernel's count of its work, if it keeps one."""
        return 0

    def empty_store(self) -> Store:
        kinds = layout.copied_entry(self.data.entries.dtype), self.end_type, layout.CHILD
        return Store(*(np.empty(0, kind) for kind in kinds))

    def expand_root(self, goal: Goal, threads: int) -> Branches:
        """The subtrees of the single items.

        Here the kernel expands the empty pattern, which has an instance before each sequence.
        """
        starts = self.data.starts
        ends = np.zeros(len(starts) - 1, self.end_type)
        ends["after"], ends["stop"] = starts[:-1], starts[1:]
        children, frames = np.zeros(1, layout.CHILD), np.zeros(1, layout.FRAME)
        children["last"], children["reach"] = len(ends), np.inf
        frames["stop"], frames["size"] = 1, len(self.data.entries)
        self.start(Branches(self.empty_store()._replace(ends=ends, children=children), frames))
        self.advance(goal)  # The pause flag starts set, so this is one node.
        # Off the stack, the root is not copied when the stack grows.
        walk, self._walk = self._walk, self._walk._replace(stack=self.empty_store())
        return Branches(walk.stack, walk.frames[:2].copy())

    def start(self, branches: Branches) -> None:
        bottom = len(branches.frames) - 1
        frames = with_room(self._walk.frames, 0, bottom + 3)
        frames[: bottom + 1] = branches.frames
        frames[bottom]["entries"] = frames[bottom]["ends"] = 0
        self.position["depth"] = self.position["bottom"] = bottom
        self._walk = self._walk._replace(base=branches.base, frames=frames)
        self.make_room(int(frames[bottom]["size"]))

    def advance(self, goal: Goal) -> int:
        """Search on until done, paused, or holding a batch. Returns which."""
        while True:
            lengths = len(self._walk.frames)
            if goal is not self._goal or len(self._thresholds.floor) < lengths:
                self._goal, self._thresholds = goal, goal.tabulate(self.data, self.measure, lengths)
            status = self.kernel(self._walk, self._thresholds, self.work)
            if status == layout.NEEDS_ROOM:
                self.grow_stack()
            elif status == layout.OUTPUT_FULL and not self.position["words"]:
                self._double_batch()
            else:
                return status

    def take_batch(self) -> Batch:
        position = self.position
        batch = Batch(self._walk.found[: position["words"]].copy(), int(position["patterns"]))
        position["words"] = position["patterns"] = 0
        self._batches += 1
        is_dear = self._batches % _MANY_BATCHES == 0 or len(batch.words) > _LONG * batch.patterns
        if is_dear and len(self._walk.found) < BATCH_WORDS:
            self._double_batch()
        return batch

    def _double_batch(self) -> None:
        self._walk = self._walk._replace(found=np.empty(2 * len(self._walk.found), np.int64))

    def split(self) -> Branches | None:
        """Give up the later half of the shallowest unvisited subtrees.

        They are the last that this cursor would have visited, so their patterns follow its own.
        """
        walk, bottom, depth = self._walk, self.position["bottom"], self.position["depth"]
        path = walk.frames[bottom : depth + 1]
        spare = path["stop"] - path["next"]
        spare[-1] -= 1  # This cursor goes on with that one.
        if spare.max() <= 0:
            return None
        level = bottom + int(np.argmax(spare > 0))
        frame, base = walk.frames[level], walk.base
        first, stop = int(frame["next"]) + (level == depth), int(frame["stop"])
        if level > bottom:
            heights = (frame["entries"] + 1, frame["ends"], stop)
            base = Store(*(a[:n].copy() for a, n in zip(walk.stack, heights, strict=True)))
        ends_so_far = base.children["last"][first:stop]
        half = (base.children["first"][first] + ends_so_far[-1]) // 2
        middle = min(first + int(np.searchsorted(ends_so_far, half, side="right")), stop - 1)
        frames = walk.frames[: level + 1].copy()
        frames[level]["next"] = frame["stop"] = middle
        return Branches(base, frames)

    def grow_stack(self) -> None:
        """Make the room that `walk.has_room` asks for."""
        walk, depth = self._walk, self.position["depth"]
        frame, stack = walk.frames[depth], walk.stack
        children = 0 if depth == self.position["bottom"] else frame["stop"]
        size, keys = frame["size"], 2 * len(self.work.alive)
        self._walk = walk._replace(
            frames=with_room(walk.frames, depth + 1, 2),
            stack=Store(
                with_room(stack.entries, frame["entries"], size + 1),
                with_room(stack.ends, frame["ends"], 2 * size + 1),
                with_room(stack.children, children, min(keys, 2 * size) + 1),
            ),
        )
