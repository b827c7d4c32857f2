"""Fits a stand-in's `structure` to a file: `python -m hausp_bench.data.generators.fitting FILE`.

Each number is moved until one trait of the generated sequences equals the file's. No trait
involves utilities or mining.
"""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np
import yaml

import hausp
from hausp.internal import Entries, entries_of
from hausp_bench.data.generators.stand_ins import knots, structured
from hausp_bench.data.sequences import Array
from hausp_bench.study.datasets import SIZE, Structure

_KNOTS, _ROUNDS = 8, 30
#: Co-occurrence and order are measured among this many of the commonest items.
_COMMONEST = 30
#: Where each number starts, and the most that it may become.
_RANGES = {
    "length_spread": (0.5, 3),
    "repeats": (1, 10),
    "affinity": (0.2, 0.9),
    "focus": (0.1, 0.8),
    "order": (0.5, 1),
}


class Traits(NamedTuple):
    """Each rises with the generator's number of the same name."""

    #: The occurrences of the items around each knot.
    popularity: Array
    #: The standard deviation of the sequences' lengths.
    length_spread: float
    #: The share of entries whose item came earlier in the sequence.
    repeats: float
    #: How well an item's presence correlates with that of its best partner, on average.
    affinity: float
    #: The share of the ten commonest items that the longest twentieth of the sequences lack.
    focus: float
    #: From 0 if two items come in either order equally often, to 1 if always in the same.
    order: float


def _around_knots(counts: Array) -> Array:
    """Local means of falling counts, on a logarithmic scale of ranks."""
    ranks = np.arange(1, len(counts) + 1)
    distance = np.log(ranks / knots(len(counts), _KNOTS)[:, None]) / np.log1p(len(counts))
    nearness = np.exp(-((2 * _KNOTS * distance) ** 2)) / ranks
    return np.asarray(nearness @ counts / nearness.sum(axis=1))


def traits(entries: Entries) -> Traits:
    _, item, counts = np.unique(entries.item, return_inverse=True, return_counts=True)
    by_count, lengths = np.argsort(-counts, kind="stable"), np.bincount(entries.sequence)
    rank = np.argsort(by_count)[item]
    first = np.unique(entries.sequence * len(counts) + rank, return_index=True)[1]

    # For each sequence and common item, the itemset where it first is; 0 if nowhere.
    place = np.zeros((len(lengths), min(_COMMONEST, len(counts))), np.int64)
    common = first[rank[first] < _COMMONEST]
    place[entries.sequence[common], rank[common]] = entries.itemset[common] + 1
    has = place > 0
    before = np.array([(place[own > 0] > own[own > 0, None]).sum(axis=0) for own in place.T])
    centred = has - has.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-9)
    longest = np.argsort(lengths, kind="stable")[-len(lengths) // 20 :]
    return Traits(
        popularity=_around_knots(counts[by_count]),
        length_spread=float(lengths.std()),
        repeats=1 - len(first) / len(item),
        affinity=float((centred.T @ centred * (1 - np.eye(len(before)))).max(axis=1).mean()),
        focus=float(1 - has[longest, :10].mean()),
        order=float(np.abs(before - before.T).sum() / max(2 * before.sum(), 1)),
    )


def fit(database: hausp.Database) -> Structure:
    size, wanted = database.statistics(), traits(entries_of(database))
    popularity = wanted.popularity
    numbers = {name: float(start) for name, (start, _) in _RANGES.items()}
    for turn in range(_ROUNDS):
        made = traits(structured(size, Structure(popularity=tuple(popularity), **numbers), 0))
        pace = 1 - turn / _ROUNDS
        popularity = popularity * (wanted.popularity / made.popularity) ** pace
        for name, (_, most) in _RANGES.items():
            ratio = getattr(wanted, name) / max(getattr(made, name), 1e-3)
            numbers[name] = min(numbers[name] * ratio ** (pace / 2), most)
    weights = tuple(float(f"{weight:.2g}") for weight in popularity / popularity[-1])
    return Structure(popularity=weights, **{name: round(n, 2) for name, n in numbers.items()})


def main(arguments: list[str]) -> None:
    if len(arguments) != 1:
        sys.exit("usage: python -m hausp_bench.data.generators.fitting FILE")
    try:
        database = hausp.read(arguments[0], count=True)
    except (hausp.HauspError, OSError) as error:
        sys.exit(f"hausp: {error}")
    like = {key: round(value, 2) for key, value in database.statistics().items() if key in SIZE}
    fitted = {"like": like, "structure": fit(database).model_dump(mode="json")}
    print(yaml.safe_dump({"stand_in": fitted}, default_flow_style=None, sort_keys=False), end="")


if __name__ == "__main__":
    main(sys.argv[1:])
