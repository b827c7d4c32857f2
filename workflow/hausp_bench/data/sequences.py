"""Picks and repeats whole sequences."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from hausp.internal import Entries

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
