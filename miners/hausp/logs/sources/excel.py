"""Reads a sheet of a spreadsheet."""

from __future__ import annotations

import io
import zipfile
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from hausp.errors import InputError, suggestion
from hausp.inputs.options import ReadOptions
from hausp.inputs.text import check_size, unpacked
from hausp.logs.headers import FIRST_ROWS, Chooser, Row, find_header
from hausp.logs.sources.csv import MAX_TABLE_BYTES
from hausp.logs.tables import Origin, TableBuilder, TextTable, from_objects

BATCH_ROWS = 2**15


def _sheets(path: Path, wanted: str | None) -> dict[str, CalamineSheet]:
    check_size(path, MAX_TABLE_BYTES)
    with unpacked(path) as content:
        file = io.BytesIO(content.read())
        if zipfile.is_zipfile(file):
            members = zipfile.ZipFile(file).infolist()
            check_size(path, MAX_TABLE_BYTES, sum(member.file_size for member in members))
    file.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(file)
        names = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        if wanted is not None and wanted not in names:
            raise InputError(f"{path}: no sheet {wanted!r}; {suggestion(wanted, names)}")
        return {name: book.get_sheet_by_name(name) for name in names if wanted in (None, name)}
    except CalamineError as error:
        raise InputError(f"{path}: not a workbook that can be read ({error})") from None


def _first_rows(sheet: CalamineSheet) -> list[Row]:
    rows = islice(sheet.iter_rows(), FIRST_ROWS) if sheet.start else ()
    texts = ([str(cell).removesuffix(".0") for cell in row] for row in rows)
    return [(n, cells) for n, cells in enumerate(texts, 1) if "".join(cells).strip()]


def read_workbook(path: Path, options: ReadOptions, choose: Chooser, threads: int) -> TextTable:
    sheets = _sheets(path, options.get("sheet"))
    readings = {name: _first_rows(sheet) for name, sheet in sheets.items()}
    place = f"{path}, row {{row}} of {{reading}}"
    (name, layout), *others = find_header(readings, choose, place, "no_header" in options).items()
    if others:
        both = f"{name!r} and {others[0][0]!r}"
        raise InputError(f"{path}: {both} could each be the table; name one with --sheet")
    table = TableBuilder(Origin(str(path), has_points=False), options.get("missing"), threads)
    table.headers = layout.headers()
    rows, done = islice(sheets[name].iter_rows(), layout.above, None), layout.above
    while batch := list(islice(rows, BATCH_ROWS)):
        columns = {
            role: from_objects((row[n] for row in batch), role)
            for role, n in layout.positions.items()
        }
        table.add(table.clean(columns), done + 1)
        done += len(batch)
    return table.finish()
