"""Reads a separate table of items and their unit prices."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from hausp.database import Database, Item, arrays
from hausp.errors import InputError
from hausp.inputs.formats import format_by_name
from hausp.inputs.options import ReadOptions
from hausp.kernels.layout import ENTRY, Array
from hausp.logs.headers import NoHeader, bare_price_columns, price_columns
from hausp.logs.names import read_names
from hausp.logs.numbers import Decimals, Numbers, exact_sum, read_amounts
from hausp.logs.sources import read_table
from hausp.logs.tables import TextTable


class Prices(NamedTuple):
    source: str
    numbers: Numbers
    #: For each item that has a price, which of the numbers it is.
    position: dict[Item, int]

    def positions(self, items: list[Item]) -> Array:
        """-1 for an item without a price."""
        return np.array([self.position.get(item, -1) for item in items], np.int32)


def _table(options: ReadOptions) -> TextTable:
    source, kind = options["prices"], "frame"
    if isinstance(source, str | os.PathLike):
        kind = format_by_name(Path(source)) or "csv"
    titled = cast(ReadOptions, {name: v for name, v in options.items() if name != "no_header"})
    try:
        return read_table(source, kind, titled, partial(price_columns, options=titled))
    except NoHeader as error:
        untitled: ReadOptions = {**options, "no_header": True}
        try:
            return read_table(source, kind, untitled, partial(bare_price_columns, options=options))
        except NoHeader:
            if "no_header" in options:
                raise
            raise error from None


def read_prices(options: ReadOptions) -> Prices:
    origin, columns = _table(options)
    listed, column = columns["item"], columns["price"]
    numbers = read_amounts(column, options.get("decimal"))
    rows = ~(listed.missing() | column.missing())
    position: dict[Item, int] = {}
    if rows.any():
        items, whole = read_names(listed, rows), numbers.exact.whole
        names = items.names.tolist()
        for row in np.flatnonzero(rows):
            name, price = names[items.codes[row]], int(column.codes[row])
            if whole[position.setdefault(name, price)] != whole[price]:
                raise origin.error(np.arange(row + 1) == row, f"a second price for {name!r}")
    return Prices(origin.source, numbers, position)


def priced(database: Database, source: Path, options: ReadOptions) -> Database:
    """The database whose utilities are the given one's, taken as quantities, times the prices."""
    prices, items = read_prices(options), database.items
    positions = prices.positions(database.codes)
    positions = np.where(positions < 0, prices.positions(items), positions)
    if (positions < 0).any():
        raise InputError(f"{source}: {items[positions.argmin()]!r} has no price in {prices.source}")
    unit = prices.numbers.exact.take(positions)
    if (unit.whole < 0).any():
        cause = "has a negative price, for which the miners' bounds do not hold"
        raise InputError(f"{prices.source}: {items[unit.whole.argmin()]!r} {cause}")
    held = arrays(database)
    entries = held.entries.astype(ENTRY)
    quantities = Decimals(entries["utility"], held.decimals)
    utilities = quantities.times(unit.take(entries["item"])).shortest()
    if not utilities.fit():
        raise InputError(f"{source}: {utilities.why_unfit()}")
    entries["utility"], total = utilities.whole, exact_sum(utilities.whole)
    aliases = {code: item for code, item in zip(database.codes, items, strict=True) if code != item}
    return Database(
        entries,
        held.starts,
        database.codes,
        total,
        utilities.places,
        None,
        aliases,
        held.times,
        held.why_untimed,
    )
