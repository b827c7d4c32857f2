"""Puts the times of an event log in order, however they are spelt."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from dateutil import parser

from hausp.errors import InputError
from hausp.kernels.layout import Array
from hausp.logs.date_formats import DAY, ORDERS, read_clock, read_days, spelling_of, strptime_format
from hausp.logs.numbers import is_numeric, read_exactly
from hausp.logs.ordering import chosen, combined, ranks
from hausp.logs.shapes import Shape, shapes
from hausp.logs.tables import Column, flags

#: A date that is read alike with both of these has its own year and month.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 2))
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}


class TimeReadings(NamedTuple):
    #: For each order of day, month and year that the dates allow, a sort key for each value.
    readings: dict[str, Array]
    #: Whether the values tell times within a day apart.
    have_clock: bool = True


def _known_zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError  # Abbreviations such as CST stand for several zones.
    return offset


@lru_cache(maxsize=2**16)
def _parse_unusual(text: str) -> tuple[int, int, bool]:
    """Seconds since 1970, nanoseconds, and whether there is a time zone."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        if re.search(r"(?<![\d.:T])\d{6}\b", text):  # 010224 has no one order.
            raise
        # dateutil would read GMT+2 as POSIX does, which is two hours behind.
        text = re.sub(r"(?i)(?:gmt|utc) ?(?=[+-]\d)", " ", text)
        moment, other = (
            parser.parse(
                text,
                default=default,
                dayfirst=bool(n) and not re.match(r"\d{4}", text),
                tzinfos=_known_zone,
            )
            for n, default in enumerate(_DEFAULTS)
        )
        if moment.replace(day=1) != other.replace(day=1):
            raise ValueError from None
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
    return since // timedelta(seconds=1), since.microseconds * 1000, moment.tzinfo is not None


class _DateReader:
    def __init__(self, column: Column) -> None:
        self.column, size = column, len(column.values)
        self.seconds, self.nanoseconds = np.zeros(size, np.int64), np.zeros(size, np.int32)
        #: The days of dates like 01/02/03, in each order that has fitted them all so far.
        self.days = {order: np.zeros(size, np.int32) for order in ORDERS}
        self.marks: set[str] = set()
        self.misfits: list[int] = []
        self.first_with: dict[tuple[str, bool], int] = {}
        self.have_clock = False

    def unreadable(self, value: int) -> InputError:
        text = self.column.text(value)
        advice = "spell its form with --date-format"
        if not re.search(r"\d", text):
            advice = "if it stands for no value, name it with --missing"
        return self.column.error(value, f"cannot read the time {text!r:.60}; {advice}")

    def all_or_none(self, what: str, has: bool, value: int) -> None:
        self.first_with.setdefault((what, has), value)
        if (what, not has) in self.first_with:
            raise self.column.error(value, f"some times have {what} and some do not")

    def add_open_dates(self, shape: Shape, date: re.Match[str]) -> None:
        for order in list(self.days):
            days, exists = read_days(shape, date, order)
            self.days[order][shape.values] = days
            if not exists.all():
                del self.days[order]
                self.misfits.append(shape.values[exists.argmin()])
        if not self.days:
            texts = [self.column.text(value) for value in sorted(set(self.misfits))]
            if len(texts) == 1:
                raise self.unreadable(self.misfits[0])
            cause = f"no one order of day, month and year fits {' and '.join(map(repr, texts))}"
            raise self.column.error(max(self.misfits), cause)

    def add_unusual(self, shape: Shape, date: re.Match[str] | None) -> None:
        """One at a time. A date that was found has been read, so only the rest counts."""
        texts = self.column.values[shape.values[0] : shape.values[-1] + 1].combine_chunks()
        texts = texts.take(shape.values - shape.values[0]).to_pylist()
        for value, text in zip(shape.values, texts, strict=True):
            if date:
                text = f"{text[: date.start()]}1970-01-01{text[date.end() :]}"
            try:
                seconds, self.nanoseconds[value], zoned = _parse_unusual(text)
            except (ValueError, OverflowError):
                raise self.unreadable(value) from None
            self.seconds[value] += seconds
            self.all_or_none("a time zone", zoned, value)
        self.have_clock = True

    def add(self, shape: Shape) -> None:
        spelling = date, clock = spelling_of(shape.text)
        exists = np.array(True)
        if date and spelling.mark:
            self.marks.add(spelling.mark)
            self.add_open_dates(shape, date)
        elif date:
            days, exists = read_days(shape, date)
            self.seconds[shape.values] = days * np.int64(DAY)
        if not clock:
            self.add_unusual(shape, date)
        else:
            self.all_or_none("a time zone", bool(clock["zone"].strip()), shape.values[0])
        if clock and (clock["hour"] or clock["sign"]):
            seconds, nanoseconds, on_clock = read_clock(shape, clock)
            self.seconds[shape.values] += seconds
            if nanoseconds.any():
                self.nanoseconds[shape.values] = nanoseconds
            exists, self.have_clock = exists & on_clock, self.have_clock or bool(seconds.any())
        if not exists.all():
            raise self.unreadable(shape.values[exists.argmin()])
        self.all_or_none("a date", bool(date or not clock), shape.values[0])

    def add_formatted(self, wanted: Array, spelling: str) -> None:
        import pandas as pd

        before = 0
        for chunk in self.column.values.chunks:
            chosen = wanted[before : before + len(chunk)] & flags(chunk.is_valid())
            values, texts = before + np.flatnonzero(chosen), chunk.filter(chosen).to_pandas()
            try:
                if "%" not in spelling:
                    raise ValueError("it has no % in it")
                read = pd.to_datetime(texts, format=spelling, utc=True, errors="coerce")
            except (ValueError, re.error) as error:
                raise InputError(f"--date-format {spelling!r} is no format: {error}") from None
            if (failed := (read.isna() | texts.isin(["now", "today"])).to_numpy()).any():
                value = values[failed.argmax()]
                cause = f"cannot read the time {self.column.text(value)!r:.60} as {spelling}"
                raise self.column.error(value, cause)
            moments = read.dt.tz_localize(None).to_numpy()
            self.seconds[values] = moments.astype("M8[s]").astype(np.int64)
            self.nanoseconds[values] = (moments - moments.astype("M8[s]")).astype("m8[ns]")
            before += len(chunk)
        self.have_clock = bool((self.seconds % DAY).any())

    def finish(self) -> TimeReadings:
        readings = {"": self.seconds}
        if self.marks:
            if self.marks == {"."} and "dmy" in self.days:
                self.days.pop("mdy", None)
            readings = {o: self.seconds + days * np.int64(DAY) for o, days in self.days.items()}
        if self.nanoseconds.any():
            readings = {o: combined(seconds, self.nanoseconds) for o, seconds in readings.items()}
        return TimeReadings(readings, self.have_clock)


def _are_dates_backwards(numbers: Array, places: int) -> bool:
    """Such as 31012024 or 12.2023, which as numbers are in the wrong order."""
    if places not in (0, 4) or not 0 < numbers.min() < numbers.max() < 32_000_000:
        return False
    front, year = numbers // 10_000, numbers % 10_000
    parts = [front] if places else [front // 100, front % 100]
    in_range = [(year >= 1900) & (year < 2100), *((part >= 1) & (part <= 31) for part in parts)]
    return all(map(np.all, in_range))


def read_times(column: Column, rows: Array, spelling: str | None, mark: str | None) -> TimeReadings:
    """Of the values that `rows` have. `spelling` is a `strptime` format."""
    wanted = column.used(rows)
    if not spelling and is_numeric(column, wanted):
        keys, places = read_exactly(column, mark, wanted)
        if _are_dates_backwards(chosen(keys, wanted), places):
            value = int(wanted.argmax())
            cause = f"{column.text(value)!r} looks like a date that ends in its year"
            raise column.error(value, f"{cause}; spell its form with --date-format")
        return TimeReadings({"": ranks(keys) if keys.dtype == object else keys}, have_clock=False)
    reader = _DateReader(column)
    if spelling:
        reader.add_formatted(wanted, spelling)
    else:
        for shape in shapes(column, wanted):
            reader.add(shape)
    return reader.finish()


def read_clocks(column: Column, rows: Array, mark: str | None) -> Array:
    """A sort key for each value, among the times of one day."""
    zones = pc.extract_regex(column.values, r":.*(?P<zone>[+-]\d[\d:]*)$").drop_null()
    if pc.count_distinct(pc.struct_field(zones, "zone")).as_py() > 1:
        cause = "the times of day are in several zones; give dates and times in one column"
        raise column.origin.error(rows, cause)
    return next(iter(read_times(column, rows, None, mark).readings.values()))


def ambiguity(column: Column, values: Array, first: str, second: str) -> InputError:
    """For two orders of day, month and year that would put those values in different order."""
    texts = {value: column.text(value) for value in values.tolist()}
    shape_of = {value: re.sub("[0-9]", "0", text) for value, text in texts.items()}
    value = next(value for value, shape in shape_of.items() if spelling_of(shape).mark)
    one, other = (strptime_format(shape_of[value], order) for order in (first, second))
    cause = f"{texts[value]!r} may have {_FIRST[first]} or {_FIRST[second]} first"
    return column.error(value, f"{cause}; say which, with --date-format {one!r} or {other!r}")
