"""Sort keys: whole numbers that are in the order of what they stand for."""

from __future__ import annotations

import numpy as np

from hausp.kernels.layout import INT64_MAX, Array


def sorting_order(keys: Array) -> Array:
    """A stable `np.argsort` for keys that are not negative.

    To sort values is several times faster, so each key's top bits are sorted with its position
    under them. Only keys that share their top bits are looked at again.
    """
    position_bits = len(keys).bit_length()
    order = keys >> max(0, int(keys.max()).bit_length() + position_bits - 63)
    order <<= position_bits
    order |= np.arange(len(keys), dtype=np.uint32)
    order.sort()
    ties = (order[1:] ^ order[:-1]) < 2**position_bits
    order &= 2**position_bits - 1
    tied = np.append(ties, False) | np.append(False, ties)
    again = order[tied]
    order[tied] = again[np.argsort(keys[again], kind="stable")]
    return np.asarray(order)


def ranks(keys: Array) -> Array:
    """From 0 up and without gaps. Equal keys get equal ranks."""
    return np.unique(keys, return_inverse=True)[1]


def _span(keys: Array) -> int:
    return int(keys.max()) - int(keys.min()) + 1


def combined(major: Array, minor: Array) -> Array:
    """One key that orders by `major`, and equals in it by `minor`."""
    span = _span(minor)
    if _span(major) * span > INT64_MAX:
        if span > len(minor):
            return combined(major, ranks(minor))
        major = ranks(major)
    keys = np.subtract(major, major.min(), dtype=np.int64)
    keys *= span
    keys += minor
    if least := minor.min():
        keys -= least
    return np.asarray(keys)


def chosen(values: Array, rows: Array) -> Array:
    """`values[rows]` for a mask, without a copy if that is all of them."""
    return values if rows.all() else values[rows]


def changes(keys: Array) -> Array:
    """Where a run of equal keys begins."""
    return np.append(True, keys[1:] != keys[:-1])
