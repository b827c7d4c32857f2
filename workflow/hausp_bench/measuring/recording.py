"""Measures one pass of a block into its records, going on from the runs that are on disk."""

from __future__ import annotations

import json
import platform
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext

from hausp import InputError
from hausp.internal import PARAMETERS
from hausp_bench.measuring.edit_watch import EditWatch
from hausp_bench.measuring.locks import timing_alone
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.measuring.progress import Progress
from hausp_bench.measuring.records import Records
from hausp_bench.measuring.rounds import PointRuns, measure_block
from hausp_bench.measuring.runner import Runner
from hausp_bench.study.paths import THIS_RUN
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Instrument
from hausp_bench.study.storage import save_text, slug

#: From the start of one pass of a block to that of the next. The machine's luck lasts about 10 s.
SECONDS_BETWEEN_PASSES = 15


def _compile(points: Iterable[Point]) -> None:
    """Built-in miners' kernels, before any limit applies. A marker file skips the slow check."""
    marker = THIS_RUN / f"compiled-on-{slug(platform.node())}.json"
    done = set(map(tuple, json.loads(marker.read_bytes()))) if marker.is_file() else set()
    lacking = {
        (point.miner, any(PARAMETERS[name].is_gap for name, _ in point.question.parameters))
        for point in points
    } - done
    if lacking:
        from hausp.internal import compile_ahead

        compile_ahead(
            [miner for miner, has_gap in lacking if not has_gap],
            with_gaps=[miner for miner, has_gap in lacking if has_gap],
        )
        save_text(marker, json.dumps(list(done | lacking)))


def _wait_for_pass(last_started: float) -> None:
    """Another node's clock may be ahead."""
    seconds = min(SECONDS_BETWEEN_PASSES, last_started + SECONDS_BETWEEN_PASSES - time.time())
    if seconds > 2:
        print(f"waiting {seconds:.0f} s, so that passes are independent", file=sys.stderr)
    time.sleep(max(0, seconds))


class Recording:
    """No run is kept that other data or code may have made."""

    def __init__(
        self, plan: Plan, tasks: Sequence[Task], pass_number: int, progress: Progress
    ) -> None:
        self._plan, self._tasks, self._pass_number = plan, tasks, pass_number
        self._records, self._progress = Records(plan.outputs), progress

    def _store(self, points: Iterable[PointRuns], watch: EditWatch) -> bool:
        """Store the points' new runs, or set them aside if a file was edited meanwhile."""
        study, points = self._plan.study, list(points)
        own = [each for each in points if not study.miner(each.task.point.miner).built_in]
        was_edited = watch.was_edited(each.run_again for each in own)
        for point in points:
            task = point.task
            if was_edited:
                kept = self._records.of(task)
                self._records.set_aside(task, [run for run in point.runs if run not in kept])
            else:
                if point in own:
                    watch.note_loaded(task.point.miner, point.runner.loaded[task.point.miner])
                self._records.add_discarded(task, point.discarded)
                self._records.keep(task, point.runs)
                point.discarded.clear()
        return not was_edited

    def _fill(self, watch: EditWatch) -> bool:
        """Stops with False after an edit."""
        with closing(Runner(self._plan)) as runner:
            points = [
                PointRuns(task, runner, self._records.of(task), self._pass_number)
                for task in self._tasks
            ]
            self._progress.follow(points)
            unstored: dict[PointRuns, None] = {}
            for point in measure_block(points):
                unstored[point] = None
                if watch.is_due:
                    if not self._store(unstored, watch):
                        return False
                    unstored.clear()
                self._progress.gained(point)
            return not unstored or self._store(unstored, watch)

    def run(self, last_started: float = 0) -> float:
        """`last_started` is when the pass before began to measure. Returns the same of this one."""
        records, study = self._records, self._plan.study
        earlier = {task.name: records.of(task) for task in self._tasks}
        lacking = [t for t in self._tasks if t.lacks_runs(earlier[t.name], self._pass_number)]
        is_timed = self._tasks[0].instrument == Instrument.CLOCK
        if lacking and is_timed:
            _compile(task.point for task in lacking if study.miner(task.point.miner).built_in)
            _wait_for_pass(last_started)
        with timing_alone() if is_timed else nullcontext():
            watch, started = EditWatch(self._plan, self._tasks), time.time()
            watch.verify()
            while not self._fill(watch):
                watch.verify()  # If the file has been restored, fresh processes go on.
        try:
            watch.verify()
        except InputError:  # The content changed but not the times, so set this job's runs aside.
            for task in self._tasks:
                records.remove(
                    task, [run for run in records.of(task) if run not in earlier[task.name]]
                )
            raise
        self._progress.finish()
        return started
