"""Tells the rounding noise of binary floats, as in 3.3000000000000003, from meant decimals."""

from __future__ import annotations

import re
from decimal import Decimal

import numpy as np

from hausp.kernels.layout import Array

#: A number with fewer than `LONG` digits and decimals is taken as written.
LONG, FLOAT_DIGITS = 15, 17
#: A few steps of a float, for a product; and what a difference of everyday amounts leaves behind.
_RELATIVE, _ABSOLUTE, _EVERYDAY = 4e-15, 1e-12, 100.0
#: Noise comes after at least this many zeros or nines.
_RUN = 4
_UTILITY = re.compile(rb"(?i)(\[ *|utility: *)(\d{1,30}(?:\.\d{1,90})?(?:e[+-]?\d\d?)?)(?=[\]\s])")


def without_noise(values: Array, largest: float) -> Array:
    """For each float, the short decimal that it only just misses; NaN if there is none.

    `largest` is the largest number beside them: 1.8e-15 is noise among prices, not among its like.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        size = np.abs(values)
        tolerance = np.maximum(size * _RELATIVE, _ABSOLUTE * min(largest, _EVERYDAY))
        short = np.full(len(values), np.nan)
        for places in reversed(range(LONG - _RUN)):
            near = values.round(places)
            close = np.abs(values - near) <= np.minimum(tolerance, 10.0 ** -(places + _RUN))
            close &= size < 10.0 ** (LONG - 1 - places)
            short[close] = near[close]
        widened = np.isnan(short) & (values.astype(np.float32) == values) & (size < 2**24)
    short[widened] = without_single_noise(values[widened].astype(np.float32))
    return short


def without_single_noise(singles: Array) -> Array:
    """The doubles that 32-bit floats stand for: 3.3 for 3.3, and for 3.3000002 too."""
    values = singles.astype(str).astype(np.float64)
    with np.errstate(all="ignore"):
        unit = 10.0 ** (5 - np.floor(np.log10(np.abs(values))))
        six, seven = np.rint(values * unit) / unit, np.rint(values * unit * 10) / (unit * 10)
        noisy = (unit > 1) & (seven.astype(np.float32) != singles)
        noisy &= np.abs(six - singles) <= 2.5 * np.abs(np.spacing(singles))
    return np.where(noisy, six, values)


def is_long(digits: Array, places: Array) -> Array:
    """Which of the numbers `digits / 10 ** places` might be noisy."""
    size = np.abs(digits)
    return np.asarray((places > 0) & ((size >= 10 ** (LONG - 1)) | (places >= LONG) & (size >= 10)))


def _could_be_noisy(text: bytes) -> bool:
    number = Decimal(text.decode())
    digits, exponent = "".join(map(str, number.as_tuple().digits)), int(number.as_tuple().exponent)
    long = is_long(np.array([int(digits)], object), np.array([-exponent]))[0]
    return bool(long) and (len(digits) <= FLOAT_DIGITS or is_float_spelling(number))


def text_without_noise(block: bytes) -> bytes:
    """For the utilities in the lines of an SPMF file."""
    parts = _UTILITY.split(block)
    texts = set(parts[2::3])
    noisy = [text for text in texts if (len(text) > 8 or b"-" in text) and _could_be_noisy(text)]
    values = without_noise(np.array(list(map(float, noisy))), max(map(float, texts), default=0))
    pairs = zip(noisy, values.tolist(), strict=True)
    short = {text: repr(value).encode() for text, value in pairs if not np.isnan(value)}
    parts[2::3] = [short.get(text, text) for text in parts[2::3]]
    return b"".join(parts)


def is_float_spelling(number: Decimal) -> bool:
    """Whether printing some float to this many digits gives `number`."""
    return Decimal(f"{float(number):.{len(number.as_tuple().digits) - 1}e}") == number
