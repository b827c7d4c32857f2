"""The one table of the parameters that change a search's answer, beside its threshold.

The command's flags, the library's checks and the harness all read it. A new parameter takes an
entry here, its keyword in `hausp.mine`, and the code that applies it (`Query.filters`).
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from hausp.errors import InputError
from hausp.threshold import parse_number

_SECONDS_IN = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


def parse_count(name: str, value: object) -> int:
    """A whole number above 0, given as one or as its digits."""
    if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number above 0, not {value!r}")
    return int(value)


def _parse_support(name: str, support: object) -> int | Fraction:
    """A count such as `10`, or as a Fraction a share such as `0.05`, `"5%"` or `1.0`."""
    text = str(support).strip()
    value = parse_number(text) or Fraction(0)
    if value.denominator == 1 and (value > 1 or (value and text.isdigit())) and "%" not in text:
        return int(value)
    if not 0 < value <= 1:
        raise InputError(
            f"{name} must be a count such as 10 or a share such as 5%, not {text[:40]!r}"
        )
    return value


def as_tuple(given: Any) -> tuple[Any, ...]:
    """Several things, or one alone."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(given) if several else (given,)


def _parse_items(_: str, items: object) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(as_tuple(items)))


def _parse_switch(name: str, value: object) -> bool:
    if (text := str(value).strip().lower()) not in ("true", "false"):
        raise InputError(f"{name} must be true or false, not {str(value)[:40]!r}")
    return text == "true"


class Duration(NamedTuple):
    """So many seconds, or a plain difference where times are numbers."""

    amount: Fraction
    in_seconds: bool

    def __float__(self) -> float:
        return float(self.amount)


def _parse_duration(name: str, duration: object) -> Duration:
    """Such as `"30d"`, `"1.5h"`, a timedelta, or the plain number `7`."""
    text = str(duration).strip()
    if isinstance(duration, timedelta):  # That of pandas also has nanoseconds.
        micro = duration // timedelta(microseconds=1)
        text = f"{1000 * micro + getattr(duration, 'nanoseconds', 0)}e-9s"
    unit = _SECONDS_IN.get(text[-1:])
    amount = None if "%" in text else parse_number(text[:-1] if unit else text)
    if amount is None or amount < 0:
        raise InputError(
            f"{name} must be a time such as 30d (or s, m for minutes, h), or a plain number "
            f"where times are numbers, not {str(duration)[:40]!r}"
        )
    return Duration(amount * (unit or 1), in_seconds=unit is not None)


@dataclass(frozen=True)
class Parameter:
    #: The keyword of `hausp.mine`, and the key in a config's `sweep`.
    name: str
    #: For an axis, and for a title or a table's header.
    label: str
    short_label: str
    #: For `--help`.
    metavar: str
    help: str
    parser: Callable[[str, object], Any] = parse_count
    #: Whether its values are items. Its flag may then be given several times.
    takes_items: bool = False
    needs_times: bool = False
    #: Only a miner with a `gap_backend` takes it.
    is_gap: bool = False

    @property
    def is_switch(self) -> bool:
        """Whether it is on or off. Its flag then takes no value."""
        return self.parser is _parse_switch

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def arguments(self, text: str) -> list[str]:
        """What asks `hausp mine` for this value."""
        return [self.flag] * self.parse(text) if self.is_switch else [f"{self.flag}={text}"]

    def parse(self, value: object) -> Any:
        """The checked value, from a Python value or from its text. Raises InputError."""
        return self.parser(self.flag.removeprefix("--"), value)


PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("top_k", "Top k", "k", "K", "the K best patterns"),
        Parameter(
            "min_support",
            "Minimum support",
            "min. support",
            "COUNT|SHARE",
            "in at least so many sequences: 10 or 5%",
            _parse_support,
        ),
        Parameter("min_length", "Minimum length", "min. length", "N", "of at least N items"),
        Parameter("max_length", "Maximum length", "max. length", "N", "of at most N items"),
        Parameter(
            "contains",
            "Required item",
            "contains",
            "ITEM",
            "with this item; repeat to need more",
            _parse_items,
            takes_items=True,
        ),
        Parameter(
            "max_gap",
            "Maximum gap",
            "max. gap",
            "N",
            "each itemset at most N after the one before; 1 is contiguous",
            is_gap=True,
        ),
        Parameter(
            "max_time_gap",
            "Maximum time gap",
            "max. time gap",
            "TIME",
            "each itemset at most so long after the one before: 30d, 12h, 5m, 90s, or a number",
            _parse_duration,
            needs_times=True,
            is_gap=True,
        ),
        Parameter(
            "closed",
            "closed",
            "closed",
            "",
            "not part of another found pattern of the same support",
            _parse_switch,
        ),
        Parameter(
            "maximal",
            "maximal",
            "maximal",
            "",
            "not part of another found pattern",
            _parse_switch,
        ),
    )
}
