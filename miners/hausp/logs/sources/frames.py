"""Reads the tables whose cells have types: Parquet files and folders, and DataFrames."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import parquet

from hausp.errors import InputError
from hausp.inputs.formats import files_of
from hausp.inputs.options import ReadOptions
from hausp.inputs.text import unpacked
from hausp.logs.headers import FIRST_ROWS, Chooser, Header
from hausp.logs.tables import Cells, Origin, TableBuilder, TextTable, from_arrow, from_objects

if TYPE_CHECKING:
    import pandas as pd

BATCH_ROWS = 2**17
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def _choose(source: object, choose: Chooser, names: list[str], rows: Any) -> dict[str, int]:
    def shown(cell: object) -> str:
        return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)

    try:
        return choose(Header(names, [list(map(shown, row)) for row in rows]))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _cells(source: object, convert: Callable[[Any, str], Cells], column: Any, role: str) -> Cells:
    try:
        return convert(column, role)
    except TypeError:
        raise InputError(f"{source}: the {role} column holds lists or such") from None
    except UnicodeError:
        raise InputError(f"{source}: the {role} column holds bytes that are not UTF-8") from None


def _from_series(series: pd.Series[Any], role: str) -> Cells:
    if series.dtype != object:
        with suppress(pa.ArrowException):
            array = pa.array(series)
            whole = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
            return from_arrow(whole, role)
    return from_objects(series.astype(object).where(series.notna(), None).tolist(), role)


def read_frame(
    frame: object,
    options: ReadOptions,
    choose: Chooser,
    threads: int,
    source: str = "the DataFrame",
) -> TextTable:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a path or a DataFrame, not {type(frame).__name__}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [str(name) for name in frame.columns]
    positions = _choose(source, choose, names, frame.head(FIRST_ROWS).itertuples(index=False))
    table = TableBuilder(Origin(source), options.get("missing"), threads)
    table.headers = {role: names[n] for role, n in positions.items()}
    for start in range(0, len(frame), BATCH_ROWS):
        rows = frame.iloc[start : start + BATCH_ROWS]
        batch = {r: _cells(source, _from_series, rows.iloc[:, n], r) for r, n in positions.items()}
        table.add(table.clean(batch), start + 1)
    return table.finish()


def _opened(path: Path) -> Any:
    with unpacked(path) as content:
        if isinstance(content, io.BufferedReader) and not content.peek(4).startswith(b"PAR"):
            advice = "name its format, as in --input-format csv"
            raise InputError(f"{path}: not a Parquet file; {advice}")
        on_disk = isinstance(content, io.BufferedReader) and content.seekable()
        return parquet.ParquetFile(path if on_disk else pa.py_buffer(content.read()))


def _batches(file: Any, partition: dict[str, str], names: list[str], size: int) -> Iterator[Any]:
    """The columns `names`, each from the file or from the name of a folder above it."""
    stored = [name for name in dict.fromkeys(names) if name not in partition]
    for batch in file.iter_batches(size, columns=stored, use_threads=False):
        yield [
            pa.repeat(partition[name], len(batch)) if name in partition else batch[name]
            for name in names
        ]


def _partition(part: Path, folder: Path) -> dict[str, str]:
    """What folders such as `day=2024-01-02` say of every row under them."""
    pairs = (name.split("=", 1) for name in part.relative_to(folder).parent.parts if "=" in name)
    return {unquote(key): unquote(value).replace(_NO_PARTITION, "") for key, value in pairs}


def _has_unstored_index(file: Any) -> bool:
    """pandas keeps an index of consecutive numbers in its own notes, not as a column."""
    indexes = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    return any(isinstance(index, dict) and index.get("name") for index in indexes)


def read_parquet(path: Path, options: ReadOptions, choose: Chooser, threads: int) -> TextTable:
    origin, rows = Origin(str(path)), 0
    table = TableBuilder(origin, options.get("missing"), threads)
    for part in files_of(path) if path.is_dir() else [path]:
        try:
            file, partition = _opened(part), _partition(part, path)
            if part == path and _has_unstored_index(file):
                return read_frame(file.read().to_pandas(), options, choose, threads, str(path))
            if part != path:
                origin.parts[rows] = str(part.relative_to(path))
            names = list(dict.fromkeys([*file.schema_arrow.names, *partition]))
            if not table.headers:
                head: list[Any] = next(_batches(file, partition, names, FIRST_ROWS), [])
                if not head:
                    continue
                first_rows = zip(*(column.to_pylist() for column in head), strict=True)
                positions = _choose(part, choose, names, first_rows)
                table.headers = {role: names[n] for role, n in positions.items()}
            for name in set(table.headers.values()) - set(names):
                raise InputError(f"{part}: no column {name!r}, which the other parts have")
            for columns in _batches(file, partition, list(table.headers.values()), BATCH_ROWS):
                pairs = zip(table.headers, columns, strict=True)
                batch = {role: _cells(part, from_arrow, column, role) for role, column in pairs}
                table.add(table.clean(batch), rows + 1)
                rows += len(columns[0])
        except (pa.ArrowException, OSError) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"{part}: not a whole Parquet file ({cause})") from None
    return table.finish()
