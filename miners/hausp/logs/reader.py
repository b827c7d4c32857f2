"""The reader of event logs: one row for each item of a sequence at a time."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from hausp.database import Database, Item, Times, entry_type
from hausp.inputs.options import ReadOptions, ReadWarnings
from hausp.kernels.layout import Array
from hausp.logs.headers import log_columns
from hausp.logs.names import Names, note_lookalikes, read_labels, read_names
from hausp.logs.ordering import changes, chosen, combined, sorting_order
from hausp.logs.prices import read_prices
from hausp.logs.sources import read_table
from hausp.logs.times import TimeKeys, TimeReadings, read_times, times_of_rows, with_clocks
from hausp.logs.utilities import RowUtilities
from hausp.threads import map_ahead


class _Log:
    """The steps from columns to rows of numbers. Each lets go of the text that it has read."""

    def __init__(self, source: Any, kind: str, options: ReadOptions, threads: int) -> None:
        choose = partial(log_columns, options=options)
        self.origin, self.columns = read_table(source, kind, options, choose, threads)
        self.options, self.warnings = options, ReadWarnings(self.origin.source)
        self.utilities = RowUtilities(self.origin, options, self.warnings)

    def choose_rows(self) -> None:
        columns, utilities = self.columns, self.utilities
        needed = [c for role, c in columns.items() if role not in ("label", "unused_clock")]
        missing = {column.role: column.missing() for column in needed if column.values.null_count}
        typed = all(c.typed for c in needed if c.role not in ("sequence", "item"))
        if typed and "decimal" in self.options and "prices" not in self.options:
            self.warnings.without_effect("decimal", "no number is stored as text")
        utilities.add_columns(columns)
        if "prices" in self.options and (named := ~columns["item"].missing()).any():
            items = read_names(columns["item"], named)
            whole = ~np.any([np.zeros_like(named), *missing.values()], axis=0)
            utilities.add_prices(
                read_prices(self.options), items.codes, items.names.tolist(), whole
            )
        utilities.leave_out_missing(missing, columns)
        utilities.leave_out_negative()

    def names(self, role: str) -> Names:
        column = self.columns.pop(role)
        names = read_names(column, self.utilities.kept)
        note_lookalikes(column, names, self.warnings)
        return names

    def readings(self) -> TimeReadings:
        column, kept = self.columns["time"], self.utilities.kept
        spelling = self.options.get("date_format")
        if spelling and column.typed and column.text(column.codes[kept.argmax()]).count("-") > 1:
            self.warnings.without_effect("date_format", "the times are not stored as text")
            spelling = None
        mark, unit = self.options.get("decimal"), self.options.get("time_unit")
        times = read_times(column, kept, spelling, mark, unit, self.warnings)
        if "unused_clock" in self.columns and not times.likeliest.have_clock:
            name = self.columns.pop("unused_clock").header
            self.warnings.remark(f"a day's rows are one itemset; --clock {name!r} would order them")
        return times

    def times(self, sequences: Array, readings: TimeReadings) -> TimeKeys:
        """For each row that is kept."""
        column, kept = self.columns.pop("time"), self.utilities.kept
        times = times_of_rows(column, chosen(column.codes, kept), chosen(sequences, kept), readings)
        if clock := self.columns.pop("clock", None):
            return with_clocks(times, column.header, clock, kept, self.options.get("decimal"))
        return times

    def aliases(self, items: Names) -> dict[Item, Item]:
        if "label" not in self.columns:
            return {}
        names = items.names.tolist()
        labels = read_labels(self.columns["label"], items.codes, self.utilities.kept)
        if not labels:
            self.warnings.without_effect("label", "its column is empty")
        return {names[code]: label for code, label in labels.items()}


def _each(threads: int, *steps: Callable[[], Any]) -> list[Any]:
    return list(map_ahead(lambda step: step(), steps, threads))


def read_events(source: Any, kind: str, options: ReadOptions, threads: int) -> Database:
    log = _Log(source, kind, options, threads)
    log.choose_rows()
    threads = log.columns["time"].threads
    kept = log.utilities.kept  # It changes in place.
    readings, (sequences, items) = _each(
        threads, log.readings, lambda: (log.names("sequence"), log.names("item"))
    )
    keys, per_unit, in_seconds, doubt, _ = log.times(sequences.codes, readings)
    del readings
    pa.default_memory_pool().release_unused()
    if options.get("returns") == "net":
        before = kept.copy()
        log.utilities.net_returns(combined(sequences.codes[kept], items.codes[kept]), keys)
        keys = keys[kept[before]]
    item, sequence = chosen(items.codes, kept), chosen(sequences.codes, kept)
    order, (utilities, total) = _each(
        threads,
        lambda: sorting_order(combined(combined(sequence, keys), item)),
        log.utilities.finish,
    )
    used = np.zeros(len(items.names), bool)
    used[item] = True
    keys, utility, item, lengths = _each(
        threads,
        lambda: keys[order],
        lambda: utilities.whole[order],
        lambda: (np.cumsum(used, dtype=np.uint32) - 1)[item[order]],
        lambda: np.bincount(sequence),
    )
    starts = np.append(0, np.cumsum(lengths[lengths > 0]))
    new_itemset = changes(keys)
    new_itemset[starts[:-1]] = True
    itemset = np.cumsum(new_itemset, dtype=np.uint32)
    # Itemsets are numbered from 1.
    times = None if doubt else Times(np.append(0, chosen(keys, new_itemset)), per_unit, in_seconds)
    if not (new_entry := new_itemset | changes(item)).all():
        firsts, repeats = np.flatnonzero(new_entry), np.flatnonzero(~new_entry)
        row = order[repeats].min() if kept.all() else np.flatnonzero(kept)[order[repeats].min()]
        what = "an item is twice at one time in a sequence; its utilities are added"
        log.warnings.add(what, log.origin.place(np.arange(row + 1) == row), len(repeats))
        itemset, item = itemset[new_entry], item[new_entry]
        utility = np.add.reduceat(utility, firsts)
        starts -= np.searchsorted(repeats, starts)
    entries = np.empty(len(item), entry_type(int(item.max()), int(utility.max())))
    entries["item"], entries["itemset"], entries["utility"] = item, itemset, utility
    ids, codes = sequences.names[np.flatnonzero(lengths)], items.names[used].tolist()
    aliases = log.aliases(items)
    log.warnings.warn()
    starts = starts.astype(np.uint32)
    return Database(entries, starts, codes, total, utilities.places, ids, aliases, times, doubt)
