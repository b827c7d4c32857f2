"""Finds the row that names the columns, and says which column is which."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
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
_CLOCK = re.compile(
    r"(?i)\d\d?([:h]\d\d[\d:.,]*|(?=\s*[ap]\.?m))\s*([ap]\.?m\.?)?\s*[a-z]{0,5} ?([+-][\d:]+)?"
)
#: Times of day as numbers: under any header of times, and under one of hours.
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-4])\.?[0-5]\d([0-5]\d)?(\.0)?|0\.\d+")
_HOUR = re.compile(r"([01]?\d|2[0-4])([.,]\d+)?")
_PAST_MIDNIGHT = re.compile(r"[1-9]\d?:|:\d?[1-9]")
_DECIMAL_COMMA = re.compile(r"[^\w,]*([A-Z]{1,3}\W+)?[\d.]*\d,(\d\d?|\d{4,})(\W+[A-Z]{0,3})?")
_DATE = re.compile(r"(?i)\d+([-/.]) ?\d+\1 ?\d|\d年|\d[-/ ]?[a-z]{3,9}[-/ ]?\d|[a-z]{3} \d+,? \d")
#: Such as 1631, 16.31 or a spreadsheet's 0.688, which may each be a time of day.
_SHORT_NUMBER = re.compile(r"\d{1,6}([.,h]\d+)*")
_CLOCK_HEADERS = ("time", "clock", "hour", "timeofday", "hourofday")
_HOUR_HEADER = re.compile(r"hour(?!s|ly)|^hr$|stunde$|heure$|hora$")
_TIME_HEADER = re.compile(rf"time(ofday)?$|clock|hhmm|zeit$|{_HOUR_HEADER.pattern}")
_BOTH = ", and a time of day with --clock"
_DAY_HEADER = re.compile(r"(?<!up)date|^day|^tradingday|^businessday|^datum$|^fecha$")
_NO_VALUE = re.compile(r"(?i)|#?n/?a[nt]?|null|none|<na>|\\n")

TITLE_ROWS = 50
#: How many rows to show `find_header`.
FIRST_ROWS = 1000

#: A row with its number in the file.
Row = tuple[int, list[str]]


class NoHeader(InputError):
    """A row does not name all the columns."""

    def __init__(self, message: str, found: int = 0, width: int = 0) -> None:
        super().__init__(message)
        #: How near it came: how many of the columns it names, and how many cells it has.
        self.found, self.width = found, width


class Header(NamedTuple):
    names: list[str]
    #: The first few rows under it.
    rows: list[list[str]]

    def values(self, position: int) -> Iterator[str]:
        """A column's first values."""
        cells = (row[position].strip() for row in self.rows if position < len(row))
        again = self.names[position].strip()  # Where exports were joined end to end.
        return (cell for cell in cells if cell != again and not _NO_VALUE.fullmatch(cell))

    def first(self, position: int) -> str:
        return next(self.values(position), "")

    def is_data(self) -> bool:
        """Whether the names have a number or a date among them."""
        return any(re.fullmatch(r"\W*\d[\W\d]*", name) or _DATE.match(name) for name in self.names)

    def has_decimal_commas(self) -> bool:
        cells = (cell for row in self.rows for cell in row if "," in cell)
        return any(_DECIMAL_COMMA.fullmatch(cell.strip()) for cell in cells)


#: Takes a header, and gives the position of the column for each role. Raises if one is missing.
Chooser = Callable[[Header], dict[str, int]]


def folded(name: str) -> str:
    """Without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_day_header(name: str) -> bool:
    return bool(_DAY_HEADER.search(folded(name)))


def is_hour_header(name: str) -> bool:
    return bool(_HOUR_HEADER.search(folded(name)))


def _named(name: str, header: Header) -> list[int]:
    found = [n for n, text in enumerate(header.names) if text == name]
    plain = folded(name)
    return found or [n for n, text in enumerate(header.names) if plain and folded(text) == plain]


def _numbered(name: str, header: Header) -> list[int]:
    """Not in a title, nor in a row of data, which would be lost if it passed for the header."""
    found = [n for n, text in enumerate(header.names) if str(n + 1) == name and text.strip()]
    return found if found and not header.is_data() else []


def _candidates(role: str, header: Header, options: Mapping[str, object]) -> list[int]:
    if role in options:
        return _named(str(options[role]), header) or _numbered(str(options[role]), header)
    plain = list(map(folded, header.names))
    for group in USUAL[role]:
        if found := [n for n, text in enumerate(plain) if text in group.split()]:
            return found
    return []


def _only(role: str, header: Header, found: list[int], advice: str = "") -> int:
    if len(found) > 1:
        names = " and ".join(repr(header.names[n]) for n in found)
        way = f"name one column with --{role}"
        if len({header.names[n] for n in found}) < len(found):
            way = f"name one by its number, as in --{role} {found[0] + 1}"
        raise InputError(f"{names} could each be the {role}; {way}{advice}")
    return found[0]


def _require(
    roles: list[str], header: Header, options: Mapping[str, object], hints: Mapping[str, str]
) -> dict[str, list[int]]:
    found = {role: _candidates(role, header, options) for role in roles}
    for role in (role for role in roles if not found[role]):
        what = f"no column {options[role]!r}" if role in options else f"no {role} column"
        hint = "" if role in options else hints.get(role, "")
        if header.is_data() and "no_header" not in options:
            hint += "; if this row is data, add --no-header"
        there = ", ".join(repr(name) for name in header.names[:20] if name)
        message = f"{what} among {there:.300}; name it with --{role}{hint}"
        raise NoHeader(
            message,
            sum(map(bool, found.values())),
        )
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


def _most(pattern: re.Pattern[str], values: list[str]) -> bool:
    """Not all, as a row of totals may be among them."""
    return 2 * sum(bool(pattern.fullmatch(value)) for value in values) > len(values)


def _is_numeric_clock(header: Header, position: int) -> bool:
    """Whether a column of short numbers has times of day, such as 9 under `hour`, or 0830."""
    values = list(header.values(position))
    if is_hour_header(header.names[position]) and _most(_HOUR, values):
        return True
    long = [value for value in values if len(value.removesuffix(".0")) > 2]  # 5 is 00:05.
    return _most(_PACKED_CLOCK, long)


def _clock_beside(
    header: Header, day: int, clocks: list[int], doubtful: list[int], named: bool
) -> dict[str, int]:
    """A clock that may not belong to the dates, or to ones that the user chose, is only noted."""
    title = folded(header.names[day])
    own = {title.replace("date", "time"), title.replace("date", "hour"), *_CLOCK_HEADERS}
    fitting = [n for n in clocks if folded(header.names[n]) in own]
    if fitting and not named:
        return {"time": day, "clock": _only("clock", header, fitting)}
    unused = fitting or clocks or [n for n in doubtful if folded(header.names[n]) in own]
    return {"time": day} | ({"unused_clock": unused[0]} if unused else {})


def _when(header: Header, found: list[int], free: list[int], named: bool) -> dict[str, int]:
    """The time column, or a column of days with the one that has their times of day."""
    clocks = [n for n in free if _CLOCK.fullmatch(header.first(n))]
    dates = [n for n in free if _DATE.search(header.first(n))]
    titled = [n for n in free if is_day_header(header.names[n])]
    short = [
        n for n in free if n not in dates + titled and _SHORT_NUMBER.fullmatch(header.first(n))
    ]
    short = [n for n in short if _TIME_HEADER.search(folded(header.names[n]))]
    numeric = [n for n in short if n not in clocks and _is_numeric_clock(header, n)]
    time = _only("time", header, [n for n in found if n not in clocks + numeric] or found, _BOTH)
    if time in dates or time in titled:
        if clocks or any(map(_PAST_MIDNIGHT.search, header.values(time))):
            numeric = []  # They only repeat the hour.
        return _clock_beside(header, time, clocks + numeric, short, named)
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
    if "item" in options and not _named(str(options["item"]), header):
        options = {key: value for key, value in options.items() if key != "item"}
    unpriced = "price" not in options and not _candidates("price", header, options)
    if unpriced and (utility := _candidates("utility", header, {})):
        options = {**options, "price": header.names[utility[0]]}
    found = _require(["item", "price"], header, options, {})
    return {role: _only(role, header, positions) for role, positions in found.items()}


def bare_price_columns(header: Header, options: Mapping[str, object]) -> dict[str, int]:
    """For a table without a header. Only one of items and numbers needs no `--no-header`."""
    is_pairs = header.names == ["1", "2"] and any(
        re.search(r"\d", row[-1]) for row in header.rows[:1]
    )
    if not is_pairs and "no_header" not in options:
        raise NoHeader("the price table has no header")
    return price_columns(header, {"item": 1, "price": options.get("price", 2), "no_header": True})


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


def _is_remark(cells: list[str], width: int) -> bool:
    """`#1001` is an id if its row is as wide as the data."""
    mark = re.match(r"(#+|%|//|@|sep=)(\s|$)?", cells[0])
    return mark is not None and (len(cells) != width or (mark[2] is not None and mark[1] != "@"))


def _first_full_row(rows: list[Row]) -> int:
    """Its index. No message takes a later row for the header, whatever words that row has."""
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in rows[:TITLE_ROWS]]
    # The header of an index column may be empty.
    enough = max([4, *filled]) - 1
    return next((n for n, count in enumerate(filled) if count >= enough), TITLE_ROWS)


def find_header(
    readings: Mapping[str, list[Row]], choose: Chooser, place: str, headless: bool
) -> dict[str, Layout]:
    """The readings (delimiters, or sheets) in which some row will do as the header.

    `place` begins a message; it may have `{reading}` and `{row}` in it.
    """
    layouts: dict[str, Layout] = {}
    misses: list[NoHeader] = []
    for reading, rows in readings.items():
        if headless:
            rows = [row for row in rows if not _is_remark(row[1], len(rows[-1][1]))]
            if rows:  # Numbers stand in for a header, just above the first row.
                numbers = [str(k + 1) for k in range(len(rows[0][1]))]
                rows = [(rows[0][0] - 1, numbers), *rows]
        first_full = _first_full_row(rows)
        for n, (row, names) in enumerate(rows[: 1 if headless else TITLE_ROWS]):
            shown = row + 1 if headless else row
            where = place.replace("{reading}", reading).replace("{row}", str(shown))
            try:
                positions = choose(Header(names, [cells for _, cells in rows[n + 1 :]]))
            except NoHeader as error:
                if n <= first_full:
                    misses.append(NoHeader(f"{where}: {error}", error.found, len(names)))
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            else:
                width = max(k for k, name in enumerate(names, 1) if name.strip())
                layouts[reading] = Layout([] if headless else names, positions, row, width)
                break
    if not layouts:
        empty = NoHeader(f"{place.rpartition(', ')[0]}: the file is empty")
        raise max(misses, key=lambda miss: (miss.found, miss.width), default=empty)
    return layouts
