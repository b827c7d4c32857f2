"""Groups texts by their shape: what is left of them when every digit is made a zero.

A million dates have a handful of shapes, such as `00/0/0000 0:00 PM`. So a shape can be matched
with all the care of Python, while numpy reads the digits out of every text that has it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hausp.kernels.layout import INT64_MAX, Array
from hausp.logs.tables import Column, Texts, flags
from hausp.threads import map_ahead

_SAFE_DIGITS = 18

Span = tuple[int, int]


@lru_cache(maxsize=2**14)
def _digit_offsets(shape: str, span: Span) -> tuple[int, ...]:
    return tuple(len(shape[:n].encode()) for n in range(*span) if shape[n] == "0")


def narrowed(numbers: Array) -> Array:
    """Whole numbers in 64 bits if they fit, and else as Python's."""
    if numbers.dtype == object and abs(numbers).max(initial=0) <= INT64_MAX:
        return numbers.astype(np.int64)
    return numbers


class Shape(NamedTuple):
    text: str
    #: Which values of the column have the shape.
    values: Array
    #: Their bytes, less the code of zero, and where each begins.
    digits: Array
    starts: Array

    def _read(self, offsets: tuple[int, ...]) -> Array:
        if len(offsets) > _SAFE_DIGITS:
            high, low = self._read(offsets[:-_SAFE_DIGITS]), self._read(offsets[-_SAFE_DIGITS:])
            return narrowed(high.astype(object) * 10**_SAFE_DIGITS + low)
        number: Array = np.zeros(len(self.starts), np.int32 if len(offsets) < 9 else np.int64)
        for offset in offsets:
            number *= 10
            number += self.digits[offset:].take(self.starts, mode="wrap")
        return number

    def number(self, span: Span) -> Array:
        """For each value, the number that its digits within `span` spell; 0 if there are none."""
        return self._read(_digit_offsets(self.text, span))


def _shapes_of(chunk: Texts, before: int, wanted: Array) -> list[Shape]:
    order = np.flatnonzero(wanted & flags(chunk.is_valid()) if chunk.null_count else wanted)
    if not len(order):
        return []
    _, offsets, buffer = chunk.buffers()
    data = np.frombuffer(buffer, np.uint8)
    digits = data - ord("0")
    zeroed = pa.py_buffer(data - digits * (digits < 10))
    found = pa.StringArray.from_buffers(len(chunk), offsets, zeroed, offset=chunk.offset)
    encoded = found.dictionary_encode()
    codes = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))[order]
    order = order[np.argsort(codes, kind="stable")]
    starts = np.frombuffer(offsets, np.int32, len(chunk), 4 * chunk.offset).astype(np.intp)
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    return [
        Shape(text, group + before, digits, starts[group])
        for text, group in zip(encoded.dictionary.to_pylist(), groups, strict=False)
        if len(group)
    ]


def shapes(column: Column, wanted: Array | None = None) -> Iterator[Shape]:
    """Of the `wanted` values that are not missing, chunk by chunk, and in order of first use."""
    chunks = column.values.chunks
    edges = np.cumsum([0, *map(len, chunks)])[:-1]
    masks = np.split(np.ones(len(column.values), bool) if wanted is None else wanted, edges[1:])
    tasks = zip(chunks, edges, masks, strict=True)
    return chain.from_iterable(map_ahead(lambda task: _shapes_of(*task), tasks, column.threads))
