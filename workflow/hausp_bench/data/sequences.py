"""Changes sequences: picks some, repeats them, or gives them utilities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from hausp.internal import Entries
from hausp_bench.study.datasets import Utilities

Array: TypeAlias = NDArray[Any]

#: The share of the richest sequences that are never repeated.
_OUTLIERS = 0.001


def ranks_within(sizes: Array) -> Array:
    """0, 1, ... within each of the groups that have these sizes."""
    return np.asarray(np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes))


def _take(entries: Entries, chosen: Array) -> Entries:
    starts = entries.starts()
    sizes = np.diff(starts)[chosen]
    taken = entries.where(np.repeat(starts[chosen], sizes) + ranks_within(sizes))
    return taken._replace(sequence=np.repeat(np.arange(len(chosen)), sizes))


def resized(entries: Entries, sequences: int, seed: int) -> Entries:
    """A random part, in its own order and within any larger part; or all, and then repeats.

    A pattern's utility adds up over the copies of a sequence. Copies of an outlier would lift all
    its subsequences over a threshold that no real sequence reaches, so outliers are not repeated.
    """
    totals = np.add.reduceat(entries.utility, entries.starts()[:-1])
    shuffled = RandomState([seed, 3]).permutation(len(totals))
    ordinary = shuffled[totals[shuffled] <= np.quantile(totals, 1 - _OUTLIERS)]
    repeats = np.resize(ordinary, max(sequences - len(totals), 0))
    return _take(entries, np.append(np.sort(shuffled[:sequences]), repeats))


def profit_chances(recipe: Utilities) -> Array:
    """The chances of the profits 1, 2, ...: log-normal with a spread of 1 and the given mean."""
    from scipy.optimize import brentq  # Slow to import, and real files and copies do without.
    from scipy.special import softmax

    profits = np.arange(1, recipe.max_profit + 1)
    logs = np.log(profits - 0.5)

    def chances(centre: float) -> Array:
        return np.asarray(softmax(-logs - (logs - centre) ** 2 / 2))

    def excess(centre: float) -> float:
        return float(chances(centre) @ profits - recipe.mean_profit)

    low, high = -1e3, 1e9
    if excess(low) >= 0 or excess(high) <= 0:
        return chances(low if excess(low) >= 0 else high)
    return chances(brentq(excess, low, high, maxiter=500))


def with_utilities(
    parts: Iterable[Entries], items: Array, recipe: Utilities, seed: int
) -> Iterator[Entries]:
    """A profit for each item, times a quantity. `items` has all of the items, in rising order."""
    for_profits, for_quantities = RandomState([seed, 1]), RandomState([seed, 2])
    chances = profit_chances(recipe)

    def profits(count: int) -> Array:
        return 1 + for_profits.choice(len(chances), count, p=chances)

    table = profits(len(items))
    for part in parts:
        count = len(part.item)
        by_item = recipe.profit_per == "item"
        profit = table[np.searchsorted(items, part.item)] if by_item else profits(count)
        quantity = for_quantities.randint(1, recipe.max_quantity + 1, count)
        yield part._replace(utility=profit * quantity)
