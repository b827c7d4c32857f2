"""A table of text, as Markdown, aligned columns or LaTeX; and numbers as text."""

from __future__ import annotations

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from hausp_bench.stats.estimates import Estimate

#: About what one column of a two-column article holds in a small font.
_CHARACTERS, _LINES = 62, 48
#: A row with a best cell is read as a whole, so its table shrinks a little before it is split.
_RANKED_CHARACTERS = 84
#: A longer cell is wrapped.
_PROSE = 36

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_ESCAPES = str.maketrans(
    {
        **{special: f"\\{special}" for special in "&%$#_{}"},
        **{bracket: f"{{{bracket}}}" for bracket in "[]*"},
        **{g: f"$\\{name.title() if g.isupper() else name}$" for g, name in _GREEK.items()},
        **dict.fromkeys(map(chr, range(32)), " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "⟨": r"$\langle$",
        "⟩": r"$\rangle$",
        "\xa0": "~",
        "±": r"$\pm$",
        "†": r"$^\dagger$",
        "‡": r"$^\ddagger$",
        "§": r"$^\S$",
    }
)
#: Without graphicx nothing shrinks, and the file still compiles.
_OPENING = (
    r"\par\begingroup\footnotesize\centering\interlinepenalty=10000\setlength{\tabcolsep}{3pt}"
    r"\setlength{\parskip}{5pt}\providecommand{\resizebox}[3]{#3}"
)
_FITTED = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


class Best(str):
    """A cell that is set in bold."""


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


def margin(estimate: Estimate) -> str:
    """How far its interval goes above its value, as a share of that."""
    known = estimate.bounded and estimate.value > 0
    return f"{estimate.high / estimate.value - 1:.1%}" if known else ""


def _latex_text(cell: str) -> str:
    return cell.translate(_ESCAPES).replace("--", "-{}-")


def _latex_cell(text: str) -> str:
    if isinstance(text, Best):
        return rf"\textbf{{{_latex_text(text)}}}"
    if len(text) <= _PROSE:
        return _latex_text(text)
    return rf"\parbox[t]{{{_PROSE // 2}em}}{{\raggedright {_latex_text(text)}\strut}}"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _headings(table: Table) -> list[list[str]]:
    """Each in lines that are about as long as what stands under it."""
    longest = [
        max((len(row[n]) for row in table.rows), default=0) for n in range(len(table.header))
    ]
    return [
        textwrap.wrap(text, max(room, 12), break_long_words=False, break_on_hyphens=False) or [""]
        for text, room in zip(table.header, longest, strict=True)
    ]


def _stacked(lines: Sequence[str], side: str) -> str:
    if len(lines) == 1:
        return _latex_text(lines[0])
    return rf"\shortstack[{side}]{{" + r"\\".join(map(_latex_text, lines)) + "}"


def _narrow(table: Table) -> Iterator[Table]:
    """Shares the columns of numbers among as few tables as fit. Each has all the words."""
    tops = [max(lines, key=len) for lines in _headings(table)]
    widths = [max(map(len, cells)) + 1 for cells in zip(tops, *table.rows, strict=True)]
    words = widths[1 if table.grouped else 0 : table.words]
    ranked = any(isinstance(cell, Best) for row in table.rows for cell in row)
    characters = _RANKED_CHARACTERS if ranked else _CHARACTERS
    room = max(characters - sum(words), characters // 2)
    numbers = range(table.words, len(widths))
    parts = math.ceil(sum(widths[table.words :]) / room) or 1
    each = math.ceil(len(numbers) / parts) or 1
    for start in range(0, len(numbers) or 1, each):
        kept = [*range(table.words), *numbers[start : start + each]]
        header, *rows = ([row[n] for n in kept] for row in (table.header, *table.rows))
        yield table._replace(header=header, rows=rows)


def _short(table: Table) -> Iterator[Table]:
    """A `tabular` cannot run on into the next column, so a long table is several."""
    rows: list[Sequence[str]] = []
    for _, same in groupby(table.rows, key=lambda row: row[0]):
        group = list(same)
        headings = len({row[0] for row in rows}) if table.grouped else 0
        if rows and len(rows) + 2 * headings + len(group) > _LINES:
            yield table._replace(rows=rows)
            rows = []
        rows += group
        while len(rows) > _LINES:
            yield table._replace(rows=rows[:_LINES])
            rows = rows[_LINES:]
    yield table._replace(rows=rows)


def _tabular(table: Table) -> Iterator[str]:
    skip = 1 if table.grouped else 0
    columns = ("l" * table.words + "r" * (len(table.header) - table.words))[skip:]
    yield from (_FITTED, rf"\begin{{tabular}}{{{columns}}}", r"\toprule")
    yield _latex_row(map(_stacked, _headings(table)[skip:], columns))
    for heading, rows in groupby(table.rows, key=lambda row: row[0] if skip else ""):
        yield r"\midrule"
        if heading:
            yield rf"\multicolumn{{{len(columns)}}}{{l}}{{\textit{{{_latex_text(heading)}}}}} \\"
        yield from (_latex_row(map(_latex_cell, row[skip:])) for row in rows)
    yield from (r"\bottomrule", r"\end{tabular}}\par")


def as_latex(table: Table) -> str:
    """One `tabular` or more, which fit their column. They need booktabs and graphicx."""
    lines = [_OPENING]
    for view in table.shown:
        if len(table.shown) > 1:
            lines.append(rf"\textbf{{{_latex_text(view.title)}}}\par\nobreak")
        for part in _narrow(view) if table.views else [view]:
            lines += [line for piece in _short(part) for line in _tabular(piece)]
        if view.note:
            lines.append(rf"\nobreak{{\raggedright\scriptsize {_latex_text(view.note)}\par}}")
    return "\n".join([*lines, r"\endgroup", ""])
