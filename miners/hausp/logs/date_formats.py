"""The spellings of dates and of times of day, read from all the values of one shape at once."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hausp.kernels.layout import Array
from hausp.logs.shapes import Shape, Span

DAY = 86_400
#: The orders in which a date such as 01/02/03 may have its day, month and year.
ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = "january february march april may june july august september october november december"
_MONTH_OF = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in (3, 4, len(name))
}
_NAME = rf"(?<![a-z])(?P<name>{'|'.join(_MONTH_OF)})(?![a-z])\.?"
_DAY, _YEAR = r"(?P<d>00?)(?:st|nd|rd|th)?", r"(?P<y>0000|00(?!:))"
_DATES = [
    re.compile(rf"(?<![0:]){pattern}(?!0)", re.IGNORECASE)
    for pattern in (
        r"(?P<y>0000)[-/.年] ?(?P<m>00?)[-/.月] ?(?P<d>00?)日?",
        r"(?P<first>00?)(?P<mark>[-/. ]) ?(?P<second>00?)(?P=mark) ?(?P<third>0000|00?)",
        rf"{_DAY}\.?[-/ ]?{_NAME}[-/, ]*{_YEAR}",
        rf"{_NAME}[-/ ]?{_DAY}[-/, ]+{_YEAR}",
        rf"(?P<y>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    )
]
_CLOCK = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)?[ ,.:_-]*(?:t|at )?"
    r"(?:(?P<hour>00?)"
    r"(?:[:h](?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9})0*)?)?|(?= *[ap]\.?m))"
    r" *(?:(?P<half>[ap])\.?m\.?)?)?"
    r" *(?P<zone>(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>00?):?(?P<minutes>00)?(?: \(.*\))?)?)"
    r"[ ,]*",
    re.IGNORECASE,
)
_ZONE_NAME = re.compile(
    r"0(?::00| ?[AP]M)[^(]*?(?<![A-Za-z])"
    rf"(?!(?i:[ap]m|mon|tue|wed|thu|fri|sat|sun|{'|'.join(_MONTH_OF)})\b)([A-Z]{{2,5}})(?![A-Za-z])"
)
#: A word where a month's name would be: after a day, before a day and a year, or before a year.
_WORD_FOR_MONTH = re.compile(
    r"(?<![\d:])\d\d?\W*(?:de )?([^\W\d_]{3,})\W*(?:de )?\d\d|([^\W\d_]{3,})\W*(?:\d\d?, )?\d{4}\b"
)
#: Hours ahead of UTC. Names that stand for several zones, such as CST and IST, are not here.
_ZONES = {"UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "EET": 2, "MSK": 3, "HKT": 8, "SGT": 8, "JST": 9}
_ZONES |= {
    "KST": 9,
    "AEST": 10,
    "NZST": 12,
    "EST": -5,
    "MST": -7,
    "PST": -8,
    "AKST": -9,
    "HST": -10,
}
#: The fields of a date that is written as a number: their digits, and their least and most.
_FIELDS = {"Y": (4, 1900, 2099), "y": (2, 0, 99), "m": (2, 1, 12), "d": (2, 1, 31)}
_FIELDS |= {"H": (2, 0, 23), "M": (2, 0, 59), "S": (2, 0, 59)}
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").astype(np.int32)


class Spelling(NamedTuple):
    """Where the parts of a shape are. Each is None if it is not found."""

    date: re.Match[str] | None
    clock: re.Match[str] | None
    #: Its first group is a name such as PST.
    zone: re.Match[str] | None

    @property
    def mark(self) -> str | None:
        """What separates the numbers of a date that does not show their order."""
        return self.date.groupdict().get("mark") if self.date else None


def blanked(text: str, span: Span) -> str:
    return text[: span[0]] + " " * (span[1] - span[0]) + text[span[1] :]


@lru_cache(maxsize=2**14)
def spelling_of(shape: str) -> Spelling:
    date = next(filter(None, (pattern.search(shape) for pattern in _DATES)), None)
    rest = blanked(shape, date.span()) if date else shape
    zone = _ZONE_NAME.search(rest)
    clock = _CLOCK.fullmatch(blanked(rest, zone.span(1)) if zone else rest)
    return Spelling(date, clock if clock and (date or clock["hour"]) else None, zone)


def has_foreign_month(text: str) -> bool:
    words = ["".join(groups).casefold() for groups in _WORD_FOR_MONTH.findall(text)]
    has_date = spelling_of(re.sub("[0-9]", "0", text)).date
    return bool(words) and words[0] not in _MONTH_OF and not has_date


def read_days(shape: Shape, date: re.Match[str], order: str = "") -> tuple[Array, Array]:
    """The days since 1970, and which of the dates exist."""
    group = dict(zip(order, ("first", "second", "third"), strict=False)) if order else {}
    year_span, day_span = (date.span(group.get(part, part)) for part in "yd")
    year, day, digits = shape.number(year_span), shape.number(day_span), year_span[1] - year_span[0]
    if "name" in date.groupdict():
        month = np.full(len(day), _MONTH_OF[date["name"].casefold()])
    else:
        month = shape.number(date.span(group.get("m", "m")))
    if digits == 2:
        year += np.where(year < 69, 2000, 1900)
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (digits > 1)
    months = year * 12 + month
    days = _MONTH_STARTS.take(months - 1, mode="clip") + (day - 1)
    return days, exists & (days < _MONTH_STARTS.take(months, mode="clip"))


def read_clock(shape: Shape, clock: re.Match[str]) -> tuple[Array, Array, Array]:
    """The seconds since midnight in UTC, the nanoseconds, and which of the times exist."""
    hour, minute = shape.number(clock.span("hour")), shape.number(clock.span("minute"))
    second, fraction, hours, minutes = (
        shape.number(clock.span(part)) if clock[part] else np.int32(0)
        for part in ("second", "fraction", "hours", "minutes")
    )
    exists = (minute < 60) & ((second < 60) & (hours < 24) & (minutes < 60))
    if clock["half"]:
        exists &= hour <= 12
        hour[hour == 12] = 0
        hour += 12 if clock["half"] in "pP" else 0
    seconds = (hour * 60 + minute) * 60 + second
    offset = (hours * 60 + minutes) * (-60 if clock["sign"] == "-" else 60)
    nanoseconds = np.asarray(fraction * 10 ** (9 - len(clock["fraction"] or "")))
    return seconds - offset, nanoseconds, exists & (seconds <= DAY)


def zone_offset(name: str, names: Collection[str]) -> tuple[str, int]:
    """A zone's seconds ahead of UTC, or else of the unknown zone that is named with them.

    Summer time is an hour ahead: PDT of PST, CEST of CET, and BST of a GMT among the `names`.
    """
    if name in _ZONES:
        return "UTC", _ZONES[name] * 3600
    winter = name
    if name.endswith("DT"):
        winter = name[:-2] + "ST"
    elif len(name) > 3 and name.endswith("ST") and name[:-2] + "T" in {*names, *_ZONES}:
        winter = name[:-2] + "T"
    elif name == "BST" and "GMT" in names:
        winter = "GMT"
    if winter == name:
        return name, 0
    base, seconds = zone_offset(winter, ())
    return base, seconds + 3600


def format_of(date: re.Match[str], order: str) -> str:
    """The `--date-format` that reads such a date in that order."""
    parts = zip(order, ("first", "second", "third"), strict=True)
    return date["mark"].join("%Y" if len(date[group]) == 4 else f"%{part}" for part, group in parts)


def order_of(form: str) -> str | None:
    """The order that a format such as %d/%m/%Y gives, if that is all it has."""
    found = re.fullmatch(r"%(\w)([-/. ])%(\w)\2%(\w)", form)
    order = found and "".join(found.group(1, 3, 4)).replace("Y", "y")
    return order if order in ORDERS else None


def digits_of(form: str) -> tuple[int, int] | None:
    """For a format such as %d%m%y or %m.%Y, the digits before and after the point."""
    if not re.fullmatch(r"(%[YymdHMS])+(\.(%[YymdHMS])+)?", form):
        return None
    parts = form.partition(".")[::2]
    before, after = (sum(_FIELDS[field][0] for field in part[1::2]) for part in parts)
    return before, after


def could_be_dates(numbers: Array, places: int, form: str) -> bool:
    """Whether all of `numbers / 10 ** places` could be dates in a format that has `digits_of`."""
    digits = digits_of(form)
    if not digits or digits[1] != places:
        return False
    for field in reversed(re.findall(r"%(.)", form)):
        width, least, most = _FIELDS[field]
        numbers, values = np.divmod(numbers, 10**width)
        if values.min() < least or values.max() > most:
            return False
    return not numbers.any()
