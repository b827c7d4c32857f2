"""The one table of the parameters that change a search's answer, beside its threshold.

The command's flags, the library's checks and the harness all read it. A new parameter takes an
entry here, its keyword in `hausp.mine`, and the code that applies it (`Query.filters`).
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hausp.errors import InputError
from hausp.threshold import parse_number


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

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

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
    )
}
