"""Reads the wanted columns from a table of any kind."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from hausp.errors import InputError
from hausp.inputs.options import ReadOptions
from hausp.logs.headers import Chooser
from hausp.logs.sources.csv import read_csv
from hausp.logs.sources.excel import read_workbook
from hausp.logs.sources.frames import read_frame, read_parquet
from hausp.logs.tables import TextTable

_READERS = {"csv": read_csv, "parquet": read_parquet, "xlsx": read_workbook}


def read_table(
    source: Any, kind: str, options: ReadOptions, choose: Chooser, threads: int = 1
) -> TextTable:
    if kind in _READERS:
        return _READERS[kind](Path(source), options, choose, threads)
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise InputError(f"expected a path or a DataFrame, not {type(source).__name__}")
    return read_frame(source, options, choose, threads)
