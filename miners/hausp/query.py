"""A checked request to mine, which streams its answer to a sink."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hausp.database import Database, Item
from hausp.errors import HauspWarning, InputError
from hausp.question import Question, checked_count
from hausp.registry import Miner, find_miner
from hausp.search.goal import Goal
from hausp.search.run import Budget, Progress, Search
from hausp.search.spool import Sink
from hausp.search.top_k import TopK
from hausp.threads import available_cores
from hausp.threshold import Xi, parse_min_utility, parse_xi

MAX_THREADS = 1024


class Outcome(NamedTuple):
    patterns: int
    candidates: int
    #: The threshold asked for, or for top-k the one that the last pattern just meets.
    xi: Fraction


@dataclass(frozen=True)
class Query:
    miner: Miner
    xi: Fraction | None
    min_utility: Fraction | None
    top_k: int | None
    question: Question
    threads: int
    timeout: float | None
    max_patterns: int | None

    @classmethod
    def checked(
        cls,
        xi: Xi | None,
        miner: str,
        *,
        min_utility: Xi | None = None,
        top_k: int | None = None,
        min_support: Xi | None = None,
        min_length: int | None = None,
        max_length: int | None = None,
        contains: Item | Iterable[Item] | None = None,
        threads: int | None = None,
        timeout: float | None = None,
        max_patterns: int | None = None,
    ) -> Query:
        if sum(given is not None for given in (xi, min_utility, top_k)) != 1:
            raise InputError(
                "give either a threshold (--xi 1% or --min-utility 500) or a count (--top-k 100)"
            )
        if timeout is not None and not timeout > 0:
            raise InputError(f"timeout must be above 0 seconds, not {timeout!r}")
        found = find_miner(miner)
        threads = min(checked_count("threads", threads) or available_cores(), MAX_THREADS)
        if not found.exact:
            message = f"{miner} follows the paper's formulas as printed, and may lose patterns"
            warnings.warn(message, HauspWarning, stacklevel=3)
        return cls(
            miner=found,
            xi=None if xi is None else parse_xi(xi),
            min_utility=None if min_utility is None else parse_min_utility(min_utility),
            top_k=checked_count("top-k", top_k),
            question=Question.checked(min_support, min_length, max_length, contains),
            threads=threads if found.parallel else 1,
            timeout=timeout,
            max_patterns=checked_count("max-patterns", max_patterns),
        )

    def budget(self, progress: Progress | None = None) -> Budget:
        """Starts the clock."""
        return Budget(self.threads, self.timeout, self.max_patterns, progress)

    def run(self, database: Database, sink: Sink, budget: Budget) -> Outcome:
        filters, total = self.question.filters(database), database._total or 1
        if self.top_k:
            top = TopK(database, self.miner, self.top_k, filters)
            batch = top.run(budget)
            sink(batch)
            return Outcome(batch.patterns, top.candidates, top.threshold / total)
        if self.xi:
            m = self.xi * database._total
        else:
            m = (self.min_utility or Fraction(0)) * 10**database._decimals
        search = Search(database, self.miner, Goal(m, filters), budget)
        search.run(sink)
        return Outcome(search.patterns, search.candidates, self.xi or m / total)
