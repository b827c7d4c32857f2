"""The columns of a table as clean text, gathered batch by batch from cells of any type."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hausp.database import MAX_ENTRIES
from hausp.errors import InputError
from hausp.inputs.noise import without_single_noise
from hausp.kernels.layout import Array

#: An Arrow array of strings.
Texts: TypeAlias = Any

NAMES = ("sequence", "item", "label")
MISSING = ["#N/A", "N/A", "NULL", "NaN", "nan", "\\N", "<NA>", "NaT", "(not set)"]
#: These can be names too. There, they are missing only in a CSV file, and only without quotes.
MISSING_IF_BARE = ["NA", "n/a", "null", "Null", "None", "(null)", "<null>", "(blank)"]
_FAILED_FORMULAS = ["#REF!", "#VALUE!", "#NAME?", "#DIV/0!"]
_SAMPLE = 2048
_IN_SECONDS = {"s": "", "ms": "e-3", "us": "e-6", "ns": "e-9"}

#: Full-width punctuation and digits, the typographic minus, and spaces that do not break.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)} | {0x2212: ord("-")}
_PLAIN |= dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), ord(" "))

_ROWS_FOR_THREADS = 2**16


class Cells(NamedTuple):
    """Row k has `values[codes[k]]`."""

    values: Texts
    codes: Array
    #: Whether the source held numbers or times, which leave nothing to interpret.
    typed: bool = False
    #: The words in a column of names that were taken to mean no value.
    missing_words: frozenset[str] = frozenset()


class NoRows(InputError):
    """A table has a header and nothing else."""


def flags(mask: Any) -> Array:
    """Arrow's booleans as numpy's, with null as false."""
    return np.asarray(mask.fill_null(False) if mask.null_count else mask)


def _as_text(value: Any, role: str) -> str:
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, timedelta):
        return _as_text(value.total_seconds(), role)
    if not isinstance(value, float | np.floating | Decimal) or not np.isfinite(float(value)):
        return str(value)
    if value == int(value) and (role in NAMES or abs(int(value)) < 2**53):
        return str(int(value))
    if role in NAMES:
        return str(value)
    # Without a decimal mark, a number reads the same whichever mark the text beside it has.
    sign, digits, exponent = Decimal(str(value)).as_tuple()
    return f"{'-' if sign else ''}{''.join(map(str, digits))}e{exponent}"


def from_objects(objects: Iterable[Any], role: str) -> Cells:
    """Python's values, of any mix of types. None is a blank."""
    code_of: dict[Any, int] = {}
    codes = np.array([code_of.setdefault(value, len(code_of)) for value in objects], np.int32)
    texts = ["" if value is None else _as_text(value, role) for value in code_of]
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
    if types.is_duration(kind) and role in ("time", "clock"):
        texts = pc.binary_join_element_wise(texts, _IN_SECONDS[kind.unit], "")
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


def _trimmed(texts: Texts, role: str) -> Texts:
    def plain(text: str) -> str:
        text = unicodedata.normalize("NFC", text).strip().strip("\u200b\ufeff")
        return text if role in NAMES else text.translate(_PLAIN)

    if is_padded(texts):
        texts = pc.ascii_trim_whitespace(texts)
    if _bytes(texts).max(initial=0) < 0x80:
        return texts
    return rewritten(texts, pc.invert(pc.string_is_ascii(texts)), plain)


def _without_missing(cells: Cells, role: str, given: str | None) -> Cells:
    """With null for each text that says that there is no value. `given` lists them."""
    texts = cells.values
    words = MISSING + (_FAILED_FORMULAS if role in NAMES else MISSING_IF_BARE)
    words = ["", *(words if given is None else map(str.strip, given.split(",")))]
    if (pc.min(pc.binary_length(texts)).as_py() or 0) > max(len(word.encode()) for word in words):
        return cells
    missing = pc.is_in(texts, pa.array(words))
    if not missing.true_count:
        return cells
    found = set(texts.filter(missing).unique().to_pylist()) - {""} if role in NAMES else set()
    values = pc.if_else(missing, None, texts)
    return cells._replace(values=values, missing_words=cells.missing_words | found)


@dataclass
class Origin:
    source: str
    #: Of a text file.
    delimiter: str | None = None
    #: Whether the text 1.234 can be trusted to have a decimal point.
    has_points: bool = True
    #: What a message calls the place of a row.
    row_word: str = "row"
    #: For each row, its line in a text file, and else its number from 1.
    lines: Array = field(default_factory=lambda: np.empty(0, np.uint32))
    #: A folder's files or a workbook's sheets, by how many rows come before them.
    parts: dict[int, str] = field(default_factory=dict)

    def place(self, rows: Array) -> str:
        """Of the first row that the mask `rows` has."""
        line = int(self.lines[rows.argmax()])
        if self.parts:
            before = max(start for start in self.parts if start < line)
            return f"{self.row_word} {line - before} of {self.parts[before]}"
        return f"{self.row_word} {line}"

    def error(self, rows: Array, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place(rows)}: {cause}")


class Column(NamedTuple):
    """Row k has `values[codes[k]]`, which is null if the cell is missing.

    The values are a chunk for each batch. One that a batch repeats often is in its chunk once.
    """

    origin: Origin
    role: str
    header: str
    values: Texts
    codes: Array
    typed: bool
    #: How many threads may work on it.
    threads: int
    missing_words: frozenset[str]

    def text(self, value: int) -> str:
        """As the user knows it: without the exponent that `_as_text` gives a stored number."""
        text = str(self.values[int(value)].as_py())
        is_stored = not self.origin.delimiter and re.fullmatch(r"-?\d+e-\d\d?", text)
        return f"{Decimal(text):f}" if is_stored else text

    def missing(self) -> Array:
        if not self.values.null_count:
            return np.zeros(len(self.codes), bool)
        return np.asarray(flags(self.values.is_null())[self.codes])

    def error(self, value: int, cause: str) -> InputError:
        """At the first row with that one of the values."""
        return self.origin.error(self.codes == value, cause)

    def used(self, rows: Array) -> Array:
        """Which of the values some of those rows have."""
        used = np.full(len(self.values), rows.all())
        if not rows.all():
            used[self.codes[rows]] = True
        return used


class TextTable(NamedTuple):
    origin: Origin
    columns: dict[str, Column]


class CleanRows(NamedTuple):
    columns: dict[str, Cells]
    #: Where each row was in the batch, from 0, before blank ones were dropped.
    rows: Array


class TableBuilder:
    """Batches are cleaned on any thread, and then added in the file's order."""

    def __init__(self, origin: Origin, missing: str | None, threads: int = 1) -> None:
        self.origin, self._missing, self._threads = origin, missing, threads
        #: What each role's column is called, if there is a header.
        self.headers: dict[str, str] = {}
        self._batches: dict[str, list[Cells]] = {}
        self._lines: list[Array] = []
        self._rows = 0

    def _filler(self, batch: dict[str, Cells]) -> Array:
        """The rows that are blank, or the header again where exports were joined end to end."""
        filler = np.array(True)
        for role, cells in batch.items():
            header = self.headers.get(role, "").strip()
            found = pc.or_(pc.equal(cells.values, ""), pc.equal(cells.values, header))
            if not found.true_count:
                return np.zeros(len(cells.codes), bool)
            filler = filler & flags(found)[cells.codes]
        return filler

    def clean(self, batch: dict[str, Cells]) -> CleanRows:
        batch = {role: c._replace(values=_trimmed(c.values, role)) for role, c in batch.items()}
        filler = self._filler(batch)
        for role, cells in batch.items():
            values, codes = cells.values, cells.codes
            if filler.any():
                used, codes = np.unique(codes[~filler], return_inverse=True)
                values = values.take(used)
            codes = codes.astype(np.uint16 if len(values) <= 2**16 else np.int32, copy=False)
            cells = cells._replace(values=values, codes=codes)
            batch[role] = _without_missing(cells, role, self._missing)
        return CleanRows(batch, np.flatnonzero(~filler).astype(np.uint32))

    def add(self, batch: CleanRows, lines: int | Array) -> None:
        """`lines` has the number of each row in the file, or of the first if they follow on."""
        self._rows += len(batch.rows)
        if self._rows > MAX_ENTRIES:
            raise InputError(f"{self.origin.source}: more than the limit of {MAX_ENTRIES:,} rows")
        self._lines.append(batch.rows + lines if isinstance(lines, int) else lines[batch.rows])
        for role, cells in batch.columns.items():
            self._batches.setdefault(role, []).append(cells)

    def finish(self) -> TextTable:
        if not self._rows:
            raise NoRows(f"{self.origin.source}: there are no rows under the header")
        self.origin.lines = np.concatenate(self._lines)
        columns, threads = {}, self._threads if self._rows > _ROWS_FOR_THREADS else 1
        for role in list(self._batches):
            batches = self._batches.pop(role)
            codes, row, before = np.empty(self._rows, np.int32), 0, 0
            for cells in batches:
                np.add(cells.codes, np.int32(before), out=codes[row : row + len(cells.codes)])
                row, before = row + len(cells.codes), before + len(cells.values)
            values = pa.chunked_array([cells.values for cells in batches], pa.string())
            typed = all(cells.typed for cells in batches)
            header = self.headers.get(role, role)
            words = frozenset[str]().union(*(cells.missing_words for cells in batches))
            columns[role] = Column(self.origin, role, header, values, codes, typed, threads, words)
        return TextTable(self.origin, columns)
