"""Measures a plan's blocks: one for the workflow's records, or all for several sides in turns."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing

from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.locks import claim_folder, timing_alone
from hausp_bench.measuring.plan import Plan, make_plan
from hausp_bench.measuring.progress import OtherBlocks, Progress
from hausp_bench.measuring.records import Records, as_row
from hausp_bench.measuring.rounds import PointRuns, measure_block
from hausp_bench.measuring.runner import Runner, Side
from hausp_bench.study.config import Study
from hausp_bench.study.runs import Run
from hausp_bench.study.storage import save_text


def _measured(tracks: Sequence[PointRuns], others: OtherBlocks) -> Iterator[PointRuns]:
    datasets = dict.fromkeys(track.task.point.dataset for track in tracks)
    progress = Progress(", ".join(datasets), tracks, others)
    for track in measure_block(tracks):
        yield track
        progress.gained(track)
    progress.finish()


def record_block(plan: Plan, name: str) -> None:
    """Goes on from the runs on disk. At the end, the block's file says how long they all took."""
    outputs, records = plan.study.outputs, Records(plan)
    blocks = plan.blocks(by_question=name not in plan.blocks())
    done = [other for other in blocks if outputs.block(other).is_file()]
    others = OtherBlocks(
        done=sum(len(blocks[other]) for other in done),
        seconds=sum(float(outputs.block(other).read_text() or 0) for other in done),
        waiting=sum(len(tasks) for other, tasks in blocks.items() if other not in (name, *done)),
    )
    with timing_alone(), closing(Runner(plan)) as runner:
        tracks = [PointRuns(task, runner, records.of(task)) for task in blocks[name]]
        for track in _measured(tracks, others):
            records.keep(track.task, track.runs)
    save_text(outputs.block(name), f"{sum(track.spent for track in tracks):.3f}\n")


def prepared_plan(study: Study) -> Plan:
    """What the workflow's first two rules do, for a command that runs without it."""
    claim_folder()
    for request in request_datasets(study).values():
        prepare(request)
    return make_plan(study)


def measure_in_turns(plan: Plan, sides: Sequence[Side]) -> list[list[Run]]:
    """Each side's runs, all made now, so that drift falls on every side alike."""
    pairing, tables = "p" + os.urandom(6).hex(), [list[Run]() for _ in sides]
    others = OtherBlocks(waiting=len(plan.tasks) * len(sides))
    with timing_alone(), ExitStack() as stack:
        runners = [stack.enter_context(closing(Runner(plan, side))) for side in sides]
        for tasks in plan.blocks().values():
            by_side = [[PointRuns(task, runner) for task in tasks] for runner in runners]
            tracks = [track for own in by_side for track in own]
            waiting = others.waiting - len(tracks)
            list(_measured(tracks, others._replace(waiting=waiting)))
            spent = sum(track.spent for track in tracks)
            others = OtherBlocks(others.done + len(tracks), others.seconds + spent, waiting)
            for rows, own in zip(tables, by_side, strict=True):
                rows += (as_row(plan, t.task, r.but(pairing=pairing)) for t in own for r in t.runs)
    return tables
