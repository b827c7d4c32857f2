"""A checked request to mine, which streams its answer to a sink."""

from __future__ import annotations

import numbers
import os
import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hausp.database import Database
from hausp.errors import HauspWarning, InputError
from hausp.registry import Miner, find_miner
from hausp.search.goal import Goal
from hausp.search.run import Budget, Progress, Search
from hausp.search.spool import Sink
from hausp.search.top_k import TopK
from hausp.threshold import Xi, parse_xi

MAX_THREADS = 1024


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Outcome(NamedTuple):
    patterns: int
    candidates: int
    #: The threshold asked for, or for top-k the one that the last pattern just meets.
    xi: Fraction


def _count(name: str, value: int | None) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise InputError(f"{name} must be a whole number above 0, not {value!r}")
    return int(value)


@dataclass(frozen=True)
class Query:
    miner: Miner
    xi: Fraction | None
    top_k: int | None
    max_length: int | None
    threads: int
    timeout: float | None
    max_patterns: int | None

    @classmethod
    def checked(
        cls,
        xi: Xi | None,
        miner: str,
        *,
        top_k: int | None = None,
        max_length: int | None = None,
        threads: int | None = None,
        timeout: float | None = None,
        max_patterns: int | None = None,
    ) -> Query:
        if (xi is None) == (top_k is None):
            raise InputError("give either a threshold (--xi 1%) or a count (--top-k 100)")
        if timeout is not None and not timeout > 0:
            raise InputError(f"timeout must be above 0 seconds, not {timeout!r}")
        found = find_miner(miner)
        threads = min(_count("threads", threads) or available_cores(), MAX_THREADS)
        if not found.exact:
            message = f"{miner} follows the paper's formulas as printed, and may lose patterns"
            warnings.warn(message, HauspWarning, stacklevel=3)
        return cls(
            miner=found,
            xi=None if xi is None else parse_xi(xi),
            top_k=_count("top-k", top_k),
            max_length=_count("max-length", max_length),
            threads=threads if found.parallel else 1,
            timeout=timeout,
            max_patterns=_count("max-patterns", max_patterns),
        )

    def budget(self, progress: Progress | None = None) -> Budget:
        """Starts the clock."""
        return Budget(self.threads, self.timeout, self.max_patterns, progress)

    def run(self, database: Database, sink: Sink, budget: Budget) -> Outcome:
        if self.xi is not None:
            goal = Goal(self.xi * database._total, self.max_length)
            search = Search(database, self.miner, goal, budget)
            search.run(sink)
            return Outcome(search.patterns, search.candidates, self.xi)
        top = TopK(database, self.miner, self.top_k or 0, self.max_length)
        batch = top.run(budget)
        sink(batch)
        return Outcome(batch.patterns, top.candidates, top.threshold / (database._total or 1))
