"""Finds the row that names the columns, and says which column is which."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from hausp.errors import InputError

#: Headers that need no option, without case, spaces or punctuation. Earlier groups go first.
USUAL = {
    "sequence": (
        "sequence",
        "sequenceid sid customer customerid user userid session sessionid caseid",
        "caseconceptname visitorid householdid householdkey",
    ),
    "time": (
        "time timestamp datetime date eventtime invoicedate orderdate",
        "timetimestamp transactiondate transactiontimestamp",
    ),
    "item": ("item", "itemid product productid sku stockcode event activity", "conceptname"),
    "utility": ("utility", "profit"),
    "quantity": ("quantity", "qty"),
    "price": ("price", "unitprice unitprofit"),
}
_OTHER_WAYS = {
    "utility": ", give --quantity and --price, or make each event worth 1 with --count",
    "quantity": ", or make each event one unit with --count",
    "price": ", give a table with --prices, or take the quantity alone with --quantity",
}
_CLOCK = re.compile(r"(?i)\d\d?:\d\d[\d:.,]*\s*([ap]\.?m\.?)?\s*(z|utc|gmt)?([+-][\d:]+)?")
_DATE = re.compile(r"(?i)\d+([-/.]) ?\d+\1 ?\d|\d年|\d[-/ ]?[a-z]{3,9}[-/ ]?\d|[a-z]{3} \d+,? \d")
#: Such as 1631, 16.31 or a spreadsheet's 0.688, which may each be a time of day.
_SHORT_NUMBER = re.compile(r"\d{1,6}([.,h]\d+)*")
_CLOCK_HEADERS = ("time", "clock", "hour", "timeofday")
_BOTH = ", and a time of day with --clock"
_DAY_HEADER = re.compile(r"(?<!up)date|^day|^tradingday|^businessday")
_NO_VALUE = re.compile(r"(?i)|#?n/?a[nt]?|null|none|<na>|\\n")

TITLE_ROWS = 50
#: How many rows to show `find_header`.
FIRST_ROWS = 1000

#: A row with its number in the file.
Row = tuple[int, list[str]]


class _MissingColumn(InputError):
    def __init__(self, message: str, found: int) -> None:
        super().__init__(message)
        #: How many of the other columns are there.
        self.found = found


class Header(NamedTuple):
    names: list[str]
    #: The first few rows under it.
    rows: list[list[str]]

    def first(self, position: int) -> str:
        """A column's first value."""
        cells = (row[position].strip() for row in self.rows if position < len(row))
        return next((cell for cell in cells if not _NO_VALUE.fullmatch(cell)), "")


#: Takes a header, and gives the position of the column for each role. Raises if one is missing.
Chooser = Callable[[Header], dict[str, int]]


def _folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _candidates(role: str, header: Header, options: Mapping[str, object]) -> list[int]:
    folded = list(map(_folded, header.names))
    if role in options:
        name = str(options[role])
        found = [n for n, text in enumerate(header.names) if text == name]
        return found or [n for n, text in enumerate(folded) if text and text == _folded(name)]
    for group in USUAL[role]:
        if found := [n for n, text in enumerate(folded) if text in group.split()]:
            return found
    return []


def _only(role: str, header: Header, found: list[int], advice: str = "") -> int:
    if len(found) > 1:
        names = " and ".join(repr(header.names[n]) for n in found)
        raise InputError(f"{names} could each be the {role}; name one column with --{role}{advice}")
    return found[0]


def _require(
    roles: list[str], header: Header, options: Mapping[str, object], hints: Mapping[str, str]
) -> dict[str, list[int]]:
    found = {role: _candidates(role, header, options) for role in roles}
    for role in (role for role in roles if not found[role]):
        what = f"no column {options[role]!r}" if role in options else f"no {role} column"
        hint = "" if role in options else hints.get(role, "")
        if sum(bool(re.match(r"\d", name)) for name in header.names) > 1:
            hint += "" if "no_header" in options else "; if this row is data, add --no-header"
        there = ", ".join(repr(name) for name in header.names[:20] if name)
        message = f"{what} among {there:.300}; name it with --{role}{hint}"
        raise _MissingColumn(message, sum(map(bool, found.values())))
    return found


def _worth(header: Header, options: Mapping[str, object]) -> list[str]:
    """The roles whose product is a row's utility, apart from a price table."""
    if "count" in options:
        return []
    if "prices" in options:
        return ["quantity"]
    has = {role for role in ("utility", "quantity", "price") if _candidates(role, header, options)}
    if "quantity" in options and "price" not in options and "price" not in has:
        return ["quantity"]
    priced = options.keys() & {"quantity", "price"} or ("quantity" in has and "utility" not in has)
    return ["quantity", "price"] if priced and "utility" not in options else ["utility"]


def _clock_beside(header: Header, day: int, clocks: list[int], named: bool) -> dict[str, int]:
    """A clock that may not belong to the dates, or to ones that the user chose, is only noted."""
    own = {_folded(header.names[day]).replace("date", "time"), *_CLOCK_HEADERS}
    fitting = [n for n in clocks if _folded(header.names[n]) in own]
    if fitting and not named:
        return {"time": day, "clock": _only("clock", header, fitting)}
    return {"time": day} | ({"unused_clock": (fitting or clocks)[0]} if clocks else {})


def _when(header: Header, found: list[int], free: list[int], named: bool) -> dict[str, int]:
    """The time column, or a column of days with the one that has their times of day."""
    clocks = [n for n in free if _CLOCK.fullmatch(header.first(n))]
    dates = [n for n in free if _DATE.search(header.first(n))]
    titled = [n for n in free if _DAY_HEADER.search(_folded(header.names[n]))]
    time = _only("time", header, [n for n in found if n not in clocks] or found, _BOTH)
    if time in dates or time in titled:
        return _clock_beside(header, time, clocks, named)
    _only("time", header, found, _BOTH)
    days = [n for n in dates if n in titled]
    if time in clocks:
        if len(days or dates) == 1 and (days or not titled):
            return {"time": (days or dates)[0], "clock": time}
        days = titled or dates
    elif named or not _SHORT_NUMBER.fullmatch(header.first(time)):
        days = []
    if days:
        name, day = header.names[time], header.names[days[0]]
        alone = "" if time in clocks else f", or use it alone with --time {name!r}"
        advice = f"name the days too, as in --time {day!r} --clock {name!r}{alone}"
        raise InputError(f"{name!r} looks like times of day; {advice}")
    return {"time": time}


def log_columns(header: Header, options: Mapping[str, object]) -> dict[str, int]:
    """Each role's position."""
    asked = [role for role in ("clock", "label") if role in options]
    roles = ["sequence", "time", "item", *_worth(header, options), *asked]
    found = _require(roles, header, options, _OTHER_WAYS)
    chosen = {role: _only(role, header, found[role]) for role in roles if role != "time"}
    free = [n for n in range(len(header.names)) if n not in chosen.values() or n in found["time"]]
    if "clock" in chosen:
        days = [n for n in found["time"] if n != chosen["clock"]] or found["time"]
        return chosen | {"time": _only("time", header, days)}
    return chosen | _when(header, found["time"], free, "time" in options)


def price_columns(header: Header, options: Mapping[str, object]) -> dict[str, int]:
    """The table's item column is named as in the log, or else has a usual name."""
    if not _candidates("item", header, options):
        options = {key: value for key, value in options.items() if key != "item"}
    unpriced = "price" not in options and not _candidates("price", header, options)
    if unpriced and (utility := _candidates("utility", header, {})):
        options = {**options, "price": header.names[utility[0]]}
    found = _require(["item", "price"], header, options, {})
    return {role: _only(role, header, positions) for role, positions in found.items()}


class Layout(NamedTuple):
    #: Empty if the table has no header.
    names: list[str]
    positions: dict[str, int]
    #: The number of the last row before the data.
    above: int
    #: How many fields a row needs.
    width: int

    def headers(self) -> dict[str, str]:
        """What each role's column is called, if there is a header."""
        return {role: self.names[n] for role, n in self.positions.items() if self.names}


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
            if rows:  # Numbers stand in for a header, just above the first row.
                numbers = [str(k + 1) for k in range(len(rows[0][1]))]
                rows = [(rows[0][0] - 1, numbers), *rows]
        for n, (row, names) in enumerate(rows[: 1 if headless else TITLE_ROWS]):
            shown = row + 1 if headless else row
            where = place.replace("{reading}", reading).replace("{row}", str(shown))
            try:
                positions = choose(Header(names, [cells for _, cells in rows[n + 1 :]]))
            except _MissingColumn as error:
                near = (error.found, len(names), f"{where}: {error}")
                nearest = near if near[:2] > nearest[:2] else nearest
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            else:
                width = max(k for k, name in enumerate(names, 1) if name.strip())
                layouts[reading] = Layout([] if headless else names, positions, row, width)
                break
    if not layouts:
        raise NoHeader(nearest[2] or f"{place.rpartition(', ')[0]}: the file is empty")
    return layouts
