"""The spellings of dates and of times of day, read from all the values of one shape at once."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hausp.kernels.layout import Array
from hausp.logs.shapes import Shape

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
    r"(?:(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9})0*)?)?"
    r" *(?:(?P<half>[ap])\.?m\.?)?)?"
    r" *(?P<zone>(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>00?):?(?P<minutes>00)?(?: \(.*\))?)?)"
    r"[ ,]*",
    re.IGNORECASE,
)
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").astype(np.int32)


class Spelling(NamedTuple):
    """Where the parts of a shape are. Either is None if it is not found."""

    date: re.Match[str] | None
    clock: re.Match[str] | None

    @property
    def mark(self) -> str | None:
        """What separates the numbers of a date that does not show their order."""
        return self.date.groupdict().get("mark") if self.date else None


@lru_cache(maxsize=2**14)
def spelling_of(shape: str) -> Spelling:
    date = next(filter(None, (pattern.search(shape) for pattern in _DATES)), None)
    rest = shape[: date.start()] + " " * len(date[0]) + shape[date.end() :] if date else shape
    clock = _CLOCK.fullmatch(rest)
    return Spelling(date, clock if clock and (date or clock["hour"]) else None)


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


def strptime_format(shape: str, order: str) -> str:
    """The format that reads a shape's date in that order, to offer to the user."""
    date, clock = spelling_of(shape)
    assert date
    spans = {
        date.span(group): "%Y" if len(date[group]) == 4 else f"%{part}"
        for part, group in zip(order, ("first", "second", "third"), strict=True)
    }
    if clock:
        hour = "%I" if clock["half"] else "%H"
        parts = {"hour": hour, "minute": "%M", "second": "%S", "fraction": "%f"}
        spans |= {clock.span(part): code for part, code in parts.items() if clock[part]}
    for (start, stop), code in sorted(spans.items(), reverse=True):
        shape = shape[:start] + code + shape[stop:]
    return re.sub(r"(?i)[ap]m", "%p", re.sub("[+-]00:?00|Z$", "%z", shape))
