"""What the workflow's rules run: `python -m hausp_bench.commands.steps RULE FILE [ARGUMENT...]`.

Each step imports what it needs itself, so that it starts quickly.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from hausp import HauspError
from hausp.internal import MINERS, run_command
from hausp_bench.measuring.plan import Plan, PlanRequest, make_plan
from hausp_bench.measuring.records import Records, Remeasure
from hausp_bench.study.paths import STATE
from hausp_bench.study.runs import STAND_IN

if TYPE_CHECKING:
    from hausp_bench.analysis.results import Results

#: Tells the steps of a local run whose end is also theirs.
WORKFLOW_PID = "HAUSP_WORKFLOW_PID"
#: Other jobs may go on long after one has failed, so the workflow says these at the very end.
ERRORS = STATE / "errors.txt"


def _results(plan: Plan) -> Results:
    from hausp_bench.analysis.results import Results
    from hausp_bench.analysis.runs_csv import read_runs

    return Results(plan.study, read_runs(plan.study.outputs.runs), plan.data)


def dataset(request: Path) -> None:
    from hausp_bench.data.prepare import prepare
    from hausp_bench.data.sources import Request

    prepare(Request.load(request))


def plan(request: Path, again: str) -> None:
    from hausp.internal import compile_ahead

    made = make_plan(PlanRequest.load(request).study)
    compile_ahead({task.point.miner for task in made.tasks}.intersection(MINERS))
    Records(made).reopen(Remeasure(again))
    made.save(made.study.outputs.plan)


def measure(plan: Path, block: str) -> None:
    from hausp_bench.measuring.blocks import record_block

    record_block(Plan.load(plan), block)


def runs(file: Path) -> None:
    from hausp_bench.analysis.answers import with_answers
    from hausp_bench.analysis.runs_csv import write_runs

    plan = Plan.load(file)
    records, outputs = Records(plan), plan.study.outputs
    if superseded := list(records.superseded()):
        write_runs(superseded, outputs.results / "superseded.csv")
    write_runs(with_answers(list(records.rows())), outputs.runs)


def one_figure(file: Path, name: str) -> None:
    from hausp_bench.plots.figure import draw_figure

    plan = Plan.load(file)
    draw_figure(_results(plan), name, plan.study.outputs.figures)
    print(f"drew {plan.study.outputs.figures / name}.png and .pdf", file=sys.stderr)


def page(file: Path) -> None:
    from hausp_bench.commands.draw import present

    plan = Plan.load(file)
    present(_results(plan), plan.study.outputs.results, plan.study.outputs)


def check(file: Path) -> None:
    from hausp_bench.data.prepare import stand_in_notice

    plan = Plan.load(file)
    results = _results(plan)
    for name, data in plan.data.items():
        if data.provenance == STAND_IN and not plan.study.datasets[name].of:
            print(stand_in_notice(name, data), file=sys.stderr)
    for line in (*(f"warning: {text}" for text in results.cautions()), *results.problems()):
        print(line, file=sys.stderr)
    if count := len(results.problems()):
        points = "1 point" if count == 1 else f"{count} points"
        raise HauspError(f"a wrong answer or a crash at {points}; see {plan.study.outputs.report}")


STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step for step in (dataset, plan, measure, runs, one_figure, page, check)
}


def _end_with_workflow(pid: int) -> None:
    """A step that outlived a killed workflow would stand in the way of the next one."""
    with suppress(psutil.NoSuchProcess):
        workflow = psutil.Process(pid)
        while workflow.is_running() and workflow.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def main(rule: str, file: str, *arguments: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The workflow says that it was interrupted.
    if pid := os.environ.get(WORKFLOW_PID):
        threading.Thread(target=_end_with_workflow, args=[int(pid)], daemon=True).start()
    try:
        STEPS[rule](Path(file), *arguments)
    except HauspError as error:
        with ERRORS.open("a", encoding="utf-8") as errors:
            print(error, file=errors)
        return 1
    return 0


if __name__ == "__main__":
    run_command("hausp-bench", lambda: main(*sys.argv[1:]))
