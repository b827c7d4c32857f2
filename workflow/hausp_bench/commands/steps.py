"""What the workflow's rules run: `python -m hausp_bench.commands.steps RULE ARGUMENT... LOG`.

Each step imports what it needs itself, so that it starts quickly.
"""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import psutil

from hausp import HauspError
from hausp.internal import run_command
from hausp_bench.data.prepared import Prepared
from hausp_bench.measuring.plan import Setup
from hausp_bench.measuring.records import BlockRuns, Records
from hausp_bench.study.paths import SETUP, data_record
from hausp_bench.study.runs import STAND_IN, Run
from hausp_bench.study.storage import note_checksums, save_text

if TYPE_CHECKING:
    from hausp_bench.analysis.results import Results

#: Tells the steps of a local run whose end is also theirs.
WORKFLOW_PID = "HAUSP_WORKFLOW_PID"
#: Starts the line in which a step that failed tells its log why.
ERROR = "hausp-bench: error: "


def _results(runs_file: str, *, with_data: bool = False) -> Results:
    from hausp_bench.analysis.results import Results
    from hausp_bench.analysis.runs_csv import read_runs

    study = Setup.load(SETUP).study
    data = {name: Prepared.load(data_record(name)) for name in study.datasets if with_data}
    return Results(study, read_runs(Path(runs_file)), data)


def _gather(
    block_files: Sequence[str], output: Path, checked: Callable[[list[Run]], list[Run]]
) -> list[BlockRuns]:
    from hausp_bench.analysis.runs_csv import write_runs

    blocks = [BlockRuns.load(Path(file)) for file in block_files]
    write_runs(checked([run for block in blocks for run in block.runs]), output)
    note_checksums([output, *map(Path, block_files)])
    return blocks


def dataset(request_json: str) -> None:
    from hausp_bench.data.prepare import prepare
    from hausp_bench.data.sources import Request

    prepare(Request.model_validate_json(request_json))


def measure(output: str, block: str, pass_number: str, request: str) -> None:
    from hausp_bench.measuring.blocks import record_pass

    record_pass(Setup.load(SETUP), Path(output), block, int(pass_number), request)


def experiment(output: str, *block_files: str) -> None:
    from hausp_bench.analysis.answers import with_answers

    _gather(block_files, Path(output), with_answers)


def runs(*block_files: str) -> None:
    from hausp_bench.analysis.runs_csv import write_runs
    from hausp_bench.analysis.wrong_answers import with_explained_answers

    setup = Setup.load(SETUP)
    outputs = setup.outputs
    blocks = _gather(block_files, outputs.runs, lambda runs: with_explained_answers(runs, setup))
    if superseded := list(Records(outputs).other_than(blocks)):
        write_runs(superseded, outputs.results / "superseded.csv")


def figure(runs_file: str, name: str) -> None:
    from hausp_bench.plots.figure import draw_figure

    results = _results(runs_file)
    draw_figure(results, name, folder := results.study.outputs.figures)
    print(f"drew {folder / name}.png and .pdf", file=sys.stderr)


def table(runs_file: str, name: str) -> None:
    from hausp_bench.commands.draw import write_table

    results = _results(runs_file)
    write_table(results, name, results.study.outputs.tables)


def report(runs_file: str) -> None:
    from hausp_bench.commands.draw import present

    results = _results(runs_file, with_data=True)
    present(results, Path(runs_file).parent, results.study.outputs)


def check(runs_file: str) -> None:
    results = _results(runs_file, with_data=True)
    study, problems = results.study, results.problems()
    if stand_ins := [
        name
        for name, data in results.data.items()
        if data.provenance == STAND_IN and not study.datasets[name].of
    ]:
        hint = "the report says how to get them"
        print(f"stand-ins, not the real files: {', '.join(stand_ins)} ({hint})", file=sys.stderr)
    for line in (*(f"warning: {text}" for text in results.cautions()), *problems):
        print(line, file=sys.stderr)
    if problems:
        points = "1 point" if len(problems) == 1 else f"{len(problems)} points"
        raise HauspError(f"a wrong answer or a crash at {points}; see {study.outputs.report}")
    save_text(study.outputs.passed, "passed\n")
    note_checksums([study.outputs.passed, Path(runs_file)])


STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step
    for step in (dataset, measure, experiment, runs, figure, table, report, check)
}


def _end_with_workflow(pid: int) -> None:
    """A step that outlived a killed workflow would stand in the way of the next one."""
    with suppress(psutil.NoSuchProcess):
        workflow = psutil.Process(pid)
        while workflow.is_running() and workflow.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


class _Tee(io.TextIOWrapper):
    """A pipe through `tee` would hide the step's exit code from any shell without `pipefail`."""

    def __init__(self, log: TextIO) -> None:
        super().__init__(sys.stderr.buffer, sys.stderr.encoding, "replace", line_buffering=True)
        self._log = log

    def write(self, text: str) -> int:
        with suppress(OSError):  # The disk may be full, and the console must still say so.
            self._log.write(text)
        return super().write(text)


def main(rule: str, *arguments: str) -> int:
    """Progress goes to the console and to the log. An error goes to the log, if that has room."""
    *given, log = arguments
    sys.stdout = Path(log).open("a", buffering=1, errors="replace")  # noqa: SIM115
    sys.stderr = _Tee(sys.stdout)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The workflow says that it was interrupted.
    if pid := os.environ.get(WORKFLOW_PID):
        threading.Thread(target=_end_with_workflow, args=[int(pid)], daemon=True).start()
    try:
        STEPS[rule](*given)
    except (HauspError, OSError) as error:
        try:
            sys.stdout.write(f"{ERROR}{error}\n")
        except OSError:
            sys.stderr.write(f"{ERROR}{error}\n")
            sys.stdout = sys.stderr  # The log cannot be flushed.
        return 1
    gc.freeze()  # Collecting all modules at the exit would take a fifth as long as importing them.
    return 0


if __name__ == "__main__":
    run_command("hausp-bench", lambda: main(*sys.argv[1:]))
