"""Writes batches of patterns as SPMF lines, CSV or JSON Lines."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from hausp.database import Database, Item, Utility
from hausp.errors import InputError, suggestion
from hausp.kernels.layout import HEADER, Labels
from hausp.kernels.loader import Kernel
from hausp.patterns import Pattern, decode
from hausp.search.cursor import Batch
from hausp.search.spool import Sink

_spell = Kernel("spell", "spell_patterns")

_NEEDS_QUOTES = re.compile(r'[\x00-\x20"]|\s|^#|^-[12]$')
_FORMULA_STARTS = tuple("=+-@＝＋－＠")  # noqa: RUF001 (spreadsheets take the wide forms too)
#: More than a line's three numbers and their tags can take.
_NUMBERS_BYTES = 100


def spell_item(item: Item) -> str:
    """An item as one word: a name that could be misread is written as a JSON string."""
    if isinstance(item, str) and _NEEDS_QUOTES.search(item):
        return json.dumps(item, ensure_ascii=False)
    return str(item)


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _exact(utility: Utility) -> str:
    return str(utility) if isinstance(utility, int) else f"{utility:f}"


def _spmf(database: Database, file: BinaryIO) -> Sink:
    items, nothing = database._labels, np.empty(0, np.int64)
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
        file.write(out[: _spell(batch.words, labels, database._decimals, out)].data)

    return write


def _csv(database: Database, file: BinaryIO) -> Sink:
    words: list[Item] = [spell_item(item) for item in database.items]

    def write_rows(rows: Iterable[Iterable[object]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_MINIMAL).writerows(rows)
        file.write(text.getvalue().encode())

    def row(found: Pattern) -> list[object]:
        text = " ".join(f"{' '.join(map(str, itemset))} -1" for itemset in found.pattern)
        # Where the list separator is ";", a spreadsheet starts a new cell after each one.
        text = ";".join(map(spreadsheet_safe, text.split(";")))
        return [text, _exact(found.utility), *found[2:]]

    write_rows([Pattern._fields])
    return lambda batch: write_rows(map(row, decode(batch, words, database._decimals)))


def _jsonl(database: Database, file: BinaryIO) -> Sink:
    items = database.items

    def write(batch: Batch) -> None:
        lines = (
            f'{{"pattern": {json.dumps(p.pattern)}, "utility": {_exact(p.utility)}, '
            f'"average_utility": {p.average_utility}, "length": {p.length}, '
            f'"support": {p.support}}}\n'
            for p in decode(batch, items, database._decimals)
        )
        file.write("".join(lines).encode())

    return write


_WRITERS: dict[str, Callable[[Database, BinaryIO], Sink]] = {
    "spmf": _spmf,
    "csv": _csv,
    "jsonl": _jsonl,
}


def choose_writer(path: Path | None, format: str | None) -> Callable[[Database, BinaryIO], Sink]:
    """The writer for `format`, or else for the file's ending."""
    if format is None:
        return _WRITERS.get(path.suffix.lower().lstrip(".") if path else "", _spmf)
    if format not in _WRITERS:
        raise InputError(f"unknown output format {format!r}; {suggestion(format, _WRITERS)}")
    return _WRITERS[format]
