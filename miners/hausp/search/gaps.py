"""Greatest gaps: how far an instance may go on from each itemset, and the backend that obeys it."""

from __future__ import annotations

import numpy as np

from hausp.database import Database, arrays
from hausp.jit.loader import Kernel
from hausp.kernels import layout
from hausp.kernels.gaps.layout import ITEM, PLACE, GapWork
from hausp.kernels.layout import INT64_MAX, Array, Store, with_room
from hausp.search.cursor import Cursor


def horizons(database: Database, max_gap: int | None, max_ticks: int | None) -> Array:
    """For each itemset's number, the last itemset of its sequence that is within both gaps of it.

    `max_ticks` is in the ticks of the database's times. Number 0 stands before every sequence, as
    a pattern may begin anywhere.
    """
    data = arrays(database)
    of_entry = data.entries["itemset"]
    opens = np.flatnonzero(np.diff(of_entry, prepend=0))
    numbers, sequence = of_entry[opens], np.searchsorted(data.starts, opens, "right")
    last = np.searchsorted(sequence, sequence, "right") - 1
    if max_gap is not None:
        last = np.minimum(last, np.arange(len(last)) + min(max_gap, len(last)))
    if max_ticks is not None:
        assert data.times
        distinct, rank = np.unique(data.times.values[numbers], return_inverse=True)
        since = (distinct - distinct[0]).astype(np.uint64)  # Right even where it wraps around.
        ticks = np.uint64(min(max_ticks, 2 * INT64_MAX))
        latest = np.searchsorted(since, since + np.minimum(ticks, since[-1] - since), "right") - 1
        origin = sequence * len(distinct)
        last = np.minimum(last, np.searchsorted(origin + rank, origin + latest[rank], "right") - 1)
    found = np.full(int(numbers[-1]) + 1, numbers[-1], np.uint32)
    found[numbers] = numbers[last]
    return found


class GapCursor(Cursor):
    kernel = Kernel("hausp.kernels.gaps.search", "gap_search")
    parallel = True

    def make_work(self) -> GapWork:
        items = len(self.data.labels)
        return GapWork(
            entries=self.data.entries,
            items=np.zeros(items, ITEM),
            keys=np.zeros(2 * items, layout.KEY_SUMS),
            alive=np.zeros(items, np.uint8),
            met=np.empty(items + 1, np.uint32),
            tallied=np.zeros(1, np.int64),
            places=np.empty(0, PLACE),
            window=np.empty(self.data.longest + 1, np.uint32),
            log=np.empty(0, self.end_type),
        )

    def make_room(self, size: int) -> None:
        places, log = with_room(self.work.places, 0, size), with_room(self.work.log, 0, 2 * size)
        self.work = self.work._replace(places=places, log=log)

    @property
    def tallied(self) -> int:
        return int(self.work.tallied[0])

    def empty_store(self) -> Store:
        return super().empty_store()._replace(entries=np.empty(0, self.data.entries.dtype))
