"""Closed and maximal patterns: an exact filter on all that a search has found.

Utility does not fall with containment, so a pattern's container may be any number of items longer,
and nothing can be decided before the search ends.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from hausp.jit.loader import Kernel
from hausp.kernels.layout import HEADER, LENGTH, SUPPORT, Array, Trie, record_type
from hausp.search.cursor import Batch
from hausp.search.ranking import record_starts, spans
from hausp.search.run import Budget

_keep_uncontained = Kernel("hausp.kernels.containment", "keep_uncontained")

#: A prefix. Its children are sorted by key. Of the patterns that start with it, the `shortest` has
#: so many items, and so many are `undecided`; `is_undecided` is for the prefix itself. `stamp`
#: names the last pattern that it was matched in.
_NODE = record_type(
    key="u4",
    shortest="u4",
    parent="i8",
    first_child="i8",
    last_child="i8",
    undecided="i8",
    stamp="i8",
    is_undecided="?",
)
#: A matched prefix, and the `next` of the pattern's keys to try after it.
_STEP = record_type(node="i8", next="i8", in_itemset="?", is_earliest="?")
#: Where a pattern's words start, and its way through the trie.
_PATTERN = record_type(start="i8", root="i8", node="i8", is_kept="?")

#: Between two slices of so many patterns, Python can stop for a limit or for Ctrl-C.
_SLICE = 2**11


def _build_trie(words: Array, patterns: Array) -> Trie:
    """Level by level, so that siblings lie together. `patterns` are longest first."""
    starts, node = patterns["start"], patterns["node"]
    lengths, node[:] = words[starts + LENGTH], patterns["root"]
    levels: list[Array] = []
    size = 0
    for depth in range(lengths[0] + 1):
        going = int(np.searchsorted(-lengths, -depth, "right"))
        keys = words[starts[:going] + HEADER + depth - 1] if depth else np.zeros(going, np.int64)
        above = size - len(levels[-1]) if levels else 0
        edges, index = np.unique((node[:going] - above) << 32 | keys, return_inverse=True)
        level = np.zeros(len(edges), _NODE)
        level["key"], level["parent"] = edges & (2**32 - 1), above + (edges >> 32) if depth else -1
        level["undecided"], shortest = np.bincount(index), np.full(len(edges), lengths[0])
        np.minimum.at(shortest, index, lengths[:going])
        level["shortest"], node[:going] = shortest, size + index
        levels.append(level)
        size += len(level)
    nodes = np.concatenate(levels, dtype=_NODE)
    children = np.searchsorted(nodes["parent"], np.arange(size + 1))
    nodes["first_child"], nodes["last_child"] = children[:-1], children[1:]
    nodes["is_undecided"][node] = True
    return Trie(nodes, np.zeros(lengths[0] + 1, _STEP))


def uncontained(batches: Sequence[Batch], budget: Budget, *, same_support: bool) -> Iterator[Batch]:
    """The patterns that no other contains, or none of the same support, in their given order."""
    if not (count := sum(batch.patterns for batch in batches)):
        return
    words = np.concatenate([batch.words for batch in batches])
    starts = record_starts(Batch(words, count))
    patterns = np.zeros(count, _PATTERN)
    patterns["start"] = starts[np.argsort(-words[starts + LENGTH], kind="stable")]
    if same_support:  # Each support gets a trie of its own.
        patterns["root"] = np.unique(words[patterns["start"] + SUPPORT], return_inverse=True)[1]
    trie = _build_trie(words, patterns)
    for first in range(0, count, _SLICE):
        budget.check_time()
        _keep_uncontained(words, patterns[first : first + _SLICE], trie)
    kept = np.sort(patterns["start"][patterns["is_kept"]])
    for some in np.split(kept, range(_SLICE, len(kept), _SLICE)):
        yield Batch(words[spans(some, HEADER + words[some + LENGTH])], len(some))
