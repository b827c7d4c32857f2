"""Turns pydantic's list of errors into one line that names the key and the way out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from hausp.internal import suggestion
from hausp_bench.study.experiments import BRANCHES

#: By the first word of pydantic's name for the error.
_KINDS = {
    "bool": "true or false",
    "dict": "keys with values",
    "float": "a number",
    "int": "a whole number",
    "model": "keys with values",
    "string": "text",
    "tuple": "a list",
}


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    named = False  # Whether this step of the path is a name of the user's, not a key.
    for step in path:
        field = None if named else model.model_fields.get(step)
        named = field is not None and getattr(field.annotation, "__origin__", None) is dict
        model = next(models_in(field.annotation), model) if field else model
    return list(model.model_fields)


def one_line(error: ValidationError, model: type[BaseModel]) -> str:
    # A misspelt key also makes the right one missing; the misspelling is the thing to report.
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = [str(step) for step in first["loc"] if step not in BRANCHES]
    where, kind, found = ".".join(path), first["type"], first["input"]
    if kind == "extra_forbidden":
        return f"unknown key {where!r}; {suggestion(path[-1], _keys_at(model, path[:-1]))}"
    if kind == "missing":
        return f"{where} is missing"
    if kind == "value_error":
        text = str(first["ctx"]["error"])
        return (
            f"{where}{' ' if text.startswith(('must ', 'is ', 'needs ')) else ': '}{text}".lstrip(
                ": "
            )
        )
    if kind.endswith("too_short"):
        return f"{where} is empty"
    if wanted := _KINDS.get(kind.partition("_")[0]):
        return f"{where} must be {wanted}, not {found!r:.60}"
    return f"{where} {first['msg'].replace('Input should', 'must')}, not {found!r:.60}"
