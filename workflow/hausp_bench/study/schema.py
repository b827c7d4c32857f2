"""The config's JSON Schema and the table of its keys. `make schema` writes both from the models."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import get_origin

import yaml
from pydantic import BaseModel

from hausp_bench.study.config import Config
from hausp_bench.study.fields import models_in
from hausp_bench.study.paths import PROJECT

_TABLE = re.compile(r"(?m)^\| Key \| Meaning \| Default \|\n\|-.*\n(\|.*\n)*")


def _rows(model: type[BaseModel], prefix: str, seen: dict[type, str]) -> Iterator[str]:
    for key, field in model.model_fields.items():
        inner, usual = next(models_in(field.annotation), None), field.default
        is_plain = isinstance(usual, int | float | str) and usual != ""
        default = f"`{str(usual).lower()}`" if is_plain else ""
        again = f" Its keys are those of `{seen[inner]}`." if inner in seen else ""
        yield f"| `{prefix}{key}` | {field.description}{again} | {default} |"
        if inner and inner not in seen and all(f.description for f in inner.model_fields.values()):
            seen[inner] = prefix + key + ".NAME" * (get_origin(field.annotation) is dict)
            yield from _rows(inner, f"{seen[inner]}.", seen)


def generated_files() -> dict[Path, str]:
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema"
    } | Config.model_json_schema()
    page = PROJECT / "docs/config.md"
    table = "\n".join(["| Key | Meaning | Default |", "|---|---|---|", *_rows(Config, "", {}), ""])
    return {
        PROJECT / "workflow/schemas/config.schema.yaml": "# Written by `make schema`.\n"
        + yaml.safe_dump(schema, sort_keys=False, allow_unicode=True, width=100),
        page: _TABLE.sub(lambda _: table, page.read_text("utf-8")),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, "utf-8")
