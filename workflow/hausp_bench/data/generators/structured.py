"""Generates sequences with a real file's popularity, repeats, co-occurrence and order of items."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterator
from math import ceil
from typing import Any

import numpy as np
from numpy.random import RandomState
from scipy.special import ndtri

from hausp.internal import Entries
from hausp_bench.data.sequences import Array, ranks_within
from hausp_bench.study.datasets import Statistics, Structure

_SCALING_ROUNDS, _TOPICS = 20, 16
#: After so many draws that a sequence refuses, it takes any item.
_PATIENCE = 200


def knots(items: int, count: int) -> Array:
    """The ranks that `popularity` is about: from 1 to the last, in equal ratios."""
    return np.geomspace(1, items, count)


def scaled_lengths(curve: Array, size: Statistics) -> Array:
    """Whole lengths in the proportions of `curve`, with the mean and the longest of `size`."""
    scale = size["mean_length"]
    for _ in range(_SCALING_ROUNDS):
        lengths: Array = np.clip(np.rint(curve * scale), 1, size["longest"]).astype(np.int64)
        scale *= size["mean_length"] / lengths.mean()
    return lengths


def _endless(draw: Callable[[int], Array]) -> Iterator[Any]:
    while True:
        yield from draw(2**16).tolist()


def _draw_items(rng: RandomState, sizes: Array, chances: Array, recipe: Structure) -> Array:
    """Each item is the companion of the one before, or else is drawn by popularity.

    Items are ranks, and a companion is the next rank. A sequence refuses drawn items of the topics
    that it ignores. Once it has an item, the item's chance is multiplied by `repeats`: below 1 by
    refusing it, and above 1 by a boost, whose running sums are in `boosted`.
    """
    popular: Iterator[int] = _endless(lambda n: rng.choice(len(chances), n, p=chances))
    luck: Iterator[float] = _endless(rng.random_sample)
    boosts, drawn = (chances * max(recipe.repeats - 1, 0)).tolist(), []
    topic = rng.randint(_TOPICS, size=len(chances)).tolist()
    interests = (rng.random_sample((len(sizes), _TOPICS)) >= recipe.focus).tolist()
    for size, interest in zip(sizes.tolist(), interests, strict=True):
        had: dict[int, None] = {}
        boosted, item = [1.0], next(popular)
        for _ in range(size):
            drawn.append(item)
            if item not in had:
                had[item] = None
                boosted.append(boosted[-1] + boosts[item])
            if next(luck) < recipe.affinity and item + 1 < len(boosts) and item + 1 not in had:
                item += 1
            elif again := bisect(boosted, next(luck) * boosted[-1]):
                item = list(had)[again - 1]
            else:
                for _ in range(_PATIENCE):
                    item = next(popular)
                    if interest[topic[item]] and (item not in had or next(luck) < recipe.repeats):
                        break
                else:
                    item = int(next(luck) * len(boosts))
    return np.array(drawn)


def cut_itemsets(rng: RandomState, sequence: Array, items_per_itemset: float) -> Array:
    """Cut the sequences at random, as often as this size of an itemset needs."""
    opens = np.diff(sequence, prepend=-1) != 0
    cuts = len(sequence) / items_per_itemset - opens.sum()
    return np.cumsum(opens | (rng.random_sample(len(opens)) * (~opens).sum() < cuts))


def plant_unseen(rng: RandomState, item: Array, items: int) -> None:
    """Put each item that was never drawn in the place of a random other."""
    unseen = np.flatnonzero(np.bincount(item, minlength=items) == 0)[: len(item)]
    item[rng.choice(len(item), len(unseen), replace=False)] = unseen


def _places(rng: RandomState, sizes: Array, item: Array, order: float) -> Array:
    """From 0 to 1 in each sequence: the order drawn, with each item pulled to its usual place."""
    items = item.max() + 1
    usual, pull = rng.random_sample(items), rng.random_sample(items) ** (1 / max(order, 1e-9) - 1)
    # Turned by a random amount, or the popular items, which are drawn first, would lead.
    turn = np.repeat(rng.random_sample(len(sizes)), sizes)
    drawn = (ranks_within(sizes) / np.repeat(sizes, sizes) + turn) % 1
    return np.asarray(drawn + pull[item] * (usual[item] - drawn))


def structured(size: Statistics, recipe: Structure, seed: int) -> Entries:
    """Items are numbered from 1, by falling popularity. Utilities are 1."""
    rng, items, count = RandomState(seed), ceil(size["items"]), ceil(size["sequences"])
    log_normal = np.exp(recipe.length_spread * ndtri((np.arange(count) + 0.5) / count))
    sizes = rng.permutation(scaled_lengths(log_normal, size))
    ranks = np.log(np.arange(1, items + 1)), np.log(knots(items, len(recipe.popularity)))
    weights = np.exp(np.interp(*ranks, np.log(recipe.popularity)))
    item = _draw_items(rng, sizes, weights / weights.sum(), recipe)
    plant_unseen(rng, item, items)
    sequence = np.repeat(np.arange(count), sizes)
    places = _places(RandomState([seed, 4]), sizes, item, recipe.order)
    item = item[np.lexsort((places, sequence))] + 1
    itemset = cut_itemsets(rng, sequence, size["items_per_itemset"])
    once_an_itemset = np.unique(itemset * (items + 1) + item, return_index=True)[1]
    return Entries(sequence, itemset, item, np.ones_like(item)).where(once_an_itemset)
