"""Generates stand-ins: with a real file's `structure`, or by a `model` from statistics alone."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterator
from math import ceil
from typing import Any

import numpy as np
from numpy.random import RandomState
from scipy.optimize import brentq
from scipy.special import ndtri

from hausp.internal import Entries
from hausp_bench.data.generators.quest import random_chances
from hausp_bench.data.sequences import Array, ranks_within
from hausp_bench.study.datasets import StandIn, Statistics, Structure

_SCALING_ROUNDS, _TOPICS = 20, 16
#: After so many draws that a sequence refuses, it takes any item.
_PATIENCE = 200
#: IBM Quest's defaults: the pool of patterns, and the chance that an item of one is left out.
_QUEST_PATTERNS, _QUEST_CORRUPTION = 5000, 0.25
_QUEST_PATTERN_ITEMS = 5
_PRICE_SPREAD, _LARGEST_QUANTITY = 0.5, 5
_FITTING_ROUNDS = 20


def knots(items: int, count: int) -> Array:
    """The ranks that `popularity` is about: from 1 to the last, in equal ratios."""
    return np.geomspace(1, items, count)


def _scaled_lengths(curve: Array, size: Statistics) -> Array:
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


def _cut_itemsets(rng: RandomState, sequence: Array, items_per_itemset: float) -> Array:
    """Cut the sequences at random, as often as this size of an itemset needs."""
    opens = np.diff(sequence, prepend=-1) != 0
    cuts = len(sequence) / items_per_itemset - opens.sum()
    return np.cumsum(opens | (rng.random_sample(len(opens)) * (~opens).sum() < cuts))


def _plant_unseen(rng: RandomState, item: Array, items: int) -> None:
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
    """With a file's popularity, repeats, co-occurrence and order of items. Utilities are 1."""
    rng, items, count = RandomState(seed), ceil(size["items"]), ceil(size["sequences"])
    log_normal = np.exp(recipe.length_spread * ndtri((np.arange(count) + 0.5) / count))
    sizes = rng.permutation(_scaled_lengths(log_normal, size))
    ranks = np.log(np.arange(1, items + 1)), np.log(knots(items, len(recipe.popularity)))
    weights = np.exp(np.interp(*ranks, np.log(recipe.popularity)))
    item = _draw_items(rng, sizes, weights / weights.sum(), recipe)
    _plant_unseen(rng, item, items)
    sequence = np.repeat(np.arange(count), sizes)
    places = _places(RandomState([seed, 4]), sizes, item, recipe.order)
    item = item[np.lexsort((places, sequence))] + 1
    itemset = _cut_itemsets(rng, sequence, size["items_per_itemset"])
    once_an_itemset = np.unique(itemset * (items + 1) + item, return_index=True)[1]
    return Entries(sequence, itemset, item, np.ones_like(item)).where(once_an_itemset)


def _lengths(rng: RandomState, published: Statistics) -> Array:
    """Log-normal, and as uneven as the sequences' utilities are."""
    spread = np.sqrt(np.log1p((published["sd_utility"] / published["mean_utility"]) ** 2))
    return _scaled_lengths(rng.lognormal(0, spread, int(published["sequences"])), published)


def _zipf_shares(items: int, top_share: float) -> Array:
    """Zipf-Mandelbrot: shares fall as 1 / (rank + shift), and the shift sets the largest."""

    def shares(shift: float) -> Array:
        weights = 1 / (np.arange(items) + shift)
        return np.asarray(weights / weights.sum())

    def excess(shift: float) -> float:
        return float(shares(shift)[0] - top_share)

    low, high = 1e-9, 1e9
    return shares(brentq(excess, low, high) if excess(high) < 0 < excess(low) else high)


def _zipf(rng: RandomState, sequence: Array, items: int, model: StandIn) -> tuple[Array, Array]:
    """Independent items. Returns them, and where each lies in its sequence, from 0 to 1."""
    shares = _zipf_shares(items, model.top_share)
    item = rng.choice(items, len(sequence), p=shares)
    for _ in range(_FITTING_ROUNDS if model.distinct else 0):
        again = np.ones(len(item), bool)
        again[np.unique(sequence * items + item, return_index=True)[1]] = False
        item[again] = rng.choice(items, int(again.sum()), p=shares)
    return item, rng.random_sample(len(item))


def _quest(rng: RandomState, sequence: Array, items: int, _: StandIn) -> tuple[Array, Array]:
    """Sequences filled with damaged copies of patterns, of which a few are much commoner."""
    sizes = 1 + rng.poisson(_QUEST_PATTERN_ITEMS - 1, _QUEST_PATTERNS)
    pool = rng.choice(items, sizes.sum(), p=random_chances(rng, items))
    firsts = np.cumsum(sizes) - sizes
    picks = rng.choice(len(sizes), len(sequence) // 2 + 100, p=random_chances(rng, len(sizes)))
    counts = sizes[picks]
    step = ranks_within(counts)
    kept = np.flatnonzero(rng.random_sample(len(step)) > _QUEST_CORRUPTION)[: len(sequence)]
    pattern, step = np.repeat(picks, counts)[kept], step[kept]
    return pool[firsts[pattern] + step], (step + rng.random_sample(len(step))) / sizes[pattern]


def _utilities(rng: RandomState, sequence: Array, item: Array, published: Statistics) -> Array:
    """A price for each item times a quantity, scaled to the mean and held under the maximum."""
    price = rng.lognormal(0, _PRICE_SPREAD, item.max() + 1)
    drawn = price[item] * rng.randint(1, _LARGEST_QUANTITY + 1, len(item))
    room = np.maximum(published["max_utility"] - np.bincount(sequence), 0)
    sums, scale = np.bincount(sequence, drawn), 1.0
    for _ in range(_FITTING_ROUNDS):
        utility: Array = (1 + drawn * np.minimum(scale, room / sums)[sequence]).astype(np.int64)
        scale *= published["mean_utility"] * len(sums) / utility.sum()
    return utility


def matching(published: Statistics, model: StandIn) -> Entries:
    """Needs nothing but published statistics."""
    rng, items = RandomState(model.seed), max(1, int(published["items"]))
    lengths = _lengths(rng, published)
    sequence = np.repeat(np.arange(len(lengths)), lengths)
    item, place = (_zipf if model.model == "zipf" else _quest)(rng, sequence, items, model)
    item = item[np.argsort(sequence + place, kind="stable")]
    _plant_unseen(rng, item, items)
    itemset = _cut_itemsets(rng, sequence, published["items_per_itemset"])
    item = rng.permutation(items)[item] + 1
    order = np.unique(itemset * (items + 1) + item, return_index=True)[1]
    sequence, itemset, item = sequence[order], itemset[order], item[order]
    return Entries(sequence, itemset, item, _utilities(rng, sequence, item, published))
