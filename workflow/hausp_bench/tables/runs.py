"""Writes and reads `runs.csv`: one row for each measurement."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

from hausp.errors import InputError
from hausp.readers.text import line_blocks
from hausp.registry import MINERS
from hausp.threshold import parse_xi
from hausp_bench.measuring.status import Answer, Status
from hausp_bench.records import FORMAT
from hausp_bench.storage import Json, save_text
from hausp_bench.tables.formats import as_csv, unguarded

REQUIRED = (
    *("dataset", "provenance", "miner", "xi", "repeat", "status"),
    *("seconds", "peak_mib", "candidates", "patterns", "digest"),
)
COLUMNS = (
    *REQUIRED,
    *("answer", "threads", "measure", "sequences", "experiments"),
    *("read_seconds", "mine_seconds", "cpu_seconds"),
    *("limit_seconds", "limit_memory_mib", "limit_output_mib", "detail"),
    *("data_sha256", "machine", "versions", "commit", "finished", "pairing", "format"),
)
#: What makes rows repeats of one another.
POINT = ["dataset", "miner", "xi", "threads"]

_WHOLE = ("repeat", "threads", "sequences", "candidates", "patterns", "format")
_NUMBERS = (*_WHOLE, "peak_mib", *(c for c in COLUMNS if c.endswith("seconds") or "limit_" in c))
_UNSTATED = {"threads": 1, "format": FORMAT}


def _with_answers(rows: list[Json]) -> list[Json]:
    """Hold each result against the first exact built-in miner's, by digest or else by count."""
    order = [name for name, miner in MINERS.items() if miner.exact]
    referees = [row for row in rows if row["miner"] in order and row["status"] == Status.OK]
    referees.sort(key=lambda row: order.index(row["miner"]), reverse=True)
    exact = {(row["dataset"], row["xi"], row["measure"]): row for row in referees}

    def answer(row: Json) -> str:
        truth = exact.get((row["dataset"], row["xi"], row["measure"]))
        key = "digest" if "digest" in row else "patterns"
        if truth is None or key not in row:
            return Answer.UNCHECKED
        return Answer.AGREES if row[key] == truth[key] else Answer.DIFFERS

    return [row | {"answer": answer(row)} for row in rows]


def write_runs(rows: Iterable[Json], path: Path) -> None:
    def cell(value: object) -> object:
        return f"{value:.6f}".rstrip("0").rstrip(".") if isinstance(value, float) else value

    table = [[cell(row.get(name, "")) for name in COLUMNS] for row in _with_answers(list(rows))]
    save_text(path, as_csv(COLUMNS, table))


def _value(column: str, text: str, decimal_comma: bool) -> object:
    text = text.strip()
    if column == "xi":
        return float(parse_xi(text.replace(",", ".") if decimal_comma else text))
    if column not in _NUMBERS:
        return unguarded(text)
    if not text:
        return _UNSTATED.get(column, np.nan)
    try:
        number = float(text.replace(",", ".") if decimal_comma else text)
    except ValueError:
        number = np.nan
    if not 0 <= number < np.inf or (column in _WHOLE and number % 1):
        raise InputError(f"{column} cannot be {text!r:.40}")
    if column == "format" and number > FORMAT:
        raise InputError(f"this is format {text}, and this release reads {FORMAT}; upgrade hausp")
    return int(number) if column in _WHOLE else number


def read_runs(path: Path) -> pd.DataFrame:
    """Every column is there. `xi` is a float, a missing number NaN and missing text empty."""
    text = b"".join(line_blocks(path)).decode(errors="replace")
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    lines, table = (cells for cells in reader if "".join(cells).strip()), []
    try:
        header = [name.strip().lower() for name in next(lines, [])]
        if missing := [name for name in REQUIRED if name not in header]:
            raise InputError(f"not a table of runs; it has no column {missing[0]!r}")
        for cells in lines:
            if len(cells) != len(header):
                raise InputError(f"{len(cells)} fields, where the header has {len(header)}")
            given = dict(zip(header, cells, strict=True))
            row = {name: _value(name, given.get(name, ""), delimiter != ",") for name in COLUMNS}
            if row["status"] not in tuple(Status):
                raise InputError(f"status must be one of {', '.join(Status)}")
            table.append(row)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {max(reader.line_num, 1)}: {error}") from None
    return pd.DataFrame(table, columns=list(COLUMNS))


def of_experiment(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    """`name` is the experiment's slug."""
    return runs.loc[np.array([name in cell.split() for cell in runs["experiments"]], bool)]


def finished(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["status"] == Status.OK]


def failure(rows: pd.DataFrame) -> str | None:
    """How a point failed, if any of its repeats did."""
    return next((str(status) for status in rows["status"] if status != Status.OK), None)


def exact_xi(xi: float) -> Fraction:
    return parse_xi(float(xi))
