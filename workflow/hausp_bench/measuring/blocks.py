"""Measures a plan's blocks: as a job of the workflow, without it, or for several sides at once."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import product
from pathlib import Path

from hausp.internal import available_cores
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.locks import claim_folder, timing_alone
from hausp_bench.measuring.plan import Block, Plan, Setup, Task, make_plan, measured_with
from hausp_bench.measuring.progress import Orders, OtherBlocks, Progress
from hausp_bench.measuring.recording import Recording
from hausp_bench.measuring.records import BlockRuns, Records, Remeasure, as_rows
from hausp_bench.measuring.rounds import PointRuns, measure_block
from hausp_bench.measuring.runner import Runner, Side
from hausp_bench.measuring.valgrind import require_valgrind
from hausp_bench.study.config import Study
from hausp_bench.study.paths import Outputs
from hausp_bench.study.runs import Instrument, Run
from hausp_bench.study.storage import note_checksums, slug


def record_pass(setup: Setup, output: Path, name: str, number: int, request: str) -> None:
    """One job of the workflow. The last pass of a block leaves the rows of all."""
    study, orders = setup.study, Orders.read()
    [first] = (dataset for dataset in study.datasets if name.startswith(f"{slug(dataset)}/"))
    plan, records = Plan.on(measured_with(study, first), setup), Records(setup.outputs)
    block, last_started = plan.blocks()[name], 0.0
    if block.instrument == Instrument.VALGRIND:
        require_valgrind()
    if number == 1:
        for task in block.tasks:
            records.remove_unwanted(task, orders.remeasure[name])
    else:
        last_started = BlockRuns.load(block.files(setup.outputs)[number - 2]).started

    progress = Progress(orders.finished(), block.pass_name(number))
    started = Recording(plan, block.tasks, number, progress).run(last_started)
    Orders.add_finished(progress)

    if number < block.passes:
        BlockRuns(request=request, started=started).save(output)
        note_checksums([output])
    else:
        files = tuple(map(records.path, block.tasks))
        BlockRuns(request=request, records=files, runs=records.rows(plan, block.tasks)).save(output)
        note_checksums([output, *files])


def prepared_plan(study: Study) -> Plan:
    """What the workflow's first rules do, for a command that runs without it."""
    claim_folder()
    for request in request_datasets(study).values():
        prepare(request)
    return make_plan(study)


def record_plan(plan: Plan, outputs: Outputs) -> list[Run]:
    """What the workflow's measuring does, into other records. It goes on from any that exist."""
    plan, records = plan.recorded_in(outputs), Records(outputs)
    blocks = plan.blocks().values()
    if any(block.instrument == Instrument.VALGRIND for block in blocks):
        require_valgrind()
    for task in plan.tasks:
        records.remove_unwanted(task, Remeasure.UNFINISHED)
    others = OtherBlocks(total=sum(task.passes_lacking(records.of(task)) for task in plan.tasks))
    started: dict[str, float] = {}
    for number in range(1, plan.study.passes + 1):
        for block in (block for block in blocks if number <= block.passes):
            progress = Progress(others, block.pass_name(number))
            recording = Recording(plan, block.tasks, number, progress)
            started[block.name] = recording.run(started.get(block.name, 0))
            others = others.including(len(progress.points), progress.seconds)
    return [row for block in blocks for row in records.rows(plan, block.tasks)]


def _count(plan: Plan, side: Side, block: Block) -> list[PointRuns]:
    with closing(Runner(plan, side)) as runner:
        return list(measure_block(PointRuns(task, runner) for task in block.tasks))


def _in_one_pass(task: Task) -> Task:
    """The sides' runs are paired, so what the machine does between passes cancels anyway."""
    return task.but(passes=1)


def measure_in_turns(plan: Plan, sides: Sequence[Side]) -> list[list[Run]]:
    """Each side's runs, all made now, so that drift falls on every side alike."""
    plan = plan.but(tasks=tuple(map(_in_one_pass, plan.tasks)))
    timed = [block for block in plan.blocks().values() if block.instrument == Instrument.CLOCK]
    if counted := [block for block in plan.blocks().values() if block not in timed]:
        require_valgrind()
    measured = [list[PointRuns]() for _ in sides]
    others = OtherBlocks(total=sum(len(block.tasks) for block in timed) * len(sides))
    with timing_alone(), ExitStack() as stack:
        runners = [stack.enter_context(closing(Runner(plan, side))) for side in sides]
        for block in timed:
            by_side = [[PointRuns(task, runner) for task in block.tasks] for runner in runners]
            progress = Progress(others)
            progress.follow(points := [point for own in by_side for point in own])
            for point in measure_block(points):
                progress.gained(point)
            progress.finish()
            others = others.including(len(points), progress.seconds)
            for all_own, own in zip(measured, by_side, strict=True):
                all_own += own
        pool = ThreadPoolExecutor(available_cores())
        stack.callback(pool.shutdown, cancel_futures=True)
        jobs = product(zip(sides, measured, strict=True), counted)
        for all_own, job in [
            (own, pool.submit(_count, plan, s, block)) for (s, own), block in jobs
        ]:
            all_own += job.result()
    pairing = "p" + os.urandom(6).hex()
    return [
        [
            row.but(pairing=pairing)
            for p in own
            for row in as_rows(plan, p.task, p.runs, p.discarded)
        ]
        for own in measured
    ]
