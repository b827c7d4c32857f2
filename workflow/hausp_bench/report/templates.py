"""Fills in HTML templates. Every one can import from `macros.html`."""

from __future__ import annotations

import base64
from pathlib import Path

import jinja2

from hausp_bench.analysis.runs_csv import as_csv
from hausp_bench.study.storage import slug
from hausp_bench.tables.formats import Table
from hausp_bench.tables.latex import as_latex


def spellings(table: Table) -> dict[str, str]:
    """A table's files, by their ending."""
    return {"csv": as_csv(table.header, table.rows), "tex": as_latex(table)}


def _embedded(content: bytes | str, kind: str) -> str:
    data = content.encode() if isinstance(content, str) else content
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def render(template: Path, /, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "spellings": spellings, "slug": slug}
    return environment.get_template(template.name).render(values)
