"""The backend of the miners on the paper's engine. Its settings are their `Rules`."""

from __future__ import annotations

import numpy as np

from hausp.jit.loader import Kernel
from hausp.kernels.paper import layout
from hausp.kernels.paper.layout import EngineWork, Sums
from hausp.kernels.paper.rules import Bound
from hausp.search.cursor import Cursor

_link_items = Kernel("hausp.kernels.paper.engine", "link_items")


class EngineCursor(Cursor):
    kernel = Kernel("hausp.kernels.paper.engine", "engine_search")

    def make_work(self) -> EngineWork:
        items, entries, rules = len(self.data.labels), self.data.entries, self.settings
        sums = Sums(
            items=np.zeros(items, layout.ITEM_SUMS),
            keys=np.zeros(2 * items, layout.CHILD_SUMS),
            weight=np.ones(items),
            met=np.empty(items + 1, np.uint32),
            clock=np.zeros(1, np.int64),
            remaining=np.zeros(self.data.longest),
        )
        next_same = np.empty(len(entries), np.uint32)
        _link_items(entries, next_same, np.full(items, len(entries), np.uint32))
        return EngineWork(
            sums=sums,
            rules=rules,
            entries=entries,
            next_same=next_same,
            alive=np.ones(items, np.uint8),
            trail=np.zeros(items + 1, np.uint32),
            onward=np.empty(len(entries)),
            first_ends=np.empty(len(entries), np.uint8),
            heads=np.empty(2 * len(entries) + 1, layout.HEAD),
            top=np.empty(len(entries) if rules.bound == Bound.TOP else 0, np.int64),
        )
