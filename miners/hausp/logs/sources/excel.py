"""Reads one or more sheets of a workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from hausp.errors import InputError, suggestion
from hausp.inputs.options import ReadOptions
from hausp.inputs.text import check_size, unpacked
from hausp.logs.headers import FIRST_ROWS, Chooser, Layout, Row, find_header
from hausp.logs.sources.csv import MAX_TABLE_BYTES
from hausp.logs.tables import Origin, TableBuilder, TextTable, from_objects

BATCH_ROWS = 2**15
#: A cell's column and row, its other attributes, and its formula's value if that is 0.
_BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>(0)?</v>)?</c>'
)


def _opened(path: Path) -> io.BytesIO:
    check_size(path, MAX_TABLE_BYTES)
    with unpacked(path) as content:
        file = io.BytesIO(content.read())
        if zipfile.is_zipfile(file):
            members = zipfile.ZipFile(file).infolist()
            check_size(path, MAX_TABLE_BYTES, sum(member.file_size for member in members))
    file.seek(0)
    return file


def _sheets(path: Path, file: io.BytesIO, wanted: list[str]) -> dict[str, CalamineSheet]:
    try:
        book = CalamineWorkbook.from_filelike(file)
        names = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        for name in (name for name in wanted if name not in names):
            raise InputError(f"{path}: no sheet {name!r}; {suggestion(name, names)}")
        return {name: book.get_sheet_by_name(name) for name in wanted or names}
    except CalamineError as error:
        raise InputError(f"{path}: not a workbook that can be read ({error})") from None


def _first_rows(sheet: CalamineSheet) -> list[Row]:
    rows = islice(sheet.iter_rows(), FIRST_ROWS) if sheet.start else ()
    texts = ([str(cell).removesuffix(".0") for cell in row] for row in rows)
    return [(n, cells) for n, cells in enumerate(texts, 1) if "".join(cells).strip()]


def _layouts(
    path: Path, sheets: dict[str, CalamineSheet], choose: Chooser, headless: bool
) -> dict[str, Layout]:
    readings = {name: _first_rows(sheet) for name, sheet in sheets.items()}
    return find_header(readings, choose, f"{path}, row {{row}} of {{reading}}", headless)


def _left_edge(sheet: CalamineSheet) -> int:
    """How many empty columns the sheet's rows leave out."""
    return sheet.start[1] if sheet.start else 0


def _rows(path: Path, sheet: CalamineSheet, layout: Layout) -> Iterator[list[Any]]:
    """Those under the header. Each row of a merged cell has its value."""
    continued: dict[int, list[int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        position = left - _left_edge(sheet)
        for role, n in layout.positions.items():
            if n != position or not layout.above <= top < bottom:
                continue
            if role in ("utility", "quantity"):
                cause = f"one {role} is merged over several rows; give each row its own"
                raise InputError(f"{path}, row {top + 1} of {sheet.name}: {cause}")
            for row in range(top + 1, min(bottom, sheet.total_height) + 1):
                continued.setdefault(row, []).append(n)
    above: list[Any] = []
    for row, cells in enumerate(islice(sheet.iter_rows(), layout.above, None), layout.above):
        for n in continued.get(row, ()):
            cells[n] = above[n]
        yield (above := cells)


def _sheet_xml(file: io.BytesIO, name: str) -> bytes:
    """Empty if the workbook is of another kind than .xlsx."""
    with suppress(zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        archive = zipfile.ZipFile(file)
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(it for it in book.iterfind(".//{*}sheet") if it.get("name") == name)
        key = next(value for name, value in sheet.items() if name.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return b""


def _refuse_bare_formulas(
    path: Path, file: io.BytesIO, sheet: CalamineSheet, layout: Layout, table: TextTable
) -> None:
    """A script stores no value with a formula, or else 0. Looks only where a column suggests it."""
    #: For each such column, whether it has nothing but zeros.
    suspects = {}
    for role, n in layout.positions.items():
        values = table.columns[role].values
        all_zero = bool(pc.all(pc.equal(values, "0"), min_count=0).as_py())
        # Logs often lack some customers, and to look takes a tenth as long as to read.
        if all_zero or (values.null_count and role not in ("sequence", "label", "unused_clock")):
            suspects[n + _left_edge(sheet) + 1] = all_zero
    for cell in _BARE_FORMULA.finditer(_sheet_xml(file, sheet.name) if suspects else b""):
        letters, row, attributes, zero = cell.groups()
        column = reduce(lambda number, letter: number * 26 + letter - ord("@"), letters, 0)
        is_empty_text = b't="str"' in attributes
        if column in suspects and (suspects[column] or not zero) and not is_empty_text:
            cause = "its formulas have no stored values; open it in a spreadsheet and save it"
            raise InputError(f"{path}, cell {(letters + row).decode()} of {sheet.name}: {cause}")


def read_workbook(path: Path, options: ReadOptions, choose: Chooser, threads: int) -> TextTable:
    given, headless = options.get("sheet", []), "no_header" in options
    file, wanted = _opened(path), [given] if isinstance(given, str) else given
    sheets = _sheets(path, file, wanted)
    layouts: dict[str, Layout] = {}
    for group in [{name: sheet} for name, sheet in sheets.items()] if wanted else [sheets]:
        layouts |= _layouts(path, group, choose, headless)
    (first, first_layout), *others = layouts.items()
    for name, layout in others:
        if not wanted:
            advice = f"name one, or read both with --sheet {first!r} --sheet {name!r}"
            raise InputError(f"{path}: {first!r} and {name!r} could each be the table; {advice}")
        if layout.positions.keys() != first_layout.positions.keys():
            raise InputError(f"{path}: {first!r} and {name!r} have different columns")
    origin, before = Origin(str(path), has_points=False), 0
    builder = TableBuilder(origin, options.get("missing"), threads)
    for name, layout in layouts.items():
        if others:
            origin.parts[before] = name
        builder.headers, rows = layout.headers(), _rows(path, sheets[name], layout)
        before += layout.above
        while batch := list(islice(rows, BATCH_ROWS)):
            columns = {
                role: from_objects((row[n] for row in batch), role)
                for role, n in layout.positions.items()
            }
            builder.add(builder.clean(columns), before + 1)
            before += len(batch)
    table = builder.finish()
    for name, layout in layouts.items():
        _refuse_bare_formulas(path, file, sheets[name], layout, table)
    return table
