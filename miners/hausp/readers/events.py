"""The reader of event logs: one row for each item of a sequence at a time."""

from __future__ import annotations

import os
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hausp.database import MAX_ENTRIES, Database, Item, rank_items, sort_itemsets
from hausp.errors import InputError
from hausp.kernels.layout import ENTRY, INT64_MAX, MAX_DECIMALS, Array
from hausp.readers.cells import Column
from hausp.readers.columns import log_columns, price_columns
from hausp.readers.diagnosis import TOO_LARGE
from hausp.readers.oddities import Oddities
from hausp.readers.options import ReadOptions, input_format
from hausp.readers.tables import Table, read_table
from hausp.readers.times import rank_times

#: A row's value is `values[codes[row]]`.
Coded = tuple[Array, list[Decimal]]


def _numbers(table: Table, role: str, options: ReadOptions) -> Coded:
    column = Column(table, role)
    return column.codes, column.numbers(options.get("decimal"))


def _listed_prices(items: Column, names: list[Item], options: ReadOptions) -> Coded:
    source, kind = options["prices"], "frame"
    if isinstance(source, str | os.PathLike):
        kind = "parquet" if input_format(Path(source), {}) == "parquet" else "csv"
    table = read_table(
        source, kind, options.get("encoding"), partial(price_columns, options=options)
    )
    listed, (codes, prices) = Column(table, "item"), _numbers(table, "price", options)
    listed_names, price_of = listed.names(), dict[Item, Decimal]()
    for row, item, price in zip(table.cells.index, listed.codes, codes, strict=True):
        if price_of.setdefault(listed_names[item], prices[price]) != prices[price]:
            raise table.error(row, f"a second price for {listed_names[item]!r}")
    for n, name in enumerate(names):
        if name not in price_of:
            raise items.error(n, f"{name!r} has no price in {table.source}")
    return items.codes, [price_of[name] for name in names]


def _scaled(table: Table, factors: list[Coded]) -> tuple[Array, int, int]:
    """The rows' products of `factors` as whole numbers, their total, and the decimals shifted."""
    (first, values), (second, others) = [*factors, (np.zeros_like(factors[0][0]), [Decimal(1)])][:2]
    codes, pairs = pd.factorize(first * len(others) + second)
    exact, exact_others = list(map(Fraction, values)), list(map(Fraction, others))
    products = [exact[p // len(others)] * exact_others[p % len(others)] for p in pairs.tolist()]
    decimals, finest = 0, 0
    for n, product in enumerate(products):
        while 10**decimals % product.denominator and decimals <= MAX_DECIMALS:
            decimals, finest = decimals + 1, n
    whole = [int(product * 10**decimals) for product in products]
    total = sum(
        value * rows for value, rows in zip(whole, np.bincount(codes).tolist(), strict=True)
    )
    if total > INT64_MAX or decimals > MAX_DECIMALS:
        culprit = finest if decimals > 9 else whole.index(max(whole))
        raise table.error(table.first_row(codes == culprit), TOO_LARGE)
    return np.array(whole, np.int64)[codes], total, decimals


def _check(options: ReadOptions) -> None:
    if options.get("decimal", ".") not in (".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {options['decimal']!r}")
    if "utility" in options and options.keys() & {"quantity", "price", "prices"}:
        raise InputError("give either a utility column, or quantities and prices")


def read_events(source: Any, kind: str, options: ReadOptions) -> Database:
    _check(options)
    table = read_table(source, kind, options.get("encoding"), partial(log_columns, options=options))
    if len(table.cells) > MAX_ENTRIES:
        raise InputError(f"{table.source}: more than the limit of {MAX_ENTRIES:,} rows")
    sequences, items = Column(table, "sequence"), Column(table, "item")
    names, sequence_names, oddities = items.names(), sequences.names(), Oddities(table.source)
    items.note_lookalikes(names, oddities)
    sequences.note_lookalikes(sequence_names, oddities)
    item_ranks, labels = rank_items(names)
    factors = [
        _numbers(table, r, options) for r in ("utility", "quantity", "price") if r in table.cells
    ]
    factors += [_listed_prices(items, names, options)] if "prices" in options else []
    utility, total, decimals = _scaled(table, factors)
    sequence = rank_items(sequence_names)[0][sequences.codes].astype(np.int64)
    time = rank_times(Column(table, "time"), options.get("date_format"), options.get("decimal"))

    item = item_ranks[items.codes]
    order = np.lexsort((item, time, sequence))
    begins = np.diff(sequence[order], prepend=-1) != 0
    entries = np.empty(len(order), ENTRY)
    entries["item"], entries["utility"] = item[order], utility[order]
    entries["itemset"] = np.cumsum(begins | (np.diff(time[order], prepend=-1) != 0))
    entries, merged = sort_itemsets(entries)
    if len(merged):
        first = table.cells.index[order[merged]].min()
        what = "an item is twice at one time in a sequence; its utilities are added"
        oddities.add(what, table.place(first), len(merged))
    oddities.warn()
    starts = np.flatnonzero(np.append(np.delete(begins, merged), True)).astype(np.uint32)
    return Database(entries, starts, labels, total, decimals)
