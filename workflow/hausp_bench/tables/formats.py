"""A table of text, and its spellings as CSV, LaTeX, Markdown and aligned columns."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hausp.writers import spreadsheet_safe

_LATEX = {
    **{special: f"\\{special}" for special in "&%$#_{}"},
    **{bracket: f"{{{bracket}}}" for bracket in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "ξ": r"$\xi$",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
    "\n": " ",
}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: How many columns, from the left, hold words rather than numbers.
    words: int


def _guarded(cell: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe, and so does text that has one."""
    if not isinstance(cell, str) or re.fullmatch(r"-[\d.]+", cell):
        return cell
    return f"'{cell}" if cell.startswith("'") else spreadsheet_safe(cell)


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_guarded, r) for r in (header, *rows))
    return text.getvalue()


def as_latex(table: Table) -> str:
    """A `tabular` with the rules of the booktabs package."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"

    columns = "l" * table.words + "r" * (len(table.header) - table.words)
    head = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(table.header), r"\midrule"]
    return "\n".join([*head, *map(line, table.rows), r"\bottomrule", r"\end{tabular}", ""])


def as_markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ("---" if n < table.words else "--:" for n in range(len(table.header)))
    rows = [line(map(markdown_text, row)) for row in (table.header, *table.rows)]
    return "\n".join([rows[0], line(rule), *rows[1:]])


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", " ".join(text.splitlines()))


def as_columns(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        sides = ["<"] * table.words + [">"] * len(cells)
        return "  ".join(f"{c:{s}{w}}" for c, s, w in zip(cells, sides, widths, strict=False))

    return "\n".join(line(row).rstrip() for row in rows)
