"""A table of text, as Markdown and as aligned columns; and numbers as text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hausp_bench.stats.estimates import Estimate


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: How many columns, from the left, hold words rather than numbers.
    words: int
    note: str = ""
    #: Whether the first column is a heading over the rows that share it, in LaTeX and HTML.
    grouped: bool = False
    #: What people are shown in its place, if the table itself is laid out for programs.
    views: Sequence[Table] = ()

    @property
    def shown(self) -> Sequence[Table]:
        return self.views or [self]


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


def number(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else ""


def rounded(value: float) -> str:
    """To three digits, or to a whole number if that has more."""
    if not value or not math.isfinite(value):
        return number(value, 0)
    return f"{value:,.{max(0, 2 - math.floor(math.log10(abs(float(f'{value:.3g}')))))}f}"


def interval(ratio: Estimate) -> str:
    """As `2.31 [2.25, 2.38]`. If one side hit the time limit, only the known end is given."""
    value, low, high = ratio
    if ratio.bounded and low > 0:
        return f"{rounded(value)} [{rounded(low)}, {rounded(high)}]"
    if low > 0 or math.isfinite(high):
        return f"> {rounded(low)}" if low > 0 else f"< {rounded(high)}"
    return rounded(value)
