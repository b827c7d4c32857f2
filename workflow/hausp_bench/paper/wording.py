"""Results in plain words, such as `HAUSP-PG is 2.0 times as fast as SimEHAUSM`."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hausp_bench.study.metrics import CANDIDATES, PEAK_MIB, SECONDS

METRIC_WORDS = {SECONDS.name: "time", PEAK_MIB.name: "memory", CANDIDATES.name: "candidates"}
#: For a ratio above 1, of the miner that needs more over the one that needs less.
_COMPARED = {
    SECONDS.name: "{less} is {factor} times as fast as {more}",
    PEAK_MIB.name: "{more} needs {factor} times as much memory as {less}",
    CANDIDATES.name: "{more} generates {factor} times as many candidates as {less}",
}


def listed(words: Iterable[str]) -> str:
    """Such as `Sign, Bible and Leviathan`."""
    *most, last = list(words) or [""]
    return f"{', '.join(most)} and {last}" if most else last


def _factor(value: float) -> str:
    return f"{value:,.{2 if value < 1.995 else 1 if value < 9.95 else 0}f}"


class Phrase(NamedTuple):
    """A sentence with `{}` in the place of a figure."""

    text: str
    #: For the inverse of a ratio that is below 1, because `2 times` reads better than `0.5 times`.
    inverse: str = ""

    def filled(self, values: Sequence[float]) -> str:
        """With the range of the values. Empty if none can be told."""
        known = [value for value in values if 0 < value < math.inf]
        if not known:
            return ""
        text = self.text
        if self.inverse and statistics.geometric_mean(known) < 1:
            text, known = self.inverse, [1 / value for value in known]
        return text.format(" to ".join(dict.fromkeys(map(_factor, (min(known), max(known))))))


def phrase_for(metric: str, first: str, second: str) -> Phrase:
    """For the ratio of the first miner's figure over the second's."""
    return Phrase(
        _COMPARED[metric].format(more=first, less=second, factor="{}"),
        _COMPARED[metric].format(more=second, less=first, factor="{}"),
    )
