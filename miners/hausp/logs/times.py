"""Reads the times of an event log, however they are spelt: their order, and if it can, exactly."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from dateutil import parser

from hausp.database import MAX_TICKS
from hausp.errors import InputError
from hausp.inputs.options import PER_SECOND, ReadWarnings
from hausp.kernels.layout import Array
from hausp.logs import date_formats
from hausp.logs.date_formats import DAY, ORDERS, read_clock, read_days, spelling_of
from hausp.logs.headers import is_day_header, is_hour_header
from hausp.logs.numbers import number_examples, read_exactly
from hausp.logs.ordering import chosen, combined, ranks, sorting_order
from hausp.logs.shapes import Shape, shapes
from hausp.logs.tables import Column, Texts, flags, rewritten

#: A date that is read alike with both of these has its own year and month.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 2))
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}
#: No two zones are further apart.
_ZONES_APART = 26 * 3600
#: Dates as numbers. Those with the year last are in the wrong order, and none can be subtracted.
_YEAR_FIRST = ("%Y%m%d%H%M%S", "%Y%m%d%H%M", "%Y%m%d%H", "%Y%m%d", "%Y%m", "%Y.%m")
_YEAR_LAST = ("%d%m%Y", "%m%d%Y", "%m.%Y")
#: These pass for dates only under a date's header.
_SHORT_YEAR_FIRST = ("%y%m%d", "%m.%d")
_SHORT_YEAR_LAST = ("%d%m%y", "%m%d%y", "%m%Y", "%d.%m", "%m.%y")
_ROUNDED = re.compile(r"\d([.,]\d{2,5}[eE]|([.,]\d)?E)\+(0[6-9]|1\d)")
_ONLY_ENGLISH = "only the English names of months are read, so export the months as numbers"
_TOO_FINE = "the times have too many digits to subtract in 64 bits; round them"


class TimeKeys(NamedTuple):
    """Whole numbers in the order of the times. Without a `doubt`, they are `Times`' ticks."""

    keys: Array
    per_unit: int = 1
    in_seconds: bool = False
    #: Why their differences are not the times'.
    doubt: str = ""
    #: Whether they tell times within a day apart.
    have_clock: bool = False


class TimeReadings(NamedTuple):
    """A column's times, before it is known which rows are in one sequence."""

    #: With a key for each value of the column.
    likeliest: TimeKeys
    #: Where the dates allow several orders of day, month and year: the keys in each, that first.
    orders: dict[str, Array]
    #: Where zones are an unknown time apart: a number for each value's.
    zones: Array | None = None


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
        # dateutil would read gmt+2 as POSIX does, which is two hours behind.
        text = re.sub(r"(?i)(?<![a-z])(?:gmt|utc|[b-oq-z]) ?(?=[+-]\d)", " ", text)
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


def _padded(texts: Texts, spelling: str, typed: bool) -> Texts:
    """A date that was stored as a number, such as 050224, gets back the zeros that it lost."""
    if not (digits := date_formats.digits_of(spelling)):
        return texts
    before, after = digits
    fraction = r"\.\d+" if typed and after else r"\.0"
    stored = pc.match_substring_regex(texts, rf"^\d+({fraction}|e-\d|(\.\d+)?e\+\d\d)$")
    texts = rewritten(texts, stored, lambda text: f"{Decimal(text):.{after}f}")
    return texts if after or spelling.startswith("%Y") else pc.ascii_lpad(texts, before, "0")


class _DateReader:
    def __init__(self, column: Column, orders: Iterable[str]) -> None:
        self.column, size = column, len(column.values)
        self.seconds, self.nanoseconds = np.zeros(size, np.int64), np.zeros(size, np.int32)
        #: The days of dates like 01/02/03, in each order that has fitted them all so far.
        self.days = {order: np.zeros(size, np.int32) for order in orders}
        self.marks: set[str] = set()
        self.misfits: list[int] = []
        self.first_with: dict[tuple[str, bool], int] = {}
        #: The values that have only a zone's name, by that; and under UTC, those with an offset.
        self.zones: dict[str, list[Array]] = {}
        self.have_clock = False

    def unreadable(self, value: int) -> InputError:
        text = self.column.text(value)
        advice = "spell its form with --date-format"
        if not re.search(r"\d", text):
            advice = "if it stands for no value, name it with --missing"
        elif date_formats.has_foreign_month(text):
            advice = _ONLY_ENGLISH
        elif re.fullmatch(r"\d{5}(\.\d+)?", text):
            advice = "if it is a spreadsheet's number for a date, format its cell as a date"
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

    def add_unusual(self, shape: Shape, spelling: date_formats.Spelling) -> bool:
        """One at a time, but for a date or a zone that was found. Says if they have offsets."""
        date, _, zone = spelling
        texts = self.column.values[shape.values[0] : shape.values[-1] + 1].combine_chunks()
        texts = texts.take(shape.values - shape.values[0]).to_pylist()
        for value, text in zip(shape.values, texts, strict=True):
            if zone:
                text = date_formats.blanked(text, zone.span(1))
            if date:
                text = f"{text[: date.start()]}1970-01-01{text[date.end() :]}"
            try:
                seconds, self.nanoseconds[value], zoned = _parse_unusual(text)
            except (ValueError, OverflowError):
                raise self.unreadable(value) from None
            self.seconds[value] += seconds
        self.have_clock = True
        return zoned

    def add(self, shape: Shape) -> None:
        spelling = date, clock, zone = spelling_of(shape.text)
        exists = np.array(True)
        if date and spelling.mark:
            self.marks.add(spelling.mark)
            self.add_open_dates(shape, date)
        elif date:
            days, exists = read_days(shape, date)
            self.seconds[shape.values] = days * np.int64(DAY)
        has_offset = bool(clock["zone"].strip()) if clock else self.add_unusual(shape, spelling)
        if has_offset or zone:
            name = zone[1] if zone and not has_offset else "UTC"
            self.zones.setdefault(name, []).append(shape.values)
        self.all_or_none("a time zone", bool(has_offset or zone), shape.values[0])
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
            values = before + np.flatnonzero(chosen)
            texts = _padded(chunk.filter(chosen), spelling, self.column.typed).to_pandas()
            try:
                if "%" not in spelling:
                    raise ValueError("it has no % in it")
                read = pd.to_datetime(texts, format=spelling, utc=True, errors="coerce")
            except (ValueError, re.error) as error:
                raise InputError(f"--date-format {spelling!r} is no format: {error}") from None
            if (failed := (read.isna() | texts.isin(["now", "today"])).to_numpy()).any():
                value = values[failed.argmax()]
                text = self.column.text(value)
                if "%b" in spelling.lower() and date_formats.has_foreign_month(text):
                    raise self.unreadable(value)
                cause = f"cannot read the time {text!r:.60} as {spelling}"
                raise self.column.error(value, cause)
            moments = read.dt.tz_localize(None).to_numpy()
            self.seconds[values] = moments.astype("M8[s]").astype(np.int64)
            self.nanoseconds[values] = (moments - moments.astype("M8[s]")).astype("m8[ns]")
            before += len(chunk)
        self.have_clock = bool((self.seconds % DAY).any())

    def apply_zones(self) -> Array | None:
        """Returns `TimeReadings.zones`."""
        offsets = {name: date_formats.zone_offset(name, self.zones) for name in self.zones}
        bases = list(dict.fromkeys(base for base, _ in offsets.values()))
        zones = np.zeros(len(self.seconds), np.int32) if len(bases) > 1 else None
        for name, (base, seconds) in offsets.items():
            for values in self.zones[name]:
                if seconds:
                    self.seconds[values] -= seconds
                if zones is not None:
                    zones[values] = bases.index(base)
        return zones

    def finish(self) -> TimeReadings:
        zones, orders = self.apply_zones(), {"": self.seconds}
        if self.marks:
            if self.marks == {"."} and "dmy" in self.days:
                self.days.pop("mdy", None)
            orders = {o: self.seconds + days * np.int64(DAY) for o, days in self.days.items()}
        per_second, doubt = 1, ""
        if self.nanoseconds.any():
            tick = next(n for n in (10**6, 10**3, 1) if not (self.nanoseconds % n).any())
            per_second, ticks = 10**9 // tick, self.nanoseconds // tick
            if all(_fit(seconds, per_second) for seconds in orders.values()):
                orders = {o: seconds * per_second + ticks for o, seconds in orders.items()}
            else:
                orders, doubt = {o: combined(s, ticks) for o, s in orders.items()}, _TOO_FINE
        keys = TimeKeys(next(iter(orders.values())), per_second, True, doubt, self.have_clock)
        return TimeReadings(keys, orders, zones)


def _fit(keys: Array, factor: int = 1) -> bool:
    return (max(int(keys.max()), -int(keys.min())) + 1) * factor < MAX_TICKS


def _read_dates(column: Column, wanted: Array, spelling: str | None) -> TimeReadings:
    order = date_formats.order_of(spelling) if spelling else None
    if order and any(spelling_of(shape.text).mark for shape in shapes(column, wanted)):
        reader, spelling = _DateReader(column, [order]), None
    else:
        reader = _DateReader(column, ORDERS)
    if spelling:
        reader.add_formatted(wanted, spelling)
    else:
        for shape in shapes(column, wanted):
            reader.add(shape)
    return reader.finish()


def _read_numbers(column: Column, wanted: Array, mark: str | None) -> TimeKeys:
    keys, places = read_exactly(column, mark, wanted)
    if keys.dtype == object:
        return TimeKeys(ranks(keys), doubt=_TOO_FINE)
    return TimeKeys(keys, 10**places, doubt="" if _fit(keys) else _TOO_FINE)


def _doubt_of_dates(column: Column, wanted: Array, times: TimeKeys, warnings: ReadWarnings) -> str:
    """For numbers that look like dates. Refuses or warns if they would be in the wrong order."""
    numbers, value = chosen(times.keys, wanted), int(wanted.argmax())
    least, most, text = numbers.min(), numbers.max(), column.text(value)
    sample, places = np.append(numbers[:1000], [least, most]), len(str(times.per_unit)) - 1
    forms: tuple[str, ...] = (*_YEAR_FIRST, *_YEAR_LAST)
    # A spreadsheet counts its days in five digits.
    if is_day_header(column.header) and (places or most >= 10**5 or text.startswith("0")):
        forms += (*_SHORT_YEAR_LAST, *_SHORT_YEAR_FIRST)
    forms = tuple(form for form in forms if date_formats.could_be_dates(sample, places, form))
    if not forms or least == most:
        return ""
    advice = f"spell its form with --date-format {' or '.join(map(repr, forms))}"
    if forms[0] in _YEAR_LAST:
        raise column.error(value, f"{text!r} looks like a date that ends in its year; {advice}")
    doubt = f"{text!r} is read as a number, but looks like a date; {advice}"
    if any(form in _SHORT_YEAR_LAST for form in forms):
        warnings.remark(doubt)
    return doubt


def _in_seconds(numbers: TimeKeys, unit: str) -> TimeKeys:
    per_second = numbers.per_unit * PER_SECOND[unit]
    return numbers._replace(per_unit=per_second, in_seconds=True, have_clock=True)


def read_times(
    column: Column,
    rows: Array,
    spelling: str | None,
    mark: str | None,
    unit: str | None,
    warnings: ReadWarnings,
) -> TimeReadings:
    """Of the values that `rows` have. `spelling` is a `strptime` format, `unit` that of numbers."""
    wanted = column.used(rows)
    if spelling or not (examples := number_examples(column, wanted)):
        if unit:
            warnings.without_effect("time_unit", "the times are not numbers")
        return _read_dates(column, wanted, spelling)
    times = _read_numbers(column, wanted, mark)
    rounded = [text for text in map(column.text, examples) if _ROUNDED.fullmatch(text)]
    if rounded and not column.typed:
        doubt = (
            f"times such as {rounded[0]!r} are rounded, as by a spreadsheet, which merges events"
        )
        warnings.remark(f"{doubt}; export them with all their digits")
    elif unit:
        times, doubt = _in_seconds(times, unit), times.doubt
    else:
        doubt = times.doubt or _doubt_of_dates(column, wanted, times, warnings)
    return TimeReadings(times._replace(doubt=doubt), {})


def times_of_rows(
    column: Column, values: Array, sequences: Array, readings: TimeReadings
) -> TimeKeys:
    """For the rows with those values and sequences. Refuses if a sequence's order is in doubt."""
    times, orders, zones = readings
    keys, doubt = times.keys[values], times.doubt
    for other_order in list(orders)[1:]:
        pair, other = (next(iter(orders)), other_order), orders[other_order][values]
        if len(clash := _clash(combined(sequences, keys), combined(sequences, other))):
            raise column.error(*_open_order(column, values[clash], pair))
        if not doubt and np.ptp(shifts := keys - other):
            _, doubt = _open_order(column, values[shifts != 0][:1], pair)
    if zones is not None:
        order = sorting_order(combined(sequences, keys))
        crossings = (np.diff(zones[values[order]]) != 0) & (np.diff(sequences[order]) == 0)
        near = crossings & (np.diff(keys[order]) <= _ZONES_APART * times.per_unit)
        if crossings.any():
            at = (near if near.any() else crossings).argmax()
            earlier, later = (column.text(value) for value in values[order[at : at + 2]])
            doubt = f"the zones of {earlier!r} and {later!r} are an unknown time apart"
            doubt += "; write them as offsets, such as -06:00"
            if near.any():
                raise column.error(values[order[at]], doubt)
    return times._replace(keys=keys, doubt=doubt)


def _clash(keys: Array, other_keys: Array) -> Array:
    """Two rows that the keys do not put in the same order, or none."""
    order = sorting_order(keys)
    differ = np.sign(np.diff(keys[order])) != np.sign(np.diff(other_keys[order]))
    return np.sort(order[differ.argmax() :][:2]) if differ.any() else order[:0]


def _open_order(column: Column, values: Array, orders: tuple[str, str]) -> tuple[int, str]:
    """One of the values that those two orders read differently, and what to say of it."""
    spellings = {n: spelling_of(re.sub("[0-9]", "0", column.text(n))) for n in values.tolist()}
    value, date = next((n, it.date) for n, it in spellings.items() if it.date and it.mark)
    one, other = (date_formats.format_of(date, order) for order in orders)
    cause = f"{column.text(value)!r} may have {_FIRST[orders[0]]} or {_FIRST[orders[1]]} first"
    return value, f"{cause}; say which, with --date-format {one!r} or {other!r}"


def _read_clocks(column: Column, rows: Array, mark: str | None) -> TimeKeys:
    """For each of the rows. They are `in_seconds` if they can be added to a day."""
    zones = pc.extract_regex(column.values, r":.*?(?P<zone>[+-]\d[\d:]*|[A-Z]+T|[A-Z]{3,})$")
    if pc.count_distinct(pc.struct_field(zones.drop_null(), "zone")).as_py() > 1:
        cause = "the times of day are in several zones; give dates and times in one column"
        raise column.origin.error(rows, cause)
    wanted, values = column.used(rows), chosen(column.codes, rows)
    if not number_examples(column, wanted):
        clocks = _read_dates(column, wanted, None).likeliest
        keys = clocks.keys[values]
        is_one_day = not clocks.doubt and np.ptp(keys) <= DAY * clocks.per_unit
        return TimeKeys(keys, clocks.per_unit, in_seconds=bool(is_one_day))
    clocks = _read_numbers(column, wanted, mark)
    keys = clocks.keys[values]
    if clocks.per_unit == 1 and not clocks.doubt and keys.min() >= 0:
        if keys.max() <= 24 and is_hour_header(column.header):
            return TimeKeys(keys * 3600, in_seconds=True)
        if 100 <= keys.max() <= 2400 and (keys % 100).max() < 60:
            return TimeKeys(keys // 100 * 3600 + keys % 100 * 60, in_seconds=True)
    return TimeKeys(keys)


def with_clocks(
    days: TimeKeys, title: str, column: Column, rows: Array, mark: str | None
) -> TimeKeys:
    """The `rows`' times, from their days (under the header `title`) and their times of day."""
    clocks = _read_clocks(column, rows, mark)
    counts_days = days.per_unit == 1 and is_day_header(title) and days.keys.max() < 10**5
    per_key = clocks.per_unit * (1 if days.in_seconds else DAY)
    if (
        (days.in_seconds or counts_days)
        and not (days.doubt or days.have_clock)
        and clocks.in_seconds
        and _fit(days.keys, per_key)
    ):
        return TimeKeys(days.keys * per_key + clocks.keys, clocks.per_unit, in_seconds=True)
    doubt = f"{title!r} and {column.header!r} do not add up to a date and a time of day"
    doubt += f"; to use the first alone, give --time {title!r} and no --clock"
    return TimeKeys(combined(days.keys, clocks.keys), doubt=days.doubt or doubt)
