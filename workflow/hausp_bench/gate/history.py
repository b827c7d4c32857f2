"""`hausp-bench history`: time and counts by commit, as a table, a figure and a few lines."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence

from hausp_bench.analysis.runs_csv import as_csv
from hausp_bench.gate.commit_steps import CommitSteps, MetricStep, steps_of
from hausp_bench.gate.commits import CommitStatus, commits_in, walk
from hausp_bench.gate.history_figure import draw_history
from hausp_bench.gate.sides import Repository
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.stats.estimates import FEWEST_PAIRS
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.storage import save_text
from hausp_bench.tables.formats import markdown_text, number

_HEADER = (
    *("commit", "miner", "metric", "step", "step_low", "step_high"),
    *("total", "total_low", "total_high", "real_step", "points"),
    *("status", "answer_changed", "previous", "machine", "subject"),
)


def _rows(found: CommitSteps, series: Sequence[tuple[str, str]]) -> Iterator[list[object]]:
    """`series` has each miner and metric of the whole history. One that is not known is blank."""
    known = {(each.miner, each.metric.name): each for each in found.steps}
    for miner, metric in series:
        numbers: list[object] = [""] * 6 + [False, 0]
        if each := known.get((miner, metric)):
            numbers = [
                *(number(x, 5) for x in (*each.step, *each.total)),
                each.is_real,
                each.points,
            ]
        about = found.status, miner in found.answers, found.previous.short, found.machine
        yield [found.commit.short, miner, metric, *numbers, *about, found.commit.subject]


def _table(history: Sequence[CommitSteps], miners: Sequence[str]) -> str:
    series = [(miner, SECONDS.name) for miner in miners]
    series += [(each.miner, each.metric.name) for found in history for each in found.steps]
    series = sorted(dict.fromkeys(series), key=lambda each: miners.index(each[0]))
    return as_csv(_HEADER, (row for found in history for row in _rows(found, series)))


def _said(each: MetricStep) -> str:
    step, low, high = (ratio - 1 for ratio in each.step)
    size = f"{step:+.1%} [{low:+.1%}, {high:+.1%}]" if each.metric.paced else f"{step:+.2%}"
    total = f" (total {each.total.value - 1:+.1%})" if each.total.value > 0 else ""
    return f"{each.metric.name} {size}{total}"


def what_changed(found: CommitSteps) -> str:
    """Empty if the commit did nothing that a reader needs to know of."""
    if found.status != CommitStatus.MEASURED:
        return "; ".join([f"{found.status}, so it is skipped", *found.failures.values()])
    parts = []
    for miner in dict.fromkeys([*(each.miner for each in found.steps), *found.failures]):
        events = [own[miner] for own in (found.answers, found.failures) if miner in own]
        events += [_said(each) for each in found.steps if each.miner == miner and each.is_real]
        parts += [f"{miner}: {', '.join(events)}"] if events else []
    return "; ".join(parts)


def _line(found: CommitSteps, change: str, *, markdown: bool) -> str:
    commit = found.commit
    if markdown:
        return f"- `{commit.short}` {markdown_text(f'{commit.subject} -- {change}')}"
    return f"{commit.short} {commit.subject} -- {change}"


def _cautions(history: Sequence[CommitSteps]) -> Iterator[str]:
    times = [each for found in history for each in found.steps if each.metric == SECONDS]
    if any(each.points and not each.step.bounded for each in times):
        yield f"with under {FEWEST_PAIRS} repeats, no step in time or memory can be told from noise"
    for found in history:
        yield from (f"no count is judged for {found.commit.short}: {t}" for t in found.obstacles)


def show_history(span: str, preset: str | None, limits: Tolerances, *, markdown: bool) -> None:
    """Prints each commit's line as soon as it is known. Then writes the table and the figure."""
    repository = Repository.here(preset)
    study, (start, *later) = repository.study, commits_in(repository.top, span)
    history = []
    for visit in walk(repository, start, later):
        history.append(found := steps_of(visit, limits))
        if change := what_changed(found):
            print(_line(found, change, markdown=markdown), flush=True)
    table = study.outputs.results / "history.csv"
    save_text(table, _table(history, repository.miners))
    draw_history(study, start, history)
    for caution in _cautions(history):
        print(f"note: {caution}", file=sys.stderr)
    print(
        f"{len(history)} of {len(later)} commits changed the code; wrote {table} and "
        f"{study.outputs.figures / 'history.png'}",
        file=sys.stderr,
    )
