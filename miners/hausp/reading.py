"""Hands a source to the reader for its format."""

from __future__ import annotations

import codecs
import os
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from hausp.database import Database
from hausp.errors import InputError
from hausp.inputs.formats import TEXT_FORMATS, format_by_name, input_format, other_format
from hausp.inputs.options import (
    PRICE_TABLE_OPTIONS,
    SPMF_OPTIONS,
    ReadOptions,
    ReadWarnings,
    checked,
    refuse_rivals,
)
from hausp.inputs.text import declared_encoding
from hausp.spmf.reader import read_spmf

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

#: Options that only some formats have a use for, and what to say of the others.
_ONLY_FOR = {
    "encoding": (TEXT_FORMATS, "no text file is read"),
    "sheet": ({"xlsx"}, "no workbook is read"),
    "no_header": ({"csv", "xlsx"}, "the columns have names of their own"),
    "strict": (
        {"csv", "jsonl", "parquet", "xlsx", "frame"},
        "nothing is ever left out of an SPMF file",
    ),
}


def import_reader(path: Path, options: ReadOptions) -> None:
    """Import what reading `path` needs, so that a clock started afterwards does not count it."""
    if "prices" in options or input_format(path, options) != "spmf":
        import_module("hausp.logs.reader")


def _path(source: object) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) else None


def _overruled(path: Path, encoding: str) -> str | None:
    """The encoding that the file declares, if that is another."""
    declared = declared_encoding(path)
    with suppress(LookupError, ValueError):
        if declared and codecs.lookup(encoding).name.split("-")[:2] == declared.split("-")[:2]:
            return None
    return declared


def _warn_of_idle_options(path: Path | None, kind: str, options: ReadOptions) -> None:
    """Warn of each option that has nothing to act on."""
    warnings, kinds = ReadWarnings(path or "the DataFrame"), {kind}
    if kind == "spmf":
        usable = {*SPMF_OPTIONS, *_ONLY_FOR, *(PRICE_TABLE_OPTIONS if "prices" in options else ())}
        for name in sorted(options.keys() - usable):
            warnings.without_effect(name, "this is read as an SPMF file, not as an event log")
    if prices := _path(options.get("prices")):
        kinds.add(format_by_name(prices) or "csv")
    for name, (users, reason) in _ONLY_FOR.items():
        if name in options and not users & ({kind} if name == "strict" else kinds):
            warnings.without_effect(name, reason)
    if "input_format" in options and not path:
        warnings.without_effect("input_format", "no file is read")
    encoding = options.get("encoding") if kind in TEXT_FORMATS and not prices else None
    if path and encoding and (declared := _overruled(path, encoding)):
        warnings.without_effect("encoding", f"the file is marked as {declared}")
    warnings.warn()


def read(source: Source, options: ReadOptions, threads: int) -> Database:
    """Read `source` on at most `threads` threads."""
    options, path = checked(options), _path(source)
    kind = input_format(path, options) if path else "frame"
    if kind != "spmf":
        refuse_rivals(options)
    _warn_of_idle_options(path, kind, options)
    try:
        return _read_as(kind, source, options, threads)
    except InputError:
        if path and (what := other_format(path, kind, options.get("encoding"))):
            raise InputError(f"{path}: this is {what}") from None
        raise


def _read_as(kind: str, source: Source, options: ReadOptions, threads: int) -> Database:
    if kind == "spmf" and (path := _path(source)):
        encoding, unit = options.get("encoding"), options.get("time_unit")
        database = read_spmf(path, encoding, threads, "count" in options, unit)
        if "prices" not in options:
            return database
        from hausp.logs.prices import priced

        return priced(database, path, options)
    from hausp.logs.reader import read_events

    return read_events(source, kind, options, threads)
