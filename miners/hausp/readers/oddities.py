"""Collects what a reader read by a rule, so that each kind is warned of once."""

from __future__ import annotations

import warnings

from hausp.errors import HauspWarning


class Oddities:
    def __init__(self, source: object) -> None:
        self._source = source
        self._seen: dict[str, tuple[int, str]] = {}

    def add(self, what: str, where: str, count: int = 1) -> None:
        before, first = self._seen.get(what, (0, where))
        self._seen[what] = (before + count, first)

    def warn(self) -> None:
        for what, (count, first) in self._seen.items():
            times = "once, at" if count == 1 else f"{count:,} times, first at"
            warnings.warn(f"{self._source}: {what} ({times} {first})", HauspWarning, stacklevel=4)
