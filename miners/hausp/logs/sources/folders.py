"""Reads a folder of files, such as one for each month, as one table."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from hausp.database import MAX_ENTRIES
from hausp.errors import InputError
from hausp.inputs.formats import files_of
from hausp.logs.headers import folded
from hausp.logs.tables import Column, NoRows, Origin, TextTable


def _refuse_unlike(folder: Path, tables: dict[str, TextTable]) -> None:
    """Another delimiter often comes with another decimal mark, and another order of dates."""

    def headers(table: TextTable) -> dict[str, str]:
        return {role: folded(column.header) for role, column in table.columns.items()}

    (first, model), *others = tables.items()
    for name, table in others:
        if headers(table) != headers(model):
            raise InputError(f"{folder}: {first!r} and {name!r} have different columns")
        if table.origin.delimiter != model.origin.delimiter:
            raise InputError(f"{folder}: {first!r} and {name!r} have different delimiters")


def _joined_origin(folder: Path, origins: dict[str, Origin]) -> Origin:
    parts: dict[int, str] = {}
    lines, before = [], 0
    for name, origin in origins.items():
        sheets = {before + start: f"{sheet} in {name}" for start, sheet in origin.parts.items()}
        parts |= sheets or {before: name}
        lines.append(origin.lines + before)
        before = int(lines[-1][-1])
    if sum(map(len, lines)) > MAX_ENTRIES:
        raise InputError(f"{folder}: more than the limit of {MAX_ENTRIES:,} rows")
    has_points = all(origin.has_points for origin in origins.values())
    return replace(
        origin, source=str(folder), has_points=has_points, lines=np.concatenate(lines), parts=parts
    )


def _joined_column(origin: Origin, columns: list[Column]) -> Column:
    starts = np.cumsum([0, *(len(column.values) for column in columns)], dtype=np.int32)
    return columns[0]._replace(
        origin=origin,
        values=pa.chunked_array([chunk for column in columns for chunk in column.values.chunks]),
        codes=np.concatenate([column.codes + starts[n] for n, column in enumerate(columns)]),
        typed=all(column.typed for column in columns),
        threads=max(column.threads for column in columns),
        missing_words=frozenset().union(*(column.missing_words for column in columns)),
    )


def read_folder(folder: Path, read_file: Callable[[Path], TextTable]) -> TextTable:
    tables = {}
    for file in files_of(folder):
        with suppress(NoRows):
            tables[file.relative_to(folder).as_posix()] = read_file(file)
    if not tables:
        raise NoRows(f"{folder}: its files have no rows")
    _refuse_unlike(folder, tables)
    origin = _joined_origin(folder, {name: table.origin for name, table in tables.items()})
    roles = next(iter(tables.values())).columns
    columns = {role: [table.columns[role] for table in tables.values()] for role in roles}
    return TextTable(origin, {role: _joined_column(origin, columns[role]) for role in roles})
