"""Gives sequences utilities as this field does: a profit for each item, times a quantity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.random import RandomState
from scipy.optimize import brentq
from scipy.special import softmax

from hausp.internal import Entries
from hausp_bench.data.sequences import Array
from hausp_bench.study.datasets import Utilities


def profit_chances(recipe: Utilities) -> Array:
    """Of the profits 1, 2, ...: a log-normal curve with a spread of 1, placed to give the mean."""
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
    """Replace the utilities of `parts`. `items` has all their items, in rising order."""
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
