"""Explains each wrong answer. Records hold only digests, so both miners are run again."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from hausp_bench.analysis.answers import reference_runs, with_answers
from hausp_bench.analysis.differences import describe_difference
from hausp_bench.measuring.collecting import output_of
from hausp_bench.measuring.digest import Output
from hausp_bench.measuring.locks import timing_alone
from hausp_bench.measuring.plan import Plan, Setup
from hausp_bench.measuring.runner import Runner
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Answer, Run, Status
from hausp_bench.study.storage import fingerprint, save_text

#: How often a miner is run in the hope of the answer that it gave before.
ATTEMPTS = 3
#: No further point is run again after this long.
EXPLAINING_SECONDS = 300
_FOUND, _EXPECTED, _DIFFERENCE = "found.txt", "expected.txt", "difference.txt"


class _NotRepeatedError(Exception):
    """A miner that had finished did not when it was run again."""


class _Explainer:
    def __init__(self, plan: Plan, runner: Runner) -> None:
        self._plan, self._runner = plan, runner
        self._tasks = {task.point: task for task in plan.tasks if not task.count_number}
        self._deadline = time.monotonic() + EXPLAINING_SECONDS
        #: Those of the differences that still exist.
        self.folders: set[Path] = set()

    def _again(self, run: Run, copy: Path) -> tuple[Output, str]:
        """With its digest, which is the run's unless the miner's answers vary."""
        for _ in range(ATTEMPTS):
            new = self._runner.take_keeping_answer(self._tasks[run.point], copy)
            if new.status != Status.OK:
                raise _NotRepeatedError(f"{run.miner} ended with {new.status} when run again")
            if new.digest == run.digest:
                break
        return output_of(copy, run.point, self._plan.study.miner(run.miner)), new.digest

    def _compare(self, run: Run, truth: Run, folder: Path) -> str:
        print(f"running {run.point} and {truth.miner} again, to compare", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        found, digest = self._again(run, folder / _FOUND)
        expected, right_digest = self._again(truth, folder / _EXPECTED)
        if digest == right_digest:
            text = f"{_counts(run, truth)}; run again, the two agreed"
        else:
            text = describe_difference(found, expected)
        for side, again in ((run, digest), (truth, right_digest)):
            if side.digest != again:
                text += f"; the answer of {side.miner} varies from run to run"
        return text

    def explain(self, run: Run, truth: Run) -> str:
        if not truth.digest or (not run.digest and run.patterns is not None):
            return f"{_counts(run, truth)} by {truth.miner}; only counts can be compared"
        key = fingerprint(run.digest, truth.digest, truth.miner)[:6]
        folder = self._plan.outputs.wrong_answers / f"{self._tasks[run.point].name}-{key}"
        if not all((folder / name).is_file() for name in (_FOUND, _EXPECTED, _DIFFERENCE)):
            if time.monotonic() > self._deadline:
                return f"{_counts(run, truth)}; there was no time left to run it again"
            try:
                save_text(folder / _DIFFERENCE, self._compare(run, truth, folder))
            except _NotRepeatedError as error:
                return f"{_counts(run, truth)}; {error}"
        self.folders.add(folder)
        text = (folder / _DIFFERENCE).read_text("utf-8")
        return f"{text}; its output and that of {truth.miner} are in {folder}/"


def _counts(run: Run, truth: Run) -> str:
    return f"{run.patterns or 0:,} patterns, expected {truth.patterns or 0:,}"


def with_explained_answers(runs: Sequence[Run], setup: Setup) -> list[Run]:
    """As `with_answers`. Where an exact miner's answer differs, `detail` says how."""
    checked, references = with_answers(runs), reference_runs(runs)
    wrong: dict[Point, Run] = {}
    for recorded, run in zip(runs, checked, strict=True):
        # A run that was known to be wrong when it was recorded has its reason already.
        if run.answer == Answer.DIFFERS != recorded.answer and setup.study.miner(run.miner).exact:
            wrong.setdefault(run.point, run)
    reasons, folders = {}, set()
    if wrong:
        plan = Plan.on({run.dataset for run in wrong.values()}, setup)
        with timing_alone(), closing(Runner(plan)) as runner:
            explainer = _Explainer(plan, runner)
            for run in sorted(wrong.values(), key=lambda run: run.seconds or 0):
                reasons[run.point] = explainer.explain(run, references[run.point])
        folders = explainer.folders
    for folder in set(setup.outputs.wrong_answers.glob("*/*/*/")) - folders:
        shutil.rmtree(folder)
    return [
        run.but(detail="; ".join(filter(None, [reasons[run.point], run.detail])))
        if run.answer == Answer.DIFFERS and run.point in reasons
        else run
        for run in checked
    ]
