"""A checked request to mine, which streams its answer to a sink."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from hausp.database import Database, Item, arrays
from hausp.errors import HauspWarning, InputError, nearest
from hausp.kernels.layout import Filters
from hausp.parameters import PARAMETERS, Duration, parse_count
from hausp.registry import Miner, find_miner
from hausp.search.closure import uncontained
from hausp.search.cursor import Batch
from hausp.search.gaps import horizons
from hausp.search.goal import Goal
from hausp.search.run import Budget, Progress, Search
from hausp.search.spool import Sink
from hausp.search.top_k import TopK
from hausp.threads import available_cores
from hausp.threshold import Xi, parse_min_utility, parse_xi

MAX_THREADS = 1024

_UNBOUNDED = 2**62
#: No memory holds this many patterns, and small multiples of it still fit in 64 bits.
_MOST_K = 2**40


class Totals(NamedTuple):
    """What a finished query found."""

    patterns: int
    candidates: int
    #: The threshold asked for, or for top-k the one that the last pattern just meets.
    xi: Fraction


class ItemFinder:
    """Finds an item's index by its name or else its code. Both count as text: 7 is "7"."""

    def __init__(self, database: Database) -> None:
        codes, items = database.codes, database.items
        self._index: dict[str, int] = {}
        for names in [items] if codes == items else [codes, items]:
            self._index.update(zip(map(str, names), count()))

    def __call__(self, item: Item) -> int:
        if str(item) not in self._index:
            near = nearest(str(item), self._index)
            advice = f"; did you mean {near!r}?" if near else ""
            raise InputError(f"no sequence has the item {item!r}{advice}")
        return self._index[str(item)]


def _check_together(parameters: Mapping[str, Any]) -> None:
    """Refuse parameters that no pattern can meet at once."""
    most = parameters.get("max_length", math.inf)
    if (least := parameters.get("min_length", 1)) > most:
        raise InputError(f"min-length {least} is above max-length {most}")
    if (items := len(parameters.get("contains", ()))) > most:
        raise InputError(f"a pattern of max-length {most} cannot contain {items} items")
    for name in ("closed", "maximal"):
        if parameters.get(name) and "top_k" in parameters:
            raise InputError(
                f"--{name} filters all patterns above a threshold, so it cannot go with --top-k; "
                "give --xi or --min-utility"
            )


def _has_gap(parameters: Mapping[str, Any]) -> bool:
    return any(PARAMETERS[name].is_gap for name in parameters)


def _ticks(gap: Duration, database: Database) -> int:
    """The most ticks of the database's times that are within `gap`."""
    data = arrays(database)
    if data.times is None:
        raise InputError(f"--max-time-gap needs times: {data.why_untimed}")
    if data.times.in_seconds and not gap.in_seconds and gap.amount:
        raise InputError(
            "the times are dates or clock times, so --max-time-gap needs a unit: s, m, h or d"
        )
    if gap.in_seconds and not data.times.in_seconds:
        raise InputError(
            "the times are plain numbers, so give --max-time-gap as one too, without a unit, "
            "or say what they count with --time-unit s, ms, us or ns"
        )
    return math.floor(gap.amount * data.times.per_unit)


@dataclass(frozen=True)
class Query:
    miner: Miner
    xi: Fraction | None = None
    min_utility: Fraction | None = None
    #: Those of `PARAMETERS` that were given, parsed.
    parameters: Mapping[str, Any] = field(default_factory=dict)
    threads: int = 1
    timeout: float | None = None
    max_patterns: int | None = None

    @classmethod
    def checked(
        cls,
        xi: Xi | None,
        miner: str,
        *,
        min_utility: Xi | None = None,
        threads: int | None = None,
        timeout: float | None = None,
        max_patterns: int | None = None,
        **parameters: object,
    ) -> Query:
        """Takes the arguments of `hausp.mine`, and raises InputError for a bad one."""
        if sum(given is not None for given in (xi, min_utility, parameters.get("top_k"))) != 1:
            raise InputError(
                "give either a threshold (--xi 1% or --min-utility 500) or a count (--top-k 100)"
            )
        if timeout is not None and not timeout > 0:
            raise InputError(f"timeout must be above 0 seconds, not {timeout!r}")
        found = find_miner(miner)
        threads = available_cores() if threads is None else parse_count("threads", threads)
        if max_patterns is not None:
            max_patterns = parse_count("max-patterns", max_patterns)
        parsed = {
            name: PARAMETERS[name].parse(value)
            for name, value in parameters.items()
            if value is not None
        }
        _check_together(parsed)
        backend = found.backend_for(has_gap=_has_gap(parsed))
        if not found.exact:
            message = f"{miner} follows the paper's formulas as printed, and may lose patterns"
            warnings.warn(message, HauspWarning, stacklevel=3)
        return cls(
            miner=found,
            xi=None if xi is None else parse_xi(xi),
            min_utility=None if min_utility is None else parse_min_utility(min_utility),
            parameters=parsed,
            threads=min(threads, MAX_THREADS) if backend.cursor_type().parallel else 1,
            timeout=timeout,
            max_patterns=max_patterns,
        )

    @property
    def has_gap(self) -> bool:
        return _has_gap(self.parameters)

    @property
    def compares_patterns(self) -> bool:
        return bool(self.parameters.get("closed") or self.parameters.get("maximal"))

    def budget(self, progress: Progress | None = None) -> Budget:
        """Starts the clock."""
        return Budget(self.threads, self.timeout, self.max_patterns, progress)

    def filters(self, database: Database) -> Filters:
        """The parameters in the kernels' terms. Raises InputError if they do not fit the data."""
        given = self.parameters
        support = given.get("min_support", 1)
        if isinstance(support, Fraction):
            support = math.ceil(support * len(database))
        items = map(ItemFinder(database), given["contains"]) if given.get("contains") else ()
        filters = Filters(
            min_support=min(support, _UNBOUNDED),
            min_length=min(given.get("min_length", 1), _UNBOUNDED),
            max_length=min(given.get("max_length", _UNBOUNDED), _UNBOUNDED),
            contains=np.fromiter(items, np.int64),
        )
        if not self.has_gap:
            return filters
        ticks = _ticks(given["max_time_gap"], database) if "max_time_gap" in given else None
        return filters._replace(horizons=horizons(database, given.get("max_gap"), ticks))

    def run(self, database: Database, filters: Filters, sink: Sink, budget: Budget) -> Totals:
        data = arrays(database)
        total = data.total or 1
        if k := self.parameters.get("top_k"):
            top = TopK(database, self.miner, min(k, _MOST_K), filters)
            batch = top.run(budget)
            sink(batch)
            return Totals(batch.patterns, top.candidates, top.ranking.last()[0] / total)
        if self.xi:
            m = self.xi * data.total
        else:
            m = (self.min_utility or Fraction(0)) * 10**data.decimals
        search = Search(database, self.miner, Goal(m, filters), budget)
        if self.compares_patterns:
            patterns = self._run_uncontained(search, sink, budget)
        else:
            search.run(sink)
            patterns = search.patterns
        return Totals(patterns, search.candidates, self.xi or m / total)

    def _run_uncontained(self, search: Search, sink: Sink, budget: Budget) -> int:
        """Give `sink` the closed or the maximal patterns. Returns how many there are."""
        found: list[Batch] = []
        search.run(found.append)
        patterns = 0
        # Every maximal pattern is closed, so asking for both is asking for the maximal ones.
        for batch in uncontained(found, budget, same_support=not self.parameters.get("maximal")):
            sink(batch)
            patterns += batch.patterns
        return patterns
