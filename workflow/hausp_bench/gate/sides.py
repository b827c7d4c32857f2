"""Git revisions as sides: checked out, built, and measured at once with today's harness and data.

In this project's checkout the built-in miners are measured, and elsewhere the study's own.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hausp import InputError
from hausp_bench.analysis.answers import with_answers
from hausp_bench.gate.checkout import check_out, repository_top
from hausp_bench.measuring.blocks import measure_in_turns, prepared_plan
from hausp_bench.measuring.own_miners import build
from hausp_bench.measuring.plan import Plan, Task, with_references
from hausp_bench.measuring.runner import Side
from hausp_bench.study.config import Study
from hausp_bench.study.git import forget_calling_hook
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import Run
from hausp_bench.study.yaml_files import DEFAULT_PRESET

LIBRARY_FOLDER = Path("miners/hausp")


def _precise_enough(task: Task, margin: float) -> Task:
    """A point that stopped at a wider interval than the margin could hide a slowdown."""
    if task.repeats.precision and 0 < margin < task.repeats.precision:
        return task.but(repeats=task.repeats.but(precision=margin))
    return task


class Repository(NamedTuple):
    """The git repository that the current folder is in, and the study to measure it by."""

    top: Path
    study: Study
    is_hausp: bool

    @staticmethod
    def here(preset: str | None) -> Repository:
        forget_calling_hook()
        top = repository_top()
        is_hausp = (top / LIBRARY_FOLDER).is_dir()
        study = load_study(preset or ("gate" if is_hausp else DEFAULT_PRESET))
        if not (is_hausp or study.own_miners):
            raise InputError("the study has no miner of its own, so its revisions cannot differ")
        return Repository(top, study, is_hausp)

    @property
    def miners(self) -> list[str]:
        """The miners that a revision can change."""
        listed = (name for each in self.study.experiments.values() for name in each.miners)
        return [m for m in dict.fromkeys(listed) if self.study.miner(m).built_in == self.is_hausp]

    def side(self, revision: str | None, folder: Path) -> Side:
        """Not built yet. A miner runs as that revision's config says, or else as today's does."""
        commit = check_out(self.top, revision, folder)
        if self.is_hausp:
            if not (folder / LIBRARY_FOLDER).is_dir():
                raise InputError(f"revision {revision or 'HEAD'!r} has no {LIBRARY_FOLDER}")
            path = filter(None, [str(folder / LIBRARY_FOLDER.parent), os.environ.get("PYTHONPATH")])
            return Side(env={"PYTHONPATH": os.pathsep.join(path)}, commit=commit)
        here, miners = folder / Path.cwd().relative_to(self.top), self.study.own_miners
        here.mkdir(parents=True, exist_ok=True)
        with contextlib.chdir(here), contextlib.suppress(InputError):
            miners = miners | load_study(self.study.preset).miners
        return Side(
            here, miners={name: miners[name] for name in self.study.own_miners}, commit=commit
        )

    def plan(self, margin: float) -> Plan:
        """`margin` is the precision that the ratios need, if the study's own is looser."""
        plan = prepared_plan(self.study)
        tasks = [
            _precise_enough(task, margin)
            for task in plan.tasks
            if task.experiments and task.point.miner in self.miners
        ]
        return plan.but(tasks=with_references(self.study, tasks))


def built(side: Side) -> Side:
    for name, miner in side.miners.items():
        build(name, miner, side.folder)
    return side


def measure_sides(plan: Plan, sides: Sequence[Side]) -> list[list[Run]]:
    """Each side's runs with their answers checked, and without those that only did the checking."""
    measured = map(with_answers, measure_in_turns(plan, sides))
    return [[run for run in runs if run.experiments] for runs in measured]
