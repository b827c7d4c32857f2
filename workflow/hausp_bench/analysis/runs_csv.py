"""Writes and reads `runs.csv`: one row for each run."""

from __future__ import annotations

import csv
import gc
import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from hausp import InputError
from hausp.internal import PARAMETERS, line_blocks, spreadsheet_safe
from hausp_bench.study.fields import one_line
from hausp_bench.study.runs import FORMAT, Run
from hausp_bench.study.storage import save_text

#: How a zero byte is spelt, as no text file has one.
_ZERO = "\\0"


def _guarded(cell: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe, and so does text that has one."""
    if not isinstance(cell, str) or re.fullmatch(r"-[\d.]+", cell):
        return cell
    # Python's writer may leave a carriage return without quotes, where it would end the row.
    cell = cell.replace("\0", _ZERO).replace("\r\n", "\n").replace("\r", "\n")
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
_MAY_BE_EMPTY = [name for name, field in Run.model_fields.items() if not field.is_required()]
#: These can hold numbers. The few that hold a word, such as `status`, come to no harm.
_NUMERIC = set(COLUMNS) - _TEXT - set(_NESTED)
#: By the decimal mark: what may part the thousands, and how a number is spelt.
_THOUSANDS = {".": "[, '\u2019\xa0\u202f]", ",": "[. '\u2019\xa0\u202f]"}
_NUMBERS = {
    mark: re.compile(rf"-?([1-9]\d{{0,2}}({group}\d{{3}})+|\d*)(\{mark}\d+)?([eE][+-]?\d+|\s*%)?")
    for mark, group in _THOUSANDS.items()
}
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_TITLE_LINES, _LONGEST_HEADER, _ROWS_FOR_THE_MARK = 50, 100_000, 1000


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


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, str]:
    """For each decimal mark with which the text is a number, that number's plain spelling."""
    return {
        mark: re.sub(rf"(?<=\d){_THOUSANDS[mark]}(?=\d)", "", text).replace(",", ".")
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(text)
    }


class _Table(NamedTuple):
    """How the rows of one file are read."""

    header: list[str]
    #: The decimal mark. None if the file does not show one, or shows both.
    mark: str | None

    def number(self, text: str) -> str:
        """Without thousands marks, and with a decimal point. Other text stays as it is."""
        if text.isdecimal() or not (readings := _readings(text)):
            return text
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if not self.mark:
            raise InputError(f"{text!r} may have a decimal mark or a thousands mark")
        return readings[self.mark]

    def further_value(self, key: str, name: str, text: str) -> str:
        """A parameter of the user's own may be any text, such as the list `1,200`."""
        if key == "extracted" or (name in PARAMETERS and name != "contains"):
            return self.number(text)
        has_decimal_comma = self.mark == "," and re.fullmatch(r"-?\d*,\d+(?i:e.?\d+|\s*%)?", text)
        return text.replace(",", ".") if has_decimal_comma else text

    def take_nested(self, row: dict[str, str], key: str) -> dict[str, str]:
        """Takes the further columns out of the row, so that none is read as a field of its name."""
        values = {}
        for name in row.get(key, "").split():
            column = f"{key}.{name.lower()}"
            if not (value := row.pop(column if column in row else name.lower(), None)):
                raise InputError(f"{key} names {name!r}, which has no value here")
            values[name] = self.further_value(key, name, value)
        return values

    def is_run(self, cells: Sequence[str]) -> bool:
        """False for a blank row, a note, a row of totals, or the header again."""
        if len(cells) < len(self.header):
            return any(map(str.strip, cells[1:]))
        named = [cells[self.header.index(name)].strip().lower() for name in ("miner", "status")]
        return named not in (["", ""], ["miner", "status"])

    def run(self, cells: Sequence[str]) -> Run:
        if len(cells) < len(self.header) or any(cells[len(self.header) :]):
            raise InputError(f"{len(cells)} fields, where the header has {len(self.header)}")
        row = dict(zip(self.header, map(_text, cells), strict=False))
        if (version := row.get("format", "")).isdecimal() and int(version) > FORMAT:
            raise InputError(
                f"this is format {version}, and this release reads {FORMAT}; upgrade hausp"
            )
        if _ROUNDED.fullmatch(digest := row["digest"]):
            advice = "use the table as it was written, or import that column as text"
            raise InputError(f"a spreadsheet has rounded the digest to {digest}; {advice}")
        if "NA" in cells:  # That is how R saves an empty cell.
            row |= {name: "" for name in _MAY_BE_EMPTY if row.get(name) == "NA"}
        row["status"] = row["status"].lower()
        nested = {key: self.take_nested(row, key) for key in _NESTED}
        given = {
            name: self.number(cell) if name in _NUMERIC else cell
            for name in COLUMNS
            if (cell := row.get(name))
        } | nested
        if row.get("pairing") and not row.get("round"):  # Format 1 paired its rows by their repeat.
            given["round"] = f"{row['pairing']}-{row['repeat']}"
        try:
            run = Run.model_validate(given).migrated()
        except ValidationError as error:
            raise InputError(one_line(error, Run)) from None
        # Nothing asks which cells were filled, and that is half its size.
        run.model_fields_set.clear()
        return run


def _header(path: Path, lines: Iterable[str]) -> tuple[int, str, list[str]]:
    """The header's line, its delimiter and its names. A title may come before it."""
    missing = list(REQUIRED)
    for number, line in enumerate(islice(lines, _TITLE_LINES), 1):
        delimiter = max(",;\t|", key=line.count)
        cells = next(
            csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True), []
        )
        names = ["_".join(cell.lower().split()) for cell in cells]
        missing = min(missing, [name for name in REQUIRED if name not in names], key=len)
        if not missing:
            while not names[-1]:
                names.pop()
            return number, delimiter, names
    raise InputError(f"{path}: not a table of runs; it has no column {missing[0]!r}")


def _decimal_mark(
    header: Sequence[str], rows: Iterable[Sequence[str]], delimiter: str
) -> str | None:
    pairs = (pair for cells in rows for pair in zip(header, cells, strict=False))
    readings = (_readings(cell.strip()) for name, cell in pairs if name in _NUMERIC)
    shown = {mark for marks in readings if len(marks) == 1 for mark in marks}
    if len(shown) == 1:
        return shown.pop()
    return "." if delimiter == "," and not shown else None


def _content(path: Path) -> bytes:
    try:
        # Releases up to 0.2 stored a zero byte in a miner's message as it was.
        return b"".join(line_blocks(path, allow_zeros=True)).replace(b"\0", _ZERO.encode())
    except InputError as error:
        problem, _, advice = str(error).rpartition(";")
        if "--input-format" in advice:  # That is a flag of `hausp mine`.
            raise InputError(f"{problem}; save it as CSV") from None
        raise


def read_runs(path: Path) -> list[Run]:
    """Takes any format up to today's, also as a spreadsheet saves it."""
    text = io.TextIOWrapper(io.BytesIO(_content(path)), "utf-8", errors="replace", newline="")
    above, delimiter, header = _header(path, text)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows = ((above + reader.line_num, cells) for cells in reader)
    runs = []
    gc.disable()  # Runs hold no cycles. To look for some, now or later, would take seconds.
    try:
        first = list(islice(rows, _ROWS_FOR_THE_MARK))
        table = _Table(header, _decimal_mark(header, (cells for _, cells in first), delimiter))
        for line, cells in chain(first, rows):
            try:
                if table.is_run(cells):
                    runs.append(table.run(cells))
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
    except csv.Error as error:
        raise InputError(f"{path}, line {above + reader.line_num}: {error}") from None
    finally:
        gc.freeze()
        gc.enable()
    return runs
