"""Reads the wanted columns from a table of any kind."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from hausp.inputs.options import ReadOptions
from hausp.logs.headers import Chooser, Header
from hausp.logs.sources.csv import read_csv
from hausp.logs.sources.excel import read_workbook
from hausp.logs.sources.frames import read_frame, read_parquet
from hausp.logs.tables import TextTable

_READERS = {"csv": read_csv, "parquet": read_parquet, "xlsx": read_workbook}


def read_table(
    source: Any, kind: str, options: ReadOptions, choose: Chooser, threads: int = 1
) -> TextTable:
    headers: list[Header] = []

    def choose_and_keep(header: Header) -> dict[str, int]:
        positions = choose(header)
        headers.append(header)
        return positions

    if kind in _READERS:
        table = _READERS[kind](Path(source), options, choose_and_keep, threads)
    else:
        table = read_frame(source, options, choose_and_keep, threads)
    if any(header.has_decimal_commas() for header in headers):
        table.origin.has_points = False
    return table
