"""The backend of `surplus`. It expands the root, where every item is a child, on all threads."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise

import numpy as np

from hausp.database import Arrays
from hausp.jit.loader import Kernel
from hausp.kernels import layout
from hausp.kernels.layout import Array, Store, Thresholds, with_room
from hausp.kernels.surplus import layout as records
from hausp.kernels.surplus.layout import RootItems, SurplusWork
from hausp.search.cursor import Branches, Cursor
from hausp.search.goal import Goal
from hausp.threads import map_at_once

_tally = Kernel("hausp.kernels.surplus.root", "tally_items")
_sum_reaches = Kernel("hausp.kernels.surplus.root", "sum_reaches")
_project = Kernel("hausp.kernels.surplus.root", "project_items")
_filter_children = Kernel("hausp.kernels.walk", "filter_children")

#: Fewer entries than this, in all or for each item, do not pay for a thread and its tables.
ENTRIES_FOR_A_THREAD, ENTRIES_FOR_AN_ITEM = 2**17, 4
#: With fewer live entries in a sequence, prices by rank cost more time than they save.
LONG_SEQUENCE = 24
#: Repeating the removal test for total utility pays once a test leaves less than this share.
REPEAT_BELOW = 0.85


class SurplusCursor(Cursor):
    kernel = Kernel("hausp.kernels.surplus.search", "surplus_search")
    end_type = records.WEIGHED_END
    parallel = True
    work: SurplusWork

    def make_work(self) -> SurplusWork:
        items = len(self.data.labels)
        return SurplusWork(
            tallies=np.full(4 * items, -0.0).view(records.TALLY),
            price=np.zeros(items),
            alive=np.zeros(items, np.uint8),
            keys=np.zeros(2 * items, layout.KEY_SUMS),
            met=np.empty(items + 1, np.uint32),
            tallied=np.zeros(1, np.int64),
            stretches=np.empty(0, records.STRETCH),
            places=np.empty(0, records.PLACE),
            log=np.empty(0, records.WEIGHED_END),
            ranks=np.zeros(items, records.RANKS),
            groups=np.empty(0, records.GROUP),
            notes=np.empty(0, records.NOTE),
            long_sequence=LONG_SEQUENCE,
            reaches=np.empty(0, np.int64),
            removal_sums=np.zeros(items, np.int64),
            repeat_below=REPEAT_BELOW,
        )

    def make_room(self, size: int) -> None:
        self.work = self.work._replace(
            stretches=with_room(self.work.stretches, 0, size + 1),
            places=with_room(self.work.places, 0, size + 1 + records.RUN),
            log=with_room(self.work.log, 0, 2 * size + 2),
            groups=with_room(self.work.groups, 0, size + 1),
            notes=with_room(self.work.notes, 0, size),
            reaches=with_room(self.work.reaches, 0, size),
        )

    @property
    def tallied(self) -> int:
        return int(self.work.tallied[0])

    def expand_root(self, goal: Goal, threads: int) -> Branches:
        thresholds = goal.tabulate(self.data, self.measure, 2)
        root, self.position["candidates"] = _expand_root(self.data, thresholds, threads)
        self.work.tallied[0] += len(self.data.entries)
        return root


def _expand_root(data: Arrays, thresholds: Thresholds, threads: int) -> tuple[Branches, int]:
    """The subtrees of the single items, and how many of those are candidates."""
    entries, items, filters = data.entries, len(data.labels), thresholds.filters
    cost, parts = thresholds.cost, _share_out(data.starts, items, threads)

    tallies = _table(len(parts), items, records.ROOT_TALLY)
    map_at_once(lambda p: _tally(entries, parts[p], tallies[p]), range(len(parts)))
    best, support = reduce(np.add, tallies["best"]), reduce(np.add, tallies["support"])
    frequent = support >= filters.min_support
    rising = np.flatnonzero(frequent & (best > cost))
    weight = np.zeros(items)
    weight[rising] = 1.0 - cost / best[rising]

    reaches = _table(len(parts), items, records.ROOT_REACH)
    map_at_once(lambda p: _sum_reaches(entries, parts[p], weight, reaches[p]), range(len(parts)))
    bound = reduce(np.add, reaches["reach"]) - np.maximum(0.0, cost - best)
    alive = frequent & (bound >= thresholds.floor[0])
    # No use of an item gains more than the best item does, so a greatest length limits the gain.
    most_gain = float(best[rising].max()) - cost if len(rising) else 0.0
    by_length = (filters.max_length - 1) * (most_gain + thresholds.slack)
    if by_length < cost:
        alive &= best + (by_length - cost) >= thresholds.floor[0]

    live = np.flatnonzero(alive)  # Often few, so the rest looks at these alone.
    reach = best[live] + np.minimum(reaches["onward"][:, live].sum(0), by_length)
    extended = (reach >= thresholds.floor[1]) & (filters.max_length > 1)
    ends = tallies["count"][:, live].sum(0) * extended
    children = np.empty(len(live), layout.CHILD)
    children["key"], children["reach"] = 2 * live + 1, reach
    children["utility"], children["support"] = best[live], support[live]
    children["first"], children["last"] = np.cumsum(ends) - ends, np.cumsum(ends)
    children = children[extended | (best[live] > thresholds.too_low[1])]

    root, size = _project_parts(
        entries, parts, tallies["count"], alive, live[extended], 1.0 - weight, children
    )
    frames = np.zeros(2, layout.FRAME)
    frames[1]["stop"], frames[1]["size"] = len(children), size
    if filters.min_length > 1 or len(filters.contains):
        _filter_children(root.entries, alive.view(np.uint8), root, frames, 1, filters)
    return Branches(root, frames), len(live)


def _table(parts: int, items: int, record: np.dtype[np.void]) -> Array:
    """Zeros that are written out: a page of `np.zeros` that is read first faults twice."""
    return np.full((parts, items * record.itemsize), 0, np.uint8).view(record)


def _share_out(starts: Array, items: int, threads: int) -> list[Array]:
    """Runs of sequences with about as many entries each."""
    entries = int(starts[-1])
    parts = max(1, min(threads, entries // max(ENTRIES_FOR_A_THREAD, ENTRIES_FOR_AN_ITEM * items)))
    cuts = np.searchsorted(starts, np.linspace(0, entries, parts + 1).astype(starts.dtype))
    return [starts[first : last + 1] for first, last in pairwise(cuts)]


def _project_parts(
    entries: Array,
    parts: list[Array],
    counts: Array,
    alive: Array,
    extended: Array,
    price: Array,
    children: Array,
) -> tuple[Store, int]:
    """The root's level and its size. `counts[part, item]` says where each part has to write."""
    room = counts[:, alive].sum(1) + 1
    tops = np.cumsum(room) - room
    ends = counts[:, extended]
    totals = ends.sum(0)
    slots = np.full(counts.shape, -1, np.int64)
    slots[:, extended] = np.cumsum(totals) - totals + np.cumsum(ends, 0) - ends
    root = Store(
        np.empty(room.sum(), layout.copied_entry(entries.dtype)),
        np.empty(totals.sum(), records.WEIGHED_END),
        children,
    )

    def project(p: int) -> int:
        items = RootItems(alive.view(np.uint8), price, slots[p], np.full(len(alive), -1, np.int64))
        return _project(entries, parts[p], items, root, tops[p]) - int(tops[p])

    return root, sum(map_at_once(project, range(len(parts))))
