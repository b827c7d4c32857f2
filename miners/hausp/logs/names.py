"""Reads a column as the names of items or of sequences."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hausp.database import MAX_NAME_BYTES, Item
from hausp.inputs.options import ReadWarnings
from hausp.kernels.layout import Array
from hausp.logs.ordering import changes
from hausp.logs.tables import Column, Texts, flags

_ROUNDED_ID = r"^\d[.,]\d+E\+\d\d$"
_SAFE_DIGITS, _MOST_DIGITS = 18, 100
#: Numbers up to this many times their count are ranked by a table with a cell for each.
_DENSE = 2


class Names(NamedTuple):
    """Row k has `names[codes[k]]`, or the code -1 if it was not read."""

    #: In the order of patterns: numbers, then text.
    names: Array
    codes: Array


def _all(mask: Texts) -> bool:
    return bool(pc.all(mask).as_py())


def _is_whole(texts: Texts) -> Texts:
    """Not if that would lose a leading zero."""
    unpadded = pc.or_(pc.invert(pc.starts_with(texts, "0")), pc.equal(texts, "0"))
    short = pc.less_equal(pc.binary_length(texts), _MOST_DIGITS)
    return pc.and_(pc.ascii_is_decimal(texts), pc.and_(unpadded, short))


def _unfloated(texts: Texts) -> Texts:
    """pandas saves whole numbers as 17850.0 if one of them is missing."""
    if texts[0].as_py().endswith(".0") and _all(pc.ends_with(texts, ".0")):
        whole = pc.utf8_slice_codeunits(texts, 0, -2)
        return whole if _all(_is_whole(whole)) else texts
    return texts


def _check(column: Column, distinct: Texts, codes: Array, values: Array) -> None:
    if (long := flags(pc.greater(pc.binary_length(distinct), MAX_NAME_BYTES))).any():
        cause = f"the {column.role} is over the limit of {MAX_NAME_BYTES:,} bytes"
        raise column.error(values[long[codes].argmax()], cause)
    if (rounded := flags(pc.match_substring_regex(distinct, _ROUNDED_ID))).any():
        value = values[rounded[codes].argmax()]
        cause = "is an id that a spreadsheet has rounded; export it as text"
        raise column.error(value, f"{column.text(value)!r} {cause}")


def _sorted_numbers(numbers: Array) -> tuple[Array, Array]:
    """The distinct ones in order, and each one's place among them."""
    if numbers.max() < _DENSE * len(numbers):
        there = np.zeros(numbers.max() + 1, bool)
        there[numbers] = True
        return np.flatnonzero(there), (np.cumsum(there, dtype=np.int32) - 1)[numbers]
    encoded = pa.array(numbers).dictionary_encode()
    distinct, rank = np.unique(encoded.dictionary.to_numpy(), return_inverse=True)
    return distinct, rank.astype(np.int32)[encoded.indices.to_numpy()]


def _sorted_texts(column: Column, texts: Texts, values: Array) -> tuple[Array, Array]:
    """The same for names of any kind. `texts` are those `values` of the column."""
    chunks = texts.dictionary_encode().chunks
    distinct, codes = chunks[-1].dictionary, np.concatenate([chunk.indices for chunk in chunks])
    _check(column, distinct, codes, values)
    whole = flags(_is_whole(distinct))
    length = np.where(whole, pc.binary_length(distinct).to_numpy(), _MOST_DIGITS + 1)
    keys = pa.table({"length": length, "text": distinct})
    order = pc.sort_indices(keys, [("length", "ascending"), ("text", "ascending")]).to_numpy()
    names = distinct.take(order).to_numpy(zero_copy_only=False)
    names[: whole.sum()] = [int(text) for text in names[: whole.sum()]]
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    return names, rank[codes]


def read_names(column: Column, rows: Array) -> Names:
    """Of those rows, which must all have one. Whole numbers become numbers."""
    used = column.used(rows)
    texts = _unfloated(column.values if used.all() else column.values.filter(used))
    if (
        texts[0].as_py().isdigit()
        and _all(_is_whole(texts))
        and pc.max(pc.binary_length(texts)).as_py() <= _SAFE_DIGITS
    ):
        names, codes = _sorted_numbers(texts.cast(pa.int64()).to_numpy())
    else:
        names, codes = _sorted_texts(column, texts, np.flatnonzero(used))
    if not used.all():
        codes, used_codes = np.full(len(used), -1, np.int32), codes
        codes[used] = used_codes
    return Names(names, codes[column.codes])


def note_lookalikes(column: Column, names: Names, warnings: ReadWarnings) -> None:
    """Names are taken as written, but "Tea" beside "tea." is more often a slip than not."""
    if names.names.dtype != object:
        return
    keys = pc.utf8_lower(pc.utf8_normalize(pa.array(map(str, names.names), pa.string()), "NFKC"))
    for pattern, new in ((r"\s+", " "), (r"^0+(\d)", r"\1"), (r"\.0*$", "")):
        keys = pc.replace_substring_regex(keys, pattern, new)
    groups = keys.dictionary_encode().indices.to_numpy()
    if twins := len(groups) - 1 - int(groups.max()):
        rows = np.flatnonzero((np.bincount(groups)[groups] > 1)[names.codes] & (names.codes >= 0))
        seen: dict[int, int] = {}
        for row, code in zip(rows, names.codes[rows], strict=True):
            if seen.setdefault(groups[code], code) != code:
                first, second = names.names[[seen[groups[code]], code]]
                what = f"{column.role}s that look alike, such as {first!r} and {second!r}"
                place = column.origin.place(np.arange(row + 1) == row)
                warnings.add(f"{what}, are kept apart", place, twins)
                break


def read_labels(column: Column, items: Array, rows: Array) -> dict[int, Item]:
    """For each item's code, the description that most of its `rows` have; of equals, the first."""
    rows = rows & ~column.missing()
    if not rows.any():
        return {}
    labels = read_names(column, rows)
    size = len(labels.names)
    pairs, counts = np.unique(items[rows] * np.int64(size) + labels.codes[rows], return_counts=True)
    pairs = pairs[np.lexsort((-counts, pairs // size))]
    best = pairs[changes(pairs // size)].tolist()
    return {pair // size: re.sub(r"\s+", " ", str(labels.names[pair % size])) for pair in best}
