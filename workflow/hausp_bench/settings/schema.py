"""Checks a config against the schema, with one line for the first mistake."""

from __future__ import annotations

import copy
from functools import cache
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from hausp.errors import InputError, suggestion
from hausp_bench.places import PROJECT
from hausp_bench.storage import Json

_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "nothing",
    "number": "a number",
    "object": "keys with values",
    "string": "text",
}


@cache
def schema() -> Json:
    content: Json = yaml.safe_load((PROJECT / "workflow/schemas/config.schema.yaml").read_bytes())
    return content


def _explain(error: ValidationError) -> str:
    where = ".".join(map(str, error.absolute_path))
    rule: Any = error.schema
    found: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in found if key not in rule["properties"])
        path = f"{where}.{key}".lstrip(".")
        return f"unknown key {path!r}; {suggestion(str(key), rule['properties'])}"
    if error.validator == "type":
        kinds = [rule["type"]] if isinstance(rule["type"], str) else rule["type"]
        return f"{where} must be {' or '.join(_KINDS[k] for k in kinds)}, not {found!r:.60}"
    if error.validator == "enum":
        return f"{where} cannot be {found!r:.60}; {suggestion(str(found), rule['enum'])}"
    if error.validator == "pattern":
        return f"{where} {rule['$comment']}"
    if where == "version":
        if not isinstance(found, int):
            return f"version must be a whole number, not {found!r:.60}"
        return f"version is {found!r}, and this release reads {rule['const']}; upgrade hausp"
    return f"{where}: {error.message:.120}".lstrip(": ")


def _fill(value: Any, rule: Any) -> Any:
    """Put in the defaults, and turn `3.0` into the whole number that the schema took it for."""
    if not isinstance(rule, dict):
        return value
    if isinstance(value, list):
        return [_fill(part, rule.get("items")) for part in value]
    if not isinstance(value, dict):
        return int(value) if rule.get("type") == "integer" else value
    known = rule.get("properties", {})
    defaults = {key: copy.copy(part["default"]) for key, part in known.items() if "default" in part}
    others = rule.get("additionalProperties")
    return defaults | {key: _fill(part, known.get(key, others)) for key, part in value.items()}


def validated(config: Json) -> Json:
    """The config with its defaults filled in."""
    errors = Draft202012Validator(schema()).iter_errors(config)
    # A misspelt key also makes the right one missing; the misspelling is the thing to report.
    for error in sorted(
        errors, key=lambda e: (list(e.path) != ["version"], e.validator != "additionalProperties")
    ):
        raise InputError(_explain(error))
    filled: Json = _fill({"limits": {}} | config, schema())
    return filled
