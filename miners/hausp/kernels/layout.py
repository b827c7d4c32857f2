"""The records and bundles of arrays that Python and the kernels share."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

Array: TypeAlias = npt.NDArray[Any]
#: One element of a structured array. Kernels hold it by reference.
Record: TypeAlias = Any

INT64_MAX = 2**63 - 1
MAX_DECIMALS = 18


def record_type(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


#: One item of one sequence (the paper's seqArray). Itemset numbers rise, and are above 0.
#: Where its values allow, a database has a narrower one of `database.ENTRY_TYPES`.
ENTRY = record_type(item="u4", itemset="u4", utility="i8")


def copied_entry(entry: np.dtype[np.void]) -> np.dtype[np.void]:
    """An entry in a projection of `surplus`, with what it knows of its item's later entries.

    `peak` is the largest of its utility and theirs, and `rise` how far that is above theirs alone.
    A projection has all that follows a point, of each item that it has, so these never change.
    """
    n = entry["utility"].str
    return record_type(item="u4", itemset="u4", utility=n, rise=n, is_last=n, peak=n)


#: Where an instance of a pattern ends (the paper's exList): entries `after` to `stop` follow it,
#: and `utility` is that of the best instance that ends there. `stop` also tells sequences apart.
#: `key` is the pattern's last step; see `keys.py`.
INSTANCE_END = record_type(after="u4", stop="u4", itemset="u4", key="u4", utility="i8")

#: An evaluated pattern. Its instance ends are `first` to `last`, and `reach` is its depth sum.
CHILD = record_type(key="i8", utility="i8", support="i8", first="i8", last="i8", reach="f8")

#: One level of the search. Children `next` to `stop` are still to visit, and `key` is the one
#: being visited. None of them is followed by more than `size` entries. The last three fields are
#: the heights of the stacks with this level on them.
FRAME = record_type(
    next="i8", stop="i8", key="i8", size="i8", entries="i8", ends="i8", removed="i8"
)

#: Where a walk stands. `bottom` is the level at which it started. It returns to Python once its
#: `candidates` are above `pause_at`.
POSITION = record_type(
    depth="i8", bottom="i8", words="i8", patterns="i8", candidates="i8", pause_at="i8", roots="i8"
)

#: A child's sums while one scan evaluates all children. `stamp` names the sequence in which it was
#: last seen, and `local` and `local_reach` are its best there. `slot` is for `children.py`.
KEY_SUMS = record_type(
    stamp="i8", local="i8", utility="i8", local_reach="f8", reach="f8", support="u4", slot="u4"
)

#: Why a walk returned.
DONE, PAUSED, OUTPUT_FULL, NEEDS_ROOM = range(4)

#: A found pattern is these three words, then its keys.
LENGTH, UTILITY, SUPPORT, HEADER = range(4)


class Store(NamedTuple):
    """Levels of the search, one on top of another."""

    entries: Array
    ends: Array
    children: Array


class Filters(NamedTuple):
    """What a pattern must be, apart from its utility."""

    min_support: int
    min_length: int
    max_length: int
    #: Items that it must all have.
    contains: Array
    #: Per itemset, the last one that may come next in an instance. Empty if there is no gap.
    horizons: Array = np.empty(0, np.uint32)


class Thresholds(NamedTuple):
    """The threshold m, tabulated by pattern length, and the filters."""

    #: The largest utility that is not enough.
    too_low: Array
    #: What one use of an item is charged in a bound; see `Goal.cost`.
    cost: float
    #: What a bound must reach, lowered by more than rounding can cost it.
    floor: Array
    #: The same for a bound that charges nothing. Only total utility has one; else this is empty.
    total_floor: Array
    slack: float
    filters: Filters


class Walk(NamedTuple):
    """One thread's search. `base` holds its bottom level and is only read, so it can be shared."""

    base: Store
    stack: Store
    frames: Array
    position: Array
    found: Array
    #: One flag, set from outside: return after the current node.
    pause: Array


class Trie(NamedTuple):
    """Found patterns by their prefixes. `search/closure.py` describes the records."""

    nodes: Array
    #: The path of one match through the nodes.
    steps: Array


class Labels(NamedTuple):
    """How to print items: as `numbers`, or if there are none as slices of `text`."""

    numbers: Array
    text: Array
    offsets: Array


def with_room(array: Array, used: int, more: int) -> Array:
    """`array`, or a larger one with the same first `used` elements, with room for `more`."""
    if used + more <= len(array):
        return array
    larger = np.empty(max(used + more, 2 * len(array)), array.dtype)
    larger[:used] = array[:used]
    return larger
