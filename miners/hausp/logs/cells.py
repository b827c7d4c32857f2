"""Turns a batch of cells, of whatever type, into clean text and a code for each row."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hausp.kernels.layout import Array
from hausp.logs.noise import without_single_noise

#: An Arrow array of strings.
Texts: TypeAlias = Any

NAMES = ("sequence", "item", "label")
MISSING = ["#N/A", "N/A", "NULL", "NaN", "nan", "\\N", "<NA>", "NaT"]
#: These can be names too. There, they are missing only in a CSV file, and only without quotes.
MISSING_IF_BARE = ["NA", "n/a", "null", "Null", "None", "(null)", "<null>", "(blank)"]
_FAILED_FORMULAS = ["#REF!", "#VALUE!", "#NAME?", "#DIV/0!"]
_SAMPLE = 2048

#: Full-width punctuation and digits, the typographic minus, and spaces that do not break.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)} | {0x2212: ord("-")}
_PLAIN |= dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), ord(" "))


class Cells(NamedTuple):
    """Row k has `values[codes[k]]`."""

    values: Texts
    codes: Array
    #: Whether the source held numbers or times, which leave nothing to interpret.
    typed: bool = False


def flags(mask: Any) -> Array:
    """Arrow's booleans as numpy's, with null as false."""
    return np.asarray(mask.fill_null(False) if mask.null_count else mask)


def _spelt(value: Any, role: str) -> str:
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, timedelta):
        return _spelt(value.total_seconds(), role)
    if not isinstance(value, float | np.floating | Decimal) or not np.isfinite(float(value)):
        return str(value)
    if role in NAMES:
        return str(int(value) if value == int(value) else value)
    # Without a decimal mark, a number reads the same whichever mark the text beside it has.
    sign, digits, exponent = Decimal(str(value)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def from_objects(objects: Iterable[Any], role: str) -> Cells:
    """Python's values, of any mix of types. None is a blank."""
    code_of: dict[Any, int] = {}
    codes = np.array([code_of.setdefault(value, len(code_of)) for value in objects], np.int32)
    texts = ["" if value is None else _spelt(value, role) for value in code_of]
    typed = not any(value and isinstance(value, str | bytes) for value in code_of)
    return Cells(pa.array(texts, pa.string()), codes, typed)


def _float_texts(values: Any, role: str) -> Texts:
    whole = pc.and_(pc.equal(values, pc.floor(values)), pc.less(pc.abs(values), 2.0**63))
    if role in NAMES:  # Arrow would spell a long id with an exponent.
        ids = pc.if_else(whole, values, None).cast(pa.int64(), safe=False)
        return pc.coalesce(ids.cast(pa.string()), values.cast(pa.string()))
    if pa.types.is_float32(values.type) and role not in ("time", "clock"):
        singles = values.to_numpy(zero_copy_only=False)
        values = pa.array(without_single_noise(singles))
    return values.cast(pa.string())


def _distinct(array: Any) -> tuple[Any, Array]:
    """The values and each row's code. Where few repeat, to find them costs more than it saves."""
    if len(array[:_SAMPLE].unique()) > 0.95 * _SAMPLE:
        return array, np.arange(len(array), dtype=np.int32)
    encoded = array.dictionary_encode(null_encoding="encode")
    return encoded.dictionary, encoded.indices.to_numpy()


def from_arrow(array: Any, role: str) -> Cells:
    """Raises TypeError for lists and the like, and UnicodeError for bytes that are no text."""
    kind, types = array.type, pa.types
    if types.is_nested(kind):
        raise TypeError
    if types.is_dictionary(kind):
        return from_arrow(array.cast(kind.value_type), role)
    if isinstance(kind, pa.BaseExtensionType) and types.is_integer(kind.storage_type):
        return from_arrow(array.storage, role)  # The periods of pandas.
    if types.is_string_view(kind):
        return from_arrow(array.cast(pa.string()), role)
    is_text = types.is_string(kind) or types.is_large_string(kind)
    is_float = types.is_float32(kind) or types.is_float64(kind)
    if not (is_text or is_float or types.is_integer(kind) or types.is_temporal(kind)):
        return from_objects(array.to_pylist(), role)
    values, codes = _distinct(array)
    texts = _float_texts(values, role) if is_float else values.cast(pa.string())
    return Cells(texts.fill_null("") if texts.null_count else texts, codes, not is_text)


def rewritten(texts: Texts, chosen: Any, rewrite: Callable[[str], str]) -> Texts:
    """Apply a Python function to the few texts that need it."""
    if not pc.any(chosen).as_py():
        return texts
    new = pa.array(map(rewrite, texts.filter(chosen).to_pylist()), pa.string())
    return pc.replace_with_mask(texts, pc.fill_null(chosen, False), new)


def _bytes(texts: Texts) -> Array:
    return np.frombuffer(texts.buffers()[2] or b"", np.uint8)


def is_padded(texts: Texts) -> bool:
    """False only if no text begins or ends with white space."""
    data = _bytes(texts)
    if data.min(initial=0xFF) > ord(" "):
        return False
    edges = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
    return any((data.take(at, mode="clip") <= ord(" ")).any() for at in (edges, edges - 1))


def trimmed(texts: Texts, role: str) -> Texts:
    def plain(text: str) -> str:
        text = unicodedata.normalize("NFC", text).strip().strip("\u200b\ufeff")
        return text if role in NAMES else text.translate(_PLAIN)

    if is_padded(texts):
        texts = pc.ascii_trim_whitespace(texts)
    if _bytes(texts).max(initial=0) < 0x80:
        return texts
    return rewritten(texts, pc.invert(pc.string_is_ascii(texts)), plain)


def without_missing(texts: Texts, role: str, given: str | None) -> Texts:
    """With null for each text that says that there is no value. `given` lists them."""
    words = MISSING + (_FAILED_FORMULAS if role in NAMES else MISSING_IF_BARE)
    words = ["", *(words if given is None else map(str.strip, given.split(",")))]
    if (pc.min(pc.binary_length(texts)).as_py() or 0) > max(len(word.encode()) for word in words):
        return texts
    missing = pc.is_in(texts, pa.array(words))
    return pc.if_else(missing, None, texts) if missing.true_count else texts
