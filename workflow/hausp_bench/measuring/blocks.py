"""Measures a plan's blocks: one for the workflow's records, or all for several sides at once."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial

from hausp import InputError
from hausp.internal import MINERS, PARAMETERS
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.fingerprints import FileWatch
from hausp_bench.measuring.locks import claim_folder, timing_alone
from hausp_bench.measuring.plan import Plan, Setup, Task, make_plan, measured_with
from hausp_bench.measuring.progress import Launch, OtherBlocks, Progress
from hausp_bench.measuring.records import BlockRuns, Records, as_row, is_unwanted
from hausp_bench.measuring.rounds import PointRuns, measure_block
from hausp_bench.measuring.runner import Runner, Side
from hausp_bench.study.config import Study
from hausp_bench.study.paths import THIS_RUN, data_file
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Run
from hausp_bench.study.storage import note_checksums, save_text, slug


def _compile(points: Iterable[Point]) -> None:
    """Before any limit applies. Even to find that it is done takes time, so a note says so."""
    note = THIS_RUN / f"compiled-on-{slug(platform.node())}.json"
    done = set(map(tuple, json.loads(note.read_bytes()))) if note.is_file() else set()
    lacking = {
        (point.miner, any(PARAMETERS[name].is_gap for name, _ in point.question.parameters))
        for point in points
        if point.miner in MINERS
    } - done
    if lacking:
        from hausp.internal import compile_ahead

        compile_ahead(
            [miner for miner, has_gap in lacking if not has_gap],
            with_gaps=[miner for miner, has_gap in lacking if has_gap],
        )
        save_text(note, json.dumps(list(done | lacking)))


def _watch(plan: Plan, tasks: Sequence[Task]) -> FileWatch:
    """The data and the code that the records' names stand for."""
    points = [task.point for task in tasks]
    data = {data_file(point.dataset): plan.data[point.dataset].sha256 for point in points}
    code = {file: sha for point in points for file, sha in plan.code[point.miner].files.items()}
    return FileWatch(data | code)


def _fill_records(plan: Plan, tasks: Sequence[Task], watch: FileWatch, progress: Progress) -> bool:
    """Stops with False after a run during which a file was touched, and sets that run aside."""
    records = Records(plan.study.outputs)
    with timing_alone(), closing(Runner(plan)) as runner:
        points = [PointRuns(task, runner, records.of(task)) for task in tasks]
        _compile(point.task.point for point in points if not point.runs)
        progress.follow(points)
        for point in measure_block(points):
            if watch.was_touched():
                records.set_aside(point.task, point.runs[-1:])
                return False
            records.keep(point.task, point.runs)
            progress.gained(point)
    return True


def _record(plan: Plan, tasks: Sequence[Task], progress: Progress) -> None:
    """Goes on from the runs on disk. None is kept that other data or code may have made."""
    records, watch = Records(plan.study.outputs), _watch(plan, tasks)
    watch.verify()
    earlier = [run for task in tasks for run in records.of(task)]
    while not _fill_records(plan, tasks, watch, progress):
        watch.verify()  # If the file has been restored, fresh processes go on.
    try:
        watch.verify()
    except InputError:  # Its times did not show when it changed.
        for task in tasks:
            records.remove(task, lambda run: run not in earlier)
        raise


def record_block(setup: Setup, name: str) -> None:
    study, launch = setup.study, Launch.read()
    [first] = (dataset for dataset in study.datasets if name.startswith(f"{slug(dataset)}/"))
    plan, records = Plan.on(measured_with(study, first), setup), Records(study.outputs)
    tasks, remeasure = plan.blocks()[name], launch.remeasure[name]
    for task in tasks:
        records.remove(task, partial(is_unwanted, task=task, remeasure=remeasure))

    progress = Progress(launch.finished())
    _record(plan, tasks, progress)
    progress.finish()
    Launch.add_finished(progress)

    output, files = study.outputs.block(name), tuple(map(records.path, tasks))
    rows = [as_row(plan, t, run) for t in tasks for run in records.of(t)[: t.repeats.max]]
    BlockRuns(records=files, runs=records.with_usual_pace(rows)).save(output)
    note_checksums([output, *files])


def prepared_plan(study: Study) -> Plan:
    """What the workflow's first rules do, for a command that runs without it."""
    claim_folder()
    for request in request_datasets(study).values():
        prepare(request)
    return make_plan(study)


def measure_in_turns(plan: Plan, sides: Sequence[Side]) -> list[list[Run]]:
    """Each side's runs, all made now, so that drift falls on every side alike."""
    pairing, tables = "p" + os.urandom(6).hex(), [list[Run]() for _ in sides]
    others = OtherBlocks(total=len(plan.tasks) * len(sides))
    with timing_alone(), ExitStack() as stack:
        runners = [stack.enter_context(closing(Runner(plan, side))) for side in sides]
        for tasks in plan.blocks().values():
            by_side = [[PointRuns(task, runner) for task in tasks] for runner in runners]
            progress = Progress(others)
            progress.follow(points := [point for own in by_side for point in own])
            for point in measure_block(points):
                progress.gained(point)
            progress.finish()
            others = others.including(len(points), progress.seconds)
            for rows, own in zip(tables, by_side, strict=True):
                rows += (as_row(plan, p.task, r.but(pairing=pairing)) for p in own for r in p.runs)
    return tables
