"""The generators of `stand_in: {model: ...}`, which need nothing but published statistics."""

from __future__ import annotations

import numpy as np
from numpy.random import RandomState
from scipy.optimize import brentq

from hausp.internal import Entries
from hausp_bench.data.generators.structured import cut_itemsets, plant_unseen, scaled_lengths
from hausp_bench.data.sequences import Array
from hausp_bench.study.datasets import StandIn, Statistics

#: IBM Quest's defaults: the pool of patterns, and the chance that an item of one is left out.
_QUEST_PATTERNS, _QUEST_CORRUPTION = 5000, 0.25
_QUEST_PATTERN_ITEMS = 5
_PRICE_SPREAD, _LARGEST_QUANTITY = 0.5, 5
_FITTING_ROUNDS = 20


def _lengths(rng: RandomState, published: Statistics) -> Array:
    """Log-normal, and as uneven as the sequences' utilities are."""
    spread = np.sqrt(np.log1p((published["sd_utility"] / published["mean_utility"]) ** 2))
    return scaled_lengths(rng.lognormal(0, spread, int(published["sequences"])), published)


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


def _weighted(rng: RandomState, choices: int, draws: int) -> Array:
    weights = rng.exponential(size=choices)
    return rng.choice(choices, draws, p=weights / weights.sum())


def _quest(rng: RandomState, sequence: Array, items: int, _: StandIn) -> tuple[Array, Array]:
    """Sequences filled with damaged copies of patterns, of which a few are much commoner."""
    sizes = 1 + rng.poisson(_QUEST_PATTERN_ITEMS - 1, _QUEST_PATTERNS)
    pool, firsts = _weighted(rng, items, sizes.sum()), np.cumsum(sizes) - sizes
    picks = _weighted(rng, _QUEST_PATTERNS, len(sequence) // 2 + 100)
    counts = sizes[picks]
    step = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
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
    rng, items = RandomState(model.seed), max(1, int(published["items"]))
    lengths = _lengths(rng, published)
    sequence = np.repeat(np.arange(len(lengths)), lengths)
    item, place = (_zipf if model.model == "zipf" else _quest)(rng, sequence, items, model)
    item = item[np.argsort(sequence + place, kind="stable")]
    plant_unseen(rng, item, items)
    itemset = cut_itemsets(rng, sequence, published["items_per_itemset"])
    item = rng.permutation(items)[item] + 1
    order = np.unique(itemset * (items + 1) + item, return_index=True)[1]
    sequence, itemset, item = sequence[order], itemset[order], item[order]
    return Entries(sequence, itemset, item, _utilities(rng, sequence, item, published))
