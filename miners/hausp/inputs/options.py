"""What a user can tell the readers, and their warnings in return.

The command's flags and the config's keys derive from the options here.
"""

from __future__ import annotations

import os
import warnings
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict, cast

from hausp.errors import HauspWarning, InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

FORMATS = ("spmf", "csv", "jsonl", "parquet", "xlsx")
#: How many of each `time_unit` make a second.
PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class ReadOptions(TypedDict, total=False):
    sequence: str | int
    time: str | int
    clock: str | int
    item: str | int
    label: str | int
    utility: str | int
    quantity: str | int
    price: str | int
    prices: str | os.PathLike[str] | pd.DataFrame
    count: bool
    returns: str
    missing: str
    strict: bool
    input_format: str
    sheet: str | list[str]
    no_header: bool
    encoding: str
    decimal: str
    date_format: str
    time_unit: str


class _Option(NamedTuple):
    #: What `--help` calls the value; None for a switch.
    value: str | None
    description: str
    choices: tuple[str, ...] = ()


_OPTIONS = {
    "sequence": _Option("COLUMN", "says which sequence a row is in"),
    "time": _Option("COLUMN", "orders the rows; rows at one time form an itemset"),
    "clock": _Option("COLUMN", "the time of day, where --time has only the date"),
    "item": _Option("COLUMN", "the items"),
    "label": _Option("COLUMN", "descriptions to show in place of the items' codes"),
    "utility": _Option("COLUMN", "each row's utility"),
    "quantity": _Option("COLUMN", "quantities: times the price if there is one, else the utility"),
    "price": _Option("COLUMN", "unit prices, in the log or in the price table"),
    "prices": _Option("FILE", "a separate table of items and their unit prices"),
    "count": _Option(None, "make each event worth 1, or with --prices its price"),
    "returns": _Option(
        "RULE",
        "drop leaves negative rows out (default); net takes them off earlier purchases",
        ("drop", "net"),
    ),
    "missing": _Option("WORDS", "what a missing cell says, with commas between (default: NA, ...)"),
    "strict": _Option(None, "refuse a log in place of leaving rows out"),
    "input_format": _Option(
        "FORMAT", f"{', '.join(FORMATS)} (default: by the file's ending)", FORMATS
    ),
    "sheet": _Option("NAME", "the workbook's sheet; give it again to read several as one log"),
    "no_header": _Option(None, "the first row is data; name the columns by number, from 1"),
    "encoding": _Option("NAME", "the text's encoding, if it is neither UTF-8 nor UTF-16"),
    "decimal": _Option("MARK", "'.' or ',', where the numbers leave it open", (".", ",")),
    "date_format": _Option("FORMAT", "such as %d/%m/%Y, where the dates leave it open"),
    "time_unit": _Option(
        "UNIT", "s, ms, us or ns, for times that are numbers, such as Unix times", tuple(PER_SECOND)
    ),
}
DESCRIPTIONS = {name: option.description for name, option in _OPTIONS.items()}
#: The options that mean something for an SPMF file, or for its price table.
SPMF_OPTIONS = {"input_format", "encoding", "count", "prices", "time_unit"}
PRICE_TABLE_OPTIONS = {"item", "price", "decimal", "no_header", "sheet", "missing"}

_RIVALS = {
    "utility": ("quantity", "price", "prices", "count"),
    "count": ("quantity",),
    "date_format": ("time_unit",),
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class _LastValue(Action):
    """Keeps the last value of a flag, as is usual, but not silently."""

    def __call__(self, _: object, given: Namespace, value: object, name: str | None = None) -> None:
        if getattr(given, self.dest) not in (None, value):
            message = f"{name} takes one value; only the last, {value!r}, is used"
            warnings.warn(message, HauspWarning, stacklevel=1)
        setattr(given, self.dest, value)


def add_arguments(parser: ArgumentParser) -> None:
    """Give a command its `file` and a flag for each option."""
    parser.add_argument(
        "file", type=Path, help="an SPMF file, or an event log: a table, or a folder of tables"
    )
    group = parser.add_argument_group("reading", "A COLUMN is a header, or a number from 1.")
    for name, option in _OPTIONS.items():
        text = option.description.replace("%", "%%")
        if option.value:
            action: str | type[Action] = "append" if name == "sheet" else _LastValue
            group.add_argument(flag(name), action=action, metavar=option.value, help=text)
        else:
            group.add_argument(flag(name), action="store_true", default=None, help=text)


def from_arguments(arguments: Namespace) -> ReadOptions:
    """The options that were given on the command line."""
    return checked({name: getattr(arguments, name) for name in _OPTIONS})


def _checked_value(name: str, value: object) -> object:
    option = _OPTIONS[name]
    if option.value is None:
        if value is not True:
            raise InputError(f"{name} is true or false, not {value!r}")
        return value
    if name == "sheet" and isinstance(value, list | tuple) and value:
        return [_checked_value(name, sheet) for sheet in value]
    if isinstance(value, bool) or (name != "prices" and not isinstance(value, str | int | float)):
        raise InputError(f"{name} takes text, not {value!r:.60}")
    if option.choices and value not in option.choices:
        known = " or ".join(map(repr, option.choices))
        raise InputError(f"{flag(name)} is {known}, not {value!r}")
    return value if name == "prices" else str(value)


def checked(given: Mapping[str, object]) -> ReadOptions:
    """The options that are in force, with numbers as text. Raises if one makes no sense."""
    for name in given.keys() - _OPTIONS.keys():
        raise InputError(f"unknown option {name!r}; {suggestion(name, _OPTIONS)}")
    options = {
        name: _checked_value(name, value)
        for name, value in given.items()
        if value is not None and not (value is False and _OPTIONS[name].value is None)
    }
    return cast(ReadOptions, options)


def refuse_rivals(options: ReadOptions) -> None:
    """For an event log, whose rows can have their utility and their time in only one way."""
    for name, rivals in _RIVALS.items():
        for rival in rivals:
            if name in options and rival in options:
                raise InputError(f"give either {flag(name)} or {flag(rival)}, not both")
    if "count" in options and "price" in options and "prices" not in options:
        raise InputError("give either --count or --price; --utility takes a column as it is")
    if "count" in options and options.get("returns") == "net":
        raise InputError("with --count no row is a return; give either it or --returns net")


class ReadWarnings:
    """Collects what a reader read by a rule, so that each kind is warned of once."""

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
