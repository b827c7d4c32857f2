"""A comparison as text: a table, notes, and a last line that says what the verdict rests on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from hausp_bench.gate.changes import Change, is_noisy
from hausp_bench.gate.compare import Comparison, Line
from hausp_bench.study.metrics import INSTRUCTIONS, Metric
from hausp_bench.tables.formats import (
    Table,
    as_columns,
    as_markdown,
    markdown_text,
    number,
    rounded,
)


def _cells(metric: Metric, change: Change) -> Iterator[str]:
    for value in (change.before, change.after):
        yield rounded(value) if metric.decimals is None else number(value, metric.decimals)
    yield number(change.ratio, 4 if metric == INSTRUCTIONS else 3)
    if is_noisy(metric):
        ratio = change.interval
        yield f"[{ratio.low:.3f}, {ratio.high:.3f}]" if change.rise and ratio.bounded else ""


def _row(line: Line) -> list[str]:
    verdicts = [f"REGRESSION: {what}" for what in line.regressions] + line.remarks
    numbers = (cell for each in line.changes.items() for cell in _cells(*each))
    return [line.name, "; ".join(verdicts) or "ok", *numbers]


def _points(count: int) -> str:
    return f"{count} point{'' if count == 1 else 's'}"


def _obstacles(comparison: Comparison) -> list[str]:
    """The particulars that the last line has no room for."""
    obstacles = dict.fromkeys(each.obstacle for each in comparison.unjudged)
    return [f"{reason.capitalize()}: {detail}." for reason, detail in obstacles if detail]


def last_line(comparison: Comparison) -> str:
    left_out = Counter[tuple[str, str]]()
    for each, count in comparison.unjudged.items():
        left_out[each.part and f"{each.part} of ", each.obstacle.reason] += count
    if comparison.regressions:
        verdict = f"Regressions: {len(comparison.regressions)}. Judged"
    else:
        verdict = "No regression in what was judged" if left_out else "No regression. Judged"
    line = f"{verdict}: {comparison.judged} of {_points(comparison.points)}."
    parts = [f"{part}{_points(count)} ({why})" for (part, why), count in left_out.items()]
    return f"{line} Not judged: {'; '.join(parts)}." if parts else line


def show(comparison: Comparison, *, markdown: bool) -> str:
    header = ["point", "verdict"]
    for metric in comparison.lines[0].changes:
        header += [f"{metric.name} before", "after", "ratio"]
        header += ["95% interval"] if is_noisy(metric) else []
    table = Table("", header, list(map(_row, comparison.lines)), words=2)
    closing = [*comparison.notes, *_obstacles(comparison), last_line(comparison)]
    if markdown:
        return "\n\n".join([as_markdown(table), *map(markdown_text, closing)])
    return "\n".join([as_columns(table), "", *closing])
