"""Reads JSON Lines: a file with one flat object on each line."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hausp.errors import InputError
from hausp.inputs.options import ReadOptions
from hausp.logs.headers import FIRST_ROWS, Chooser, Header, NoHeader
from hausp.logs.sources.csv import decoded, text_batches
from hausp.logs.tables import Origin, TableBuilder, TextTable, from_objects

BATCH_ROWS = 2**15
_DECODER = json.JSONDecoder(parse_float=Decimal)


class _Event(NamedTuple):
    line: int
    values: dict[str, Any]


def _events(path: Path, encoding: str | None) -> Iterator[_Event]:
    line = 0
    for batch in text_batches(path, encoding):
        for text in batch.splitlines():
            line += 1
            if not text.strip():
                continue
            try:
                values = _DECODER.decode(decoded(text, path, line))
            except InputError:
                raise
            except (ValueError, ArithmeticError, RecursionError):
                values = None
            if not isinstance(values, dict):
                cause = "not one whole JSON object, as each line of JSON Lines is"
                if text.lstrip().startswith(b"["):
                    cause += "; save a JSON array as CSV with pandas.read_json(FILE).to_csv(NEW)"
                raise InputError(f"{path}, line {line}: {cause}")
            yield _Event(line, values)


def _refuse_nested(path: Path, events: Iterable[_Event], keys: Iterable[str]) -> None:
    for line, values in events:
        for key in (key for key in keys if isinstance(values.get(key), dict | list)):
            advice = "flatten it first, as pandas.json_normalize does"
            raise InputError(f"{path}, line {line}: {key!r} holds nested JSON; {advice}")


def _chosen_keys(path: Path, first: list[_Event], choose: Chooser) -> dict[str, str]:
    """Each role's key. Nested values do no harm under keys that are not read."""
    keys = list(dict.fromkeys(key for event in first for key in event.values))
    rows = [[str(event.values.get(key, "")) for key in keys] for event in first]
    try:
        return {role: keys[n] for role, n in choose(Header(keys, rows)).items()}
    except NoHeader as miss:
        try:
            _refuse_nested(path, first, keys)
        except InputError as nested:
            raise InputError(f"{nested}. As it is, there is {miss}") from None
        raise InputError(f"{path}: {miss}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_jsonl(path: Path, options: ReadOptions, choose: Chooser, threads: int) -> TextTable:
    table = TableBuilder(Origin(str(path), row_word="line"), options.get("missing"), threads)
    events = _events(path, options.get("encoding"))
    if first := list(islice(events, FIRST_ROWS)):
        table.headers, events = _chosen_keys(path, first, choose), chain(first, events)
    while batch := list(islice(events, BATCH_ROWS)):
        try:
            columns = {
                role: from_objects((event.values.get(key) for event in batch), role)
                for role, key in table.headers.items()
            }
        except TypeError:
            _refuse_nested(path, batch, table.headers.values())
            raise
        except UnicodeError:
            raise InputError(f"{path}: a text has half of a surrogate pair") from None
        table.add(table.clean(columns), np.array([event.line for event in batch], np.uint32))
    return table.finish()
