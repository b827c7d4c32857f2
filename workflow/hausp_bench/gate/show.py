"""A comparison as text: before, after and ratio."""

from __future__ import annotations

from hausp_bench.gate.compare import Change, Comparison, Line
from hausp_bench.tables.formats import Table, as_columns, as_markdown, markdown_text, number

_SHOWN = {"seconds": ("s", 4), "peak_mib": ("MiB", 1), "candidates": ("candidates", 0)}


def _row(line: Line) -> list[str]:
    verdicts = [f"REGRESSION: {what}" for what in line.regressions] + line.remarks
    cells = [line.name, "; ".join(verdicts) or "ok"]
    for measure, (_, decimals) in _SHOWN.items():
        change = line.changes.get(measure, Change())
        cells += [
            *(number(value, decimals) for value in (change.before, change.after)),
            number(change.ratio, 2),
        ]
    return cells


def show(comparison: Comparison, *, markdown: bool) -> str:
    header = [name for unit, _ in _SHOWN.values() for name in (f"{unit} before", "after", "ratio")]
    table = Table("", ["point", "verdict", *header], list(map(_row, comparison.lines)), words=2)
    count = len(comparison.regressions)
    closing = [*comparison.notes, f"Regressions: {count}." if count else "No regression."]
    if markdown:
        return "\n\n".join([as_markdown(table), *map(markdown_text, closing)])
    return "\n".join([as_columns(table), "", *closing])
