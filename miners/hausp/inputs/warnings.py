"""Collects what a reader read by a rule, so that each kind is warned of once."""

from __future__ import annotations

import warnings

from hausp.errors import HauspWarning
from hausp.inputs.options import flag


class ReadWarnings:
    def __init__(self, source: object) -> None:
        self._source = source
        self._seen: dict[str, tuple[int, str]] = {}
        self._remarks: list[str] = []

    def add(self, what: str, where: str, count: int = 1) -> None:
        before, first = self._seen.get(what, (0, where))
        self._seen[what] = (before + count, first)

    def remark(self, text: str) -> None:
        self._remarks.append(text)

    def without_effect(self, option: str, reason: str) -> None:
        self.remark(f"{flag(option)} has no effect, as {reason}")

    def warn(self) -> None:
        texts = list(self._remarks)
        for what, (count, first) in self._seen.items():
            times = "once, at" if count == 1 else f"{count:,} times, first at"
            texts.append(f"{what} ({times} {first})")
        for text in texts:
            warnings.warn(f"{self._source}: {text}", HauspWarning, stacklevel=4)
