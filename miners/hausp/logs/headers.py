"""Finds the row that names the columns, under whatever title a file has."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hausp.errors import InputError
from hausp.logs.columns import Header, MissingColumn

TITLE_ROWS = 50
#: How many rows to show `find_header`.
FIRST_ROWS = 1000

#: Takes a header, and gives the position of the column for each role. Raises if one is missing.
Chooser = Callable[[Header], dict[str, int]]
#: A row with its number in the file.
Row = tuple[int, list[str]]


class Layout(NamedTuple):
    #: Empty if the table has no header.
    names: list[str]
    positions: dict[str, int]
    #: The number of the last row before the data.
    above: int
    #: How many fields a row needs.
    width: int


class NoHeader(InputError):
    """No row names all the columns."""


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "sep="))


def find_header(
    readings: Mapping[str, list[Row]], choose: Chooser, place: str, headless: bool
) -> dict[str, Layout]:
    """The readings (delimiters, or sheets) in which some row will do as the header.

    `place` begins a message; it may have `{reading}` and `{row}` in it.
    """
    layouts: dict[str, Layout] = {}
    nearest = (-1, 0, "")
    for reading, rows in readings.items():
        if headless:
            width = max((len(cells) for _, cells in rows), default=0)
            rows = [row for row in rows if len(row[1]) == width or not _is_remark(row[1])]
        for n, (row, cells) in enumerate(rows[: 1 if headless else TITLE_ROWS]):
            where = place.replace("{reading}", reading).replace("{row}", str(row))
            names = [str(k + 1) for k in range(len(cells))] if headless else cells
            try:
                positions = choose(Header(names, [row[1] for row in rows[n + (not headless) :]]))
            except MissingColumn as error:
                near = (error.found, len(cells), f"{where}: {error}")
                nearest = near if near[:2] > nearest[:2] else nearest
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            else:
                width = max(k for k, name in enumerate(names, 1) if name.strip())
                layouts[reading] = Layout(
                    [] if headless else names, positions, row - headless, width
                )
                break
    if not layouts:
        raise NoHeader(nearest[2] or f"{place.rpartition(', ')[0]}: the file is empty")
    return layouts
