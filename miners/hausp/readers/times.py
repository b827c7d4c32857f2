"""Puts the times of an event log in order, however they are spelt."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser

from hausp.kernels.layout import Array
from hausp.readers.cells import Column

_CLOCK = re.compile(r"\d{1,2}:\d\d")
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+,? )?(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\b")
#: A date that is read alike with both of these has its own year, month and day.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 2))


def _day_first(column: Column) -> list[bool]:
    """The readings of dates like 01/02/2024 that the column leaves possible."""
    dates = [found for found in map(_NUMERIC_DATE.match, map(str, column.values)) if found]
    day_first = next((found for found in dates if int(found[1]) > 12), None)
    month_first = next((found for found in dates if int(found[3]) > 12), None)
    if day_first and month_first:
        cause = f"{day_first[0]!r} has the day first, and {month_first[0]!r} the month"
        raise column.error(list(map(str, column.values)).index(month_first.string), cause)
    if day_first or month_first or not dates:
        return [bool(day_first)]
    return [True] if all(found[2] == "." for found in dates) else [True, False]


def _parse(text: str, day_first: bool, spelling: str | None) -> datetime:
    if spelling:
        return datetime.strptime(text, spelling)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        pass
    else:
        return pd.Timestamp(text) if re.search(r"\.\d{7}", text) else moment
    text = re.sub(r"^(\d+)年(\d+)月(\d+)日", r"\1-\2-\3 ", text)
    day_first = day_first and not re.match(r"\d{4}", text)
    first, second = (
        parser.parse(text, default=default, dayfirst=day_first, tzinfos=_known_zone)
        for default in _DEFAULTS
    )
    a_month = first.replace(day=1) == second.replace(day=1)
    if not (a_month or _CLOCK.match(text)):
        raise ValueError
    return first


def _known_zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError  # Abbreviations such as CST stand for several zones.
    return offset


def _moments(column: Column, day_first: bool, spelling: str | None) -> list[Any]:
    moments: list[Any] = []
    for n, value in enumerate(column.values):
        if isinstance(value, time | date) and not isinstance(value, datetime):
            value = value.isoformat()
        try:
            known = isinstance(value, datetime | timedelta | pd.Period)
            moments.append(value if known else _parse(str(value), day_first, spelling))
        except (ValueError, OverflowError, re.error):
            how = f"as {spelling}" if spelling else "; spell its form with --date-format"
            raise column.error(
                n, f"cannot read the time {value!r:.60} {how}".replace(" ;", ";")
            ) from None
    zoned = [getattr(moment, "tzinfo", None) is not None for moment in moments]
    if len(set(zoned)) > 1:
        raise column.error(zoned.index(not zoned[0]), "some times have a time zone and some do not")
    return [moment.astimezone(UTC) for moment in moments] if zoned[0] else moments


def _ranks(column: Column, keys: list[Any]) -> Array:
    try:
        rank = {key: n for n, key in enumerate(sorted(set(keys)))}
    except TypeError:
        raise column.error(0, "the times are of kinds that cannot be compared") from None
    return np.array([rank[key] for key in keys], np.int64)


def rank_times(column: Column, spelling: str | None, decimal: str | None) -> Array:
    """Each row's place in time. Equal moments get equal places."""
    if not spelling and column.is_numeric():
        return np.asarray(_ranks(column, column.numbers(decimal, signed=True))[column.codes])
    orders = [False] if spelling else _day_first(column)
    first, *other = (_ranks(column, _moments(column, order, spelling)) for order in orders)
    if other and (moved := np.flatnonzero(first != other[0])).size:
        cause = f"{column.values[moved[0]]!r} may have the day or the month first"
        raise column.error(moved[0], f"{cause}; say which, as in --date-format %d/%m/%Y")
    return np.asarray(first[column.codes])
