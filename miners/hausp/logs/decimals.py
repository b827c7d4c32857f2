"""Exact arithmetic on many decimal numbers at once."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from hausp.kernels.layout import INT64_MAX, MAX_DECIMALS, Array
from hausp.logs.shapes import narrowed


def _largest(whole: Array) -> int:
    return max(int(whole.max(initial=0)), -int(whole.min(initial=0)))


def product(first: Array, second: Array) -> Array:
    """Never overflows: past 64 bits, the result holds Python's integers."""
    if object not in (first.dtype, second.dtype) and (
        _largest(first) * _largest(second) <= INT64_MAX
        or np.abs(first * 1.0 * second).max() < 2**62
    ):
        return np.asarray(first * second)
    return narrowed(first.astype(object) * second)


def exact_sum(whole: Array) -> int:
    if whole.dtype != object and _largest(whole) * len(whole) > INT64_MAX:
        return (int((whole >> 32).sum()) << 32) + int((whole & 0xFFFFFFFF).sum())
    return int(whole.sum())


class Decimals(NamedTuple):
    """Number k is `whole[k] / 10 ** places`."""

    whole: Array
    places: int

    @classmethod
    def aligned(cls, digits: Array, places: Array) -> Decimals:
        """The numbers `digits[k] / 10 ** places[k]`."""
        most = int(places.max(initial=0, where=digits != 0))
        shifts = np.where(digits != 0, most - places, 0)
        if not shifts.any():
            return cls(digits, most).shortest()
        powers = narrowed(np.array([10**n for n in range(shifts.max() + 1)], object))
        return cls(product(digits, powers[shifts]), most).shortest()

    def take(self, which: Array) -> Decimals:
        return Decimals(self.whole[which], self.places)

    def times(self, other: Decimals) -> Decimals:
        return Decimals(product(self.whole, other.whole), self.places + other.places)

    def shortest(self) -> Decimals:
        """Without the last places where all have a zero."""
        whole, places = self
        while places and not (whole[:1000] % 10).any() and not (whole % 10).any():
            whole, places = whole // 10, places - 1
        return Decimals(narrowed(whole), places)

    def rounded(self, places: int) -> Decimals:
        unit = 10 ** (self.places - places)
        return Decimals(
            narrowed((self.whole.astype(object) + unit // 2) // unit), places
        ).shortest()

    def fit(self) -> bool:
        """Whether they can be the utilities of a database."""
        return self.places <= MAX_DECIMALS and exact_sum(self.whole) <= INT64_MAX

    def total(self) -> Decimal:
        whole, places = Decimals(np.array([exact_sum(self.whole)], object), self.places).shortest()
        return Decimal(f"{whole[0]}e-{places}")
