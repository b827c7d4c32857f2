"""Writes batches of patterns as SPMF lines, CSV, JSON Lines or a table for people."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO

import numpy as np

from hausp.database import Database, Item, Utility, arrays
from hausp.errors import InputError, suggestion
from hausp.jit.loader import Kernel
from hausp.kernels.layout import HEADER, Labels
from hausp.results.patterns import Decoder, Itemsets, Pattern
from hausp.search.cursor import Batch
from hausp.search.spool import Sink

#: Starts a file, and gives the sink for its patterns.
Writer = Callable[[Database, BinaryIO], Sink]

_spell = Kernel("hausp.results.spmf_lines", "spell_patterns")

_NEEDS_QUOTES = re.compile(r'[\x00-\x20"]|\s|^#|^-[12]$')
_HAS_PUNCTUATION = re.compile(r'[",()→]|^ | $')
_FORMULA_STARTS = tuple("=+-@＝＋－＠")  # noqa: RUF001 (spreadsheets take the wide forms too)
#: More than a line's three numbers and their tags can take.
_NUMBERS_BYTES = 100


def spell_item(item: Item) -> str:
    """An item as one word: a name that could be misread is written as a JSON string."""
    if isinstance(item, str) and _NEEDS_QUOTES.search(item):
        return json.dumps(item, ensure_ascii=False)
    return str(item)


def readable_items(database: Database) -> list[str]:
    """The items for `readable`. A name that could be misread, or upset a terminal, is quoted."""

    def quoted(name: str) -> str:
        if name.isprintable() and not _HAS_PUNCTUATION.search(name):
            return name
        text = json.dumps(name, ensure_ascii=False)
        return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)

    return [quoted(str(item)) for item in database.items]


def readable(pattern: Itemsets) -> str:
    """A pattern for people, such as `(mug, tea) → kettle`."""
    return " → ".join(
        f"({', '.join(map(str, items))})" if len(items) > 1 else str(items[0]) for items in pattern
    )


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _exact(utility: Utility) -> str:
    return str(utility) if isinstance(utility, int) else f"{utility:f}"


def _spmf(database: Database, file: BinaryIO) -> Sink:
    data = arrays(database)
    items, nothing = data.labels, np.empty(0, np.int64)
    if isinstance(items, list):
        names = [spell_item(item).encode() for item in items]
        offsets = np.cumsum([0, *map(len, names)], dtype=np.int64)
        labels = Labels(nothing, np.frombuffer(b"".join(names), np.uint8), offsets)
        widest = max(map(len, names))
    else:
        labels, widest = Labels(items, np.empty(0, np.uint8), nothing), len(str(items[-1]))

    def write(batch: Batch) -> None:
        keys = len(batch.words) - HEADER * batch.patterns
        out = np.empty(keys * (widest + len(" -1 ")) + batch.patterns * _NUMBERS_BYTES, np.uint8)
        widths = np.empty(min(keys, data.longest) + 1, np.int64)
        file.write(out[: _spell(batch.words, labels, data.decimals, widths, out)].data)

    return write


def _csv(database: Database, file: BinaryIO) -> Sink:
    decoder = Decoder([spell_item(item) for item in database.items], arrays(database).decimals)

    def write_rows(rows: Iterable[Iterable[object]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        file.write(text.getvalue().encode())

    def row(found: Pattern) -> list[object]:
        text = " ".join(f"{' '.join(map(str, itemset))} -1" for itemset in found.pattern)
        # Where the list separator is ";", a spreadsheet starts a new cell after each one.
        text = ";".join(map(spreadsheet_safe, text.split(";")))
        return [text, _exact(found.utility), *found[2:]]

    write_rows([Pattern._fields])
    return lambda batch: write_rows(map(row, decoder.patterns(batch)))


def _jsonl(database: Database, file: BinaryIO) -> Sink:
    decoder = Decoder(database.items, arrays(database).decimals)

    def write(batch: Batch) -> None:
        lines = (
            f'{{"pattern": {json.dumps(p.pattern)}, "utility": {_exact(p.utility)}, '
            f'"average_utility": {p.average_utility}, "length": {p.length}, '
            f'"support": {p.support}}}\n'
            for p in decoder.patterns(batch)
        )
        file.write("".join(lines).encode())

    return write


def _table(database: Database, file: BinaryIO) -> Sink:
    """The database bounds every number, so columns line up without holding any pattern back."""
    decoder = Decoder(readable_items(database), arrays(database).decimals)
    places = max(2, arrays(database).decimals)

    def numbers(utility: Utility, length: int, support: int) -> tuple[str, ...]:
        exact = Decimal(utility)
        return f"{exact / length:,.{places}f}", f"{exact:,f}", f"{support:,}"

    header = ("average", "utility", "support")
    widest = numbers(database.total_utility, 1, len(database))
    widths = [max(map(len, column)) for column in zip(header, widest, strict=True)]

    def line(cells: Iterable[str], pattern: str) -> str:
        return "  ".join([*map(str.rjust, cells, widths), pattern]) + "\n"

    def write(batch: Batch) -> None:
        lines = (
            line(numbers(p.utility, p.length, p.support), readable(p.pattern))
            for p in decoder.patterns(batch)
        )
        file.write("".join(lines).encode())

    file.write(line(header, "pattern").encode())
    return write


_WRITERS = {"spmf": _spmf, "csv": _csv, "jsonl": _jsonl, "table": _table}


def choose_writer(path: Path | None, format: str | None) -> Writer:
    """The writer for `format`, or else for the file's ending."""
    if format is None:
        return {".csv": _csv, ".jsonl": _jsonl}.get(path.suffix.lower() if path else "", _spmf)
    if format not in _WRITERS:
        raise InputError(f"unknown output format {format!r}; {suggestion(format, _WRITERS)}")
    return _WRITERS[format]
