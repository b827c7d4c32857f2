"""Finds the columns that are wanted in a CSV file, a Parquet file or a DataFrame."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hausp.errors import InputError
from hausp.kernels.layout import Array
from hausp.readers.text import line_blocks

MAX_TABLE_BYTES = 2 * 2**30
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50

#: Takes a header, and gives the position of the column for each role. Raises if one is missing.
Chooser = Callable[[list[str]], dict[str, int]]


class MissingColumn(InputError):
    def __init__(self, message: str, found: int) -> None:
        super().__init__(message)
        #: How many of the other columns are there.
        self.found = found


class Table(NamedTuple):
    source: str
    #: One column for each role. The index is the line in a text file, and else the row from 1.
    cells: pd.DataFrame
    delimiter: str | None = None

    def place(self, row: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {row}"

    def first_row(self, chosen: Array) -> int:
        return int(self.cells.index[int(chosen.argmax())])

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row)}: {cause}")


def _text(path: Path, encoding: str | None) -> str:
    data = bytearray()
    too_large = path.is_file() and path.stat().st_size > MAX_TABLE_BYTES
    for block in line_blocks(path, encoding):
        data += block
        if too_large or len(data) > MAX_TABLE_BYTES:
            raise InputError(
                f"{path}: over the limit of {MAX_TABLE_BYTES // 2**30} GiB; use Parquet"
            )
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise InputError(
            f"{path}, line {line}: not UTF-8; name the encoding, as in --encoding cp1252"
        ) from None


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that have anything in them, with their lines."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cells) and "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}; is a quote left open?") from None


def _find_header(path: Path, text: str, choose: Chooser) -> tuple[str, int]:
    """The delimiter, and the line of the first row that names the columns."""
    nearest: tuple[int, int, str] = (-1, 0, f"{path}: the file is empty")
    for delimiter in _DELIMITERS:
        for line, cells in islice(_rows(path, text[: 2**16], delimiter), _TITLE_ROWS):
            try:
                choose(cells)
            except MissingColumn as error:
                near = (error.found, len(cells), f"{path}, line {line}: {error}")
                nearest = near if near[:2] > nearest[:2] else nearest
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
            else:
                return delimiter, line
    raise InputError(nearest[2])


def _read_csv(path: Path, encoding: str | None, choose: Chooser) -> Table:
    text = _text(path, encoding)
    delimiter, header_line = _find_header(path, text, choose)
    rows = _rows(path, text, delimiter)
    header = next(cells for line, cells in rows if line == header_line)
    positions = choose(header)
    named = max(n for n, name in enumerate(header, 1) if name.strip())
    lines, columns = [], [(n, list[str]()) for n in positions.values()]
    known: dict[str, str] = {}  # One copy of each text: a log repeats its items and its times.
    for line, cells in rows:
        if cells == header:  # Exports that were joined end to end.
            continue
        if len(cells) < named or (len(cells) > len(header) and any(cells[len(header) :])):
            if len(cells) < named and cells[0].lstrip().startswith("#"):
                continue
            cause = f"{len(cells)} fields, where the header has {named}"
            hint = f"; put quotes around a value with {delimiter!r} in it" * (len(cells) > named)
            raise InputError(f"{path}, line {line}: {cause}{hint}")
        lines.append(line)
        for n, column in columns:
            column.append(known.setdefault(cells[n], cells[n]))
    cells_by_role = {role: column for role, (_, column) in zip(positions, columns, strict=True)}
    table = Table(str(path), pd.DataFrame(cells_by_role, lines, dtype=object), delimiter)
    if broken := next((cell for cell in known if re.search("[\r\n]", cell.strip())), None):
        row = table.first_row(table.cells.eq(broken).any(axis=1).to_numpy())
        raise table.error(row, "a value runs over several lines; is a quote left open?")
    return table


def _from_frame(frame: pd.DataFrame, source: str, choose: Chooser) -> Table:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    try:
        positions = choose([str(name) for name in frame.columns])
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    cells = frame.iloc[:, list(positions.values())].set_axis(list(positions), axis=1)
    return Table(source, cells.set_axis(range(1, len(cells) + 1)).dropna(how="all"))


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow

    try:
        with path.open("rb") as file:
            return pd.read_parquet(file, dtype_backend="numpy_nullable")
    except (pyarrow.ArrowException, OSError) as error:
        cause = getattr(error, "strerror", None) or f"not a whole Parquet file ({error})"
        raise InputError(f"{path}: {cause.splitlines()[0]}") from None


def read_table(source: Any, kind: str, encoding: str | None, choose: Chooser) -> Table:
    if kind == "csv":
        table = _read_csv(Path(source), encoding, choose)
    elif kind == "parquet":
        table = _from_frame(_read_parquet(Path(source)), str(source), choose)
    elif isinstance(source, pd.DataFrame):
        table = _from_frame(source, "the DataFrame", choose)
    else:
        raise InputError(f"expected a path or a DataFrame, not {type(source).__name__}")
    if table.cells.empty:
        raise InputError(f"{table.source}: there are no rows under the header")
    return table
