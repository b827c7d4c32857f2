"""Reads the wanted columns from a table of any kind."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from hausp.inputs.options import ReadOptions
from hausp.logs.headers import Chooser, Header
from hausp.logs.sources.csv import read_csv
from hausp.logs.sources.excel import read_workbook
from hausp.logs.sources.folders import read_folder
from hausp.logs.sources.frames import read_frame, read_parquet
from hausp.logs.sources.jsonl import read_jsonl
from hausp.logs.tables import TextTable

_READERS = {"csv": read_csv, "jsonl": read_jsonl, "parquet": read_parquet, "xlsx": read_workbook}


def read_table(
    source: Any, kind: str, options: ReadOptions, choose: Chooser, threads: int = 1
) -> TextTable:
    headers: list[Header] = []

    def choose_and_keep(header: Header) -> dict[str, int]:
        positions = choose(header)
        headers.append(header)
        return positions

    def read_file(path: Path) -> TextTable:
        return _READERS[kind](path, options, choose_and_keep, threads)

    if kind not in _READERS:
        table = read_frame(source, options, choose_and_keep, threads)
    elif Path(source).is_dir() and kind != "parquet":  # Its folders' names can be columns too.
        table = read_folder(Path(source), read_file)
    else:
        table = read_file(Path(source))
    if any(header.has_decimal_commas() for header in headers):
        table.origin.has_points = False
    return table
