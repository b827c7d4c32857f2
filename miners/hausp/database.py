"""A sequence database in the flat form that the kernels read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hausp.kernels.layout import ENTRY, MAX_DECIMALS, Array

Item = int | str
Utility = int | Decimal

#: Positions and keys are 32-bit.
MAX_ENTRIES = 2**31 - 2
MAX_NAME_BYTES = 1000
#: Times are below this, so that their differences fit in 64 bits.
MAX_TICKS = 2**62
TOO_LARGE = (
    "the total utility does not fit in 64 bits; divide the utilities, or round them to fewer "
    "decimals"
)
TOO_MANY_DECIMALS = f"a utility has more than {MAX_DECIMALS} decimals; round it"

_FIELDS = ("item", "itemset", "utility")
#: The forms of an entry, of 8, 12 and 16 bytes. Sum their utilities in 64 bits.
ENTRY_TYPES = (
    np.dtype({"names": _FIELDS, "formats": ["u2", "u4", "i2"], "offsets": [0, 4, 2]}, True),
    np.dtype({"names": _FIELDS, "formats": ["u4", "u4", "i4"]}, True),
    ENTRY,
)


def unscale(value: int, decimals: int) -> Utility:
    """A scaled utility in the input's own units, exactly."""
    return Decimal(f"{value}e-{decimals}") if decimals else value


def entry_type(item: int, utility: int) -> np.dtype[np.void]:
    """The smallest form of entry that holds this item and this utility."""
    return next(
        form
        for form in ENTRY_TYPES
        if item < 256 ** form["item"].itemsize and utility < 256 ** form["utility"].itemsize // 2
    )


def _narrowed(entries: Array) -> Array:
    if entries.dtype != ENTRY:
        return entries
    largest = (int(entries[field].max()) for field in ("item", "utility"))
    return entries.astype(entry_type(*largest), copy=False)


def _listed(names: Array | list[Item]) -> list[Item]:
    return list(names) if isinstance(names, list) else names.tolist()


def _with_aliases(items: list[Item], aliases: Mapping[Item, Item]) -> list[Item]:
    """Items that would share a name keep their code after it, as in `mug#7`."""
    names = [aliases.get(item, item) for item in items]
    while True:
        uses = Counter(map(str, names))
        shared = [n for n, name in enumerate(names) if uses[str(name)] > 1 and items[n] in aliases]
        if not shared:
            return names
        for n in shared:
            names[n] = f"{names[n]}#{items[n]}"


class Times(NamedTuple):
    """When each itemset was, in ticks. They never fall within a sequence."""

    #: Indexed by an entry's `itemset`. Only differences within a sequence have a meaning.
    values: Array
    #: Ticks in a second, or in 1 where times are plain numbers: a power of ten.
    per_unit: int
    in_seconds: bool

    @property
    def unit(self) -> str:
        """One tick, such as `0.001s` or `1`."""
        return f"{Decimal(1) / self.per_unit:f}{'s' if self.in_seconds else ''}"


class Arrays(NamedTuple):
    """What a `Database` holds: the interface for the rest of the library and for the harness."""

    #: One (item, itemset, utility) for each item of each itemset, sorted by itemset and item.
    #: An item is an index into `labels`. Itemsets are numbered through the whole database.
    entries: Array
    #: Where each sequence starts in `entries`, and then where the last one ends.
    starts: Array
    #: Each item as it is shown; an array if all are numbers.
    labels: Array | list[Item]
    #: The sum of the utilities. Like them, it is stored times 10 ** decimals.
    total: int
    decimals: int
    #: The number of entries in the longest sequence.
    longest: int
    #: None where itemsets have only an order. Then `why_untimed` says why, for a message.
    times: Times | None
    why_untimed: str


def arrays(database: Database) -> Arrays:
    return database._arrays


class Database:
    """Sequences of itemsets of items with utilities, as `hausp.read` returns them.

    `len()` counts the sequences. Iterating gives each as a list of `{item: utility}` itemsets.
    """

    def __init__(
        self,
        entries: Array,
        starts: Array,
        labels: Array | list[Item],
        total: int,
        decimals: int,
        ids: Array | list[Item] | None = None,
        aliases: Mapping[Item, Item] | None = None,
        times: Times | None = None,
        why_untimed: str = "the database has none",
    ) -> None:
        #: The items as the file has them.
        self._codes = labels
        #: The user's name for each sequence; None if they are known only by their order.
        self._ids = ids
        shown = _with_aliases(self.codes, aliases) if aliases else labels
        longest = int(np.diff(starts).max())
        self._arrays = Arrays(
            _narrowed(entries), starts, shown, total, decimals, longest, times, why_untimed
        )

    def __len__(self) -> int:
        return len(self._arrays.starts) - 1

    def __iter__(self) -> Iterator[list[dict[Item, Utility]]]:
        items, held = self.items, self._arrays
        for start, stop in pairwise(held.starts):
            yield [
                {items[item]: unscale(utility, held.decimals) for item, _, utility in itemset}
                for _, itemset in groupby(held.entries[start:stop].tolist(), lambda e: e[1])
            ]

    def __repr__(self) -> str:
        return f"<Database: {len(self):,} sequences, total utility {self.total_utility:,}>"

    @property
    def items(self) -> list[Item]:
        """The distinct items, in the order that patterns list them."""
        return _listed(self._arrays.labels)

    @property
    def codes(self) -> list[Item]:
        """The same items without their labels, from `label` or from `@ITEM` lines."""
        return _listed(self._codes)

    @property
    def ids(self) -> list[Item]:
        """Each sequence's id in an event log, or else its number in the file, from 1."""
        if self._ids is None:
            return list(range(1, len(self) + 1))
        return _listed(self._ids)

    @property
    def total_utility(self) -> Utility:
        return unscale(self._arrays.total, self._arrays.decimals)

    def statistics(self) -> dict[str, float]:
        """The columns of the paper's two dataset tables. Kurtosis is 3 for a normal curve."""
        entries, starts = self._arrays.entries, self._arrays.starts
        itemsets = 1 + int(np.count_nonzero(np.diff(entries["itemset"])))
        utility = np.add.reduceat(entries["utility"], starts[:-1]) / 10**self._arrays.decimals
        centred, spread = utility - utility.mean(), float(utility.std())
        return {
            "sequences": len(self),
            "items": len(self._arrays.labels),
            "mean_length": len(entries) / len(self),
            "longest": self._arrays.longest,
            "itemsets_per_sequence": itemsets / len(self),
            "items_per_itemset": len(entries) / itemsets,
            "min_utility": float(utility.min()),
            "max_utility": float(utility.max()),
            "mean_utility": float(utility.mean()),
            "median_utility": float(np.median(utility)),
            "sd_utility": float(utility.std(ddof=1)) if len(self) > 1 else 0.0,
            "skewness": float(np.mean(centred**3)) / spread**3 if spread else 0.0,
            "kurtosis": float(np.mean(centred**4)) / spread**4 if spread else 0.0,
        }
