"""Writes and reads `runs.csv`: one row for each run."""

from __future__ import annotations

import csv
import gc
import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError

from hausp import InputError
from hausp.internal import line_blocks, spreadsheet_safe
from hausp_bench.study.fields import one_line
from hausp_bench.study.runs import FORMAT, Run
from hausp_bench.study.storage import save_text


def _guarded(cell: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe, and so does text that has one."""
    if not isinstance(cell, str) or re.fullmatch(r"-[\d.]+", cell):
        return cell
    return f"'{cell}" if cell.startswith("'") else spreadsheet_safe(cell)


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_guarded, r) for r in (header, *rows))
    return text.getvalue()


COLUMNS = tuple(Run.model_fields)
REQUIRED = COLUMNS[: COLUMNS.index("answer")]
#: Each of these lists the names of further columns.
_NESTED = ("parameters", "extracted")
_TEXT = {name for name, field in Run.model_fields.items() if field.annotation is str}
_DECIMAL_COMMA = re.compile(r"-?\d*,\d+([eE][+-]?\d+|\s*%)?")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".") if abs(value) >= 1e-4 else f"{value:g}"
    return " ".join(value) if isinstance(value, dict) else "" if value is None else value


def write_runs(runs: Iterable[Run], path: Path) -> None:
    """A further column whose name is taken, as by a later format, is `parameters.NAME` or so."""
    rows, header = [run.model_dump(mode="json") for run in runs], list(COLUMNS)
    for key in _NESTED:
        taken = {name.lower() for name in header}
        names = dict.fromkeys(name for row in rows for name in row[key])
        columns = {name: f"{key}.{name}" if name.lower() in taken else name for name in names}
        header += columns.values()
        for row in rows:
            row |= {columns[name]: value for name, value in row[key].items()}
    save_text(path, as_csv(header, ([_cell(row.get(name)) for name in header] for row in rows)))


@lru_cache(maxsize=4096)
def _text(cell: str) -> str:
    """Most cells repeat. Cached, they are also held only once."""
    return cell.strip().removeprefix("'")


def _with_decimal_point(text: str) -> str:
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _take_nested(row: dict[str, str], key: str, decimal_comma: bool) -> dict[str, str]:
    """Takes the further columns out of the row, so that none is read as a field of its name."""
    values = {}
    for name in row.get(key, "").split():
        column = f"{key}.{name.lower()}"
        if not (value := row.pop(column if column in row else name.lower(), None)):
            raise InputError(f"{key} names {name!r}, which has no value here")
        values[name] = _with_decimal_point(value) if decimal_comma else value
    return values


def _run(header: Sequence[str], cells: Sequence[str], decimal_comma: bool) -> Run:
    if len(cells) != len(header):
        raise InputError(f"{len(cells)} fields, where the header has {len(header)}")
    row = dict(zip(header, map(_text, cells), strict=True))
    if (version := row.get("format", "")).isdecimal() and int(version) > FORMAT:
        raise InputError(
            f"this is format {version}, and this release reads {FORMAT}; upgrade hausp"
        )
    nested = {key: _take_nested(row, key, decimal_comma) for key in _NESTED}
    if decimal_comma:
        row |= {name: _with_decimal_point(row[name]) for name in row.keys() - _TEXT}
    given = {name: cell for name in COLUMNS if (cell := row.get(name))} | nested
    if row.get("pairing") and not row.get("round"):  # Format 1 paired its rows by their repeat.
        given["round"] = f"{row['pairing']}-{row['repeat']}"
    try:
        run = Run.model_validate(given).migrated()
    except ValidationError as error:
        raise InputError(one_line(error, Run)) from None
    run.model_fields_set.clear()  # Nothing asks which cells were filled, and that is half its size.
    return run


def read_runs(path: Path) -> list[Run]:
    """Takes any format up to today's, also as a spreadsheet saves it."""
    content = io.BytesIO(b"".join(line_blocks(path)))
    text = io.TextIOWrapper(content, "utf-8", errors="replace", newline="")
    delimiter = max(",;\t", key=next(filter(str.strip, text), "").count)
    text.seek(0)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    lines = (cells for cells in reader if any(map(str.strip, cells)))
    gc.disable()  # Runs hold no cycles. To look for some, now or later, would take seconds.
    try:
        header = [name.strip().lower() for name in next(lines, [])]
        if missing := [name for name in REQUIRED if name not in header]:
            raise InputError(f"not a table of runs; it has no column {missing[0]!r}")
        return [_run(header, cells, delimiter != ",") for cells in lines]
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {max(reader.line_num, 1)}: {error}") from None
    finally:
        gc.freeze()
        gc.enable()
