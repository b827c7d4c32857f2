"""Chooses between logarithmic and linear axes, and puts round ticks on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hausp_bench.study.config import Scale

_SUFFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))


def is_logarithmic(asked: Scale, panels: Sequence[Sequence[float]], ratio: float) -> bool:
    """For all of a figure's panels: by default, if the values of any one span this ratio."""
    if asked != "auto":
        return asked == "log"
    positive = [own for values in panels if (own := [value for value in values if value > 0])]
    negative = any(value < 0 for values in panels for value in values)
    return not negative and any(max(own) >= ratio * min(own) for own in positive)


def labels(ticks: Sequence[float]) -> list[str]:
    """Such as `0.05` and `2,000`; or `500`, `20k` and `1M` if they get long."""

    def short(value: float) -> str:
        unit, suffix = next((s for s in _SUFFIXES if abs(value) >= s[0]), (1, ""))
        return f"{value / unit:.10g}{suffix}"

    if any(abs(tick) >= 1e4 for tick in ticks):
        return [short(tick) for tick in ticks]
    return [f"{tick:,.10f}".rstrip("0").rstrip(".") for tick in ticks]


class Span(NamedTuple):
    """What one axis covers."""

    low: float
    high: float
    log: bool
    #: On a logarithmic axis that reaches 0, the stretch around 0 that is linear.
    linear_within: float = 0

    @classmethod
    def over(cls, values: Sequence[float], log: bool) -> Span:
        low, high = min(values), max(values)
        if not log or low > 0:
            return cls(low, high, log)
        least = min((abs(value) for value in values if value), default=1)
        return cls(low, high, log, 10 ** math.floor(math.log10(least)))

    def _forward(self, value: float) -> float:
        if not self.linear_within:
            return math.log10(value) if self.log else value
        size = abs(value) / self.linear_within
        return math.copysign(size if size < 1 else 1 + math.log10(size), value)

    def _back(self, place: float) -> float:
        if not self.linear_within:
            return 10**place if self.log else place
        size = abs(place) if abs(place) < 1 else 10 ** (abs(place) - 1)
        return math.copysign(size * self.linear_within, place)

    def share(self, value: float) -> float:
        """How far along it the value lies, from 0 to 1."""
        low, high = self._forward(self.low), self._forward(self.high)
        return (self._forward(value) - low) / (high - low)

    def value(self, share: float) -> float:
        low, high = self._forward(self.low), self._forward(self.high)
        return self._back(low + share * (high - low))

    def padded(self, below: float, above: float) -> Span:
        """With these shares of the whole left free at its ends."""
        span = self
        if self.low == self.high:
            half = 0.3 if self.log else abs(self.low) / 2 or 1
            low, high = (self._back(self._forward(self.low) + step) for step in (-half, half))
            span = self._replace(low=low, high=high)
        used = 1 - below - above
        return span._replace(low=span.value(-below / used), high=span.value(1 + above / used))

    def round_ticks(self, most: int, whole: bool) -> list[float]:
        def inside(ticks: Sequence[float]) -> list[float]:
            return [float(tick) for tick in ticks if self.low <= tick <= self.high]

        if self.log and self.high > 0:
            first = math.floor(math.log10(self.linear_within or self.low))
            powers = range(first, math.ceil(math.log10(self.high)) + 1)
            finer = (
                [((1, 2, 5), 1), ((1, 3), 1)] if len(inside([10.0**n for n in powers])) < 3 else []
            )
            for steps, stride in [*finer, *(((1,), n) for n in range(1, 40))]:
                ticks = [float(f"{step}e{n}") for n in powers if not n % stride for step in steps]
                ticks = inside([0, *ticks] if self.linear_within else ticks)
                if len(ticks) <= most:
                    if len(ticks) > 2 or len(steps) < 3:
                        return [tick for tick in ticks if not whole or tick.is_integer()]
                    break
        locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole)
        return inside([float(f"{t:.12g}") for t in locator.tick_values(self.low, self.high)])

    def has_room(self, ticks: Sequence[float], letters: float) -> bool:
        """Whether their labels stay apart on an axis that is this many letters long."""
        pairs = pairwise(zip(map(self.share, ticks), map(len, labels(ticks)), strict=True))
        return all((b - a) * letters >= (m + n) / 2 + 1 for (a, m), (b, n) in pairs)

    def apply(
        self, axes: Axes, side: Literal["x", "y"], ticks: Sequence[float], words: Sequence[str] = ()
    ) -> None:
        axis = axes.xaxis if side == "x" else axes.yaxis
        kind = "symlog" if self.linear_within else "log" if self.log else "linear"
        options = {"linthresh": self.linear_within, "linscale": 0.9} if self.linear_within else {}
        getattr(axes, f"set_{side}scale")(kind, **options)
        axis.set_ticks(ticks, words or labels(ticks))
        axis.set_ticks([], minor=True)
        getattr(axes, f"set_{side}lim")(self.low, self.high)
