"""The public functions."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from hausp import reading
from hausp.database import Database, Item, arrays
from hausp.errors import InputError
from hausp.files import replacing
from hausp.inputs.options import ReadOptions
from hausp.kernels.layout import Filters
from hausp.parameters import as_tuple
from hausp.query import ItemFinder, Query, Totals
from hausp.reading import Source
from hausp.registry import DEFAULT_MINER, Miner
from hausp.results.patterns import Decoder, Occurrences, Pattern
from hausp.results.plot import Plot, plot_format
from hausp.results.writers import choose_writer
from hausp.search.spool import Spool
from hausp.threads import available_cores
from hausp.threshold import Xi
from hausp.warming import Compilers

if TYPE_CHECKING:
    import pandas as pd


def read(source: Source, **options: Unpack[ReadOptions]) -> Database:
    """Read an SPMF file, or an event log from a CSV file, a Parquet file or a DataFrame.

    The options name a log's columns where their headers are not the usual ones, and settle what a
    file leaves open; `docs/formats.md` lists them.
    """
    return reading.read(source, options, available_cores())


class Result:
    """The patterns that `mine` found. Many patterns wait in a temporary file, not in memory."""

    def __init__(
        self, database: Database, miner: Miner, filters: Filters, spool: Spool, totals: Totals
    ) -> None:
        self._database, self._miner, self._filters = database, miner, filters
        self._spool, self._totals = spool, totals

    @property
    def candidates(self) -> int:
        """How many patterns had their exact utility computed."""
        return self._totals.candidates

    @property
    def xi(self) -> Fraction:
        """The threshold; for `top_k`, the one that the last pattern just meets."""
        return self._totals.xi

    def __len__(self) -> int:
        return self._totals.patterns

    def __iter__(self) -> Iterator[Pattern]:
        for batch in self._spool:
            yield from self._decoder.patterns(batch)

    def __repr__(self) -> str:
        return f"<Result: {len(self):,} patterns from {self.candidates:,} candidates>"

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self._database, self._miner, self._filters, self._spool, self._totals)

    def to_frame(self) -> pd.DataFrame:
        """One row a pattern: pattern, utility, average_utility, length, support."""
        import pandas as pd

        utility = object if arrays(self._database).decimals else np.int64
        types = (object, utility, np.float64, np.int64, np.int64)
        columns, start = [np.empty(len(self), kind) for kind in types], 0
        for batch in self._spool:
            for column, values in zip(columns, self._decoder.columns(batch), strict=True):
                column[start : start + batch.patterns] = np.fromiter(values, column.dtype)
            start += batch.patterns
        return pd.DataFrame(dict(zip(Pattern._fields, columns, strict=True)), copy=False)

    def sequences(self, pattern: Pattern | Iterable[Iterable[Item] | Item]) -> list[Item]:
        """The ids of the sequences that hold `pattern`, as `Database.ids` has them.

        `pattern` is one that was found, or any list of itemsets: `[("mug", "tea"), "kettle"]`.
        The search's gaps hold here too.
        """
        given = as_tuple(pattern.pattern if isinstance(pattern, Pattern) else pattern)
        itemsets = [list(map(self._find_item, as_tuple(itemset))) for itemset in given]
        if not itemsets or not all(itemsets):
            raise InputError("a pattern needs an itemset, and each itemset an item")
        return [self._ids[index] for index in self._occurrences.of(itemsets).tolist()]

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write `spmf`, `csv`, `jsonl` or a `table`; by default, as the file's ending says."""
        writer = choose_writer(Path(path), format)
        with replacing(Path(path)) as file:
            sink = writer(self._database, file)
            for batch in self._spool:
                sink(batch)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the 20 best patterns as bars, in a `.png`, `.pdf` or `.svg` file."""
        format, plot = plot_format(Path(path)), Plot(self._database, self._miner)
        for batch in self._spool:
            plot.ranking.offer(batch)
        with replacing(Path(path)) as file:
            plot.save(file, format, len(self))

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self._database.items, arrays(self._database).decimals)

    @cached_property
    def _find_item(self) -> ItemFinder:
        return ItemFinder(self._database)

    @cached_property
    def _occurrences(self) -> Occurrences:
        return Occurrences(self._database, self._filters)

    @cached_property
    def _ids(self) -> list[Item]:
        return self._database.ids


def mine(
    path_or_database: Source | Database,
    xi: Xi | None = None,
    miner: str = DEFAULT_MINER,
    *,
    min_utility: Xi | None = None,
    top_k: int | None = None,
    min_support: Xi | None = None,
    min_length: int | None = None,
    max_length: int | None = None,
    contains: Item | Iterable[Item] | None = None,
    max_gap: int | None = None,
    max_time_gap: Xi | timedelta | None = None,
    closed: bool = False,
    maximal: bool = False,
    threads: int | None = None,
    timeout: float | None = None,
    max_patterns: int | None = None,
) -> Result:
    """Find the patterns whose average utility is at least `xi` of the total, or the `top_k` best.

    `xi` is like `0.012` or `"1.2%"`; `min_utility` is instead an amount in the data's own units.
    Only patterns count that are in `min_support` sequences (a count, or a share like `"5%"`), have
    `min_length` to `max_length` items, and have every item in `contains`.

    Only instances count in which each itemset is at most `max_gap` itemsets after the one before
    (1 is contiguous), and at most `max_time_gap` later: `"30d"`, `"12h"`, `"5m"`, `"90s"`, a
    timedelta, or a plain number where times are numbers.

    Of the patterns that pass all that, `maximal` keeps those that no other contains, and `closed`
    those that no other of the same support contains. Both need a threshold, not `top_k`.

    The miners `surplus-total` and `husp-sp` go by total utility instead of average utility.

    `threads` defaults to all cores; without a gap, only `surplus` and `surplus-total` use more than
    one. Past `timeout` seconds, not counting compiling, or past `max_patterns` patterns, this
    raises `LimitError`.
    """
    query = Query.checked(
        xi,
        miner,
        min_utility=min_utility,
        top_k=top_k,
        min_support=min_support,
        min_length=min_length,
        max_length=max_length,
        contains=contains,
        max_gap=max_gap,
        max_time_gap=max_time_gap,
        closed=closed,
        maximal=maximal,
        threads=threads,
        timeout=timeout,
        max_patterns=max_patterns,
    )
    budget = query.budget()
    source, spool = path_or_database, Spool()
    with Compilers([query]) as compilers:
        database = (
            source if isinstance(source, Database) else reading.read(source, {}, query.threads)
        )
        compilers.expect(database)
        filters = query.filters(database)
        totals = query.run(database, filters, spool.put, budget)
    return Result(database, query.miner, filters, spool, totals)
