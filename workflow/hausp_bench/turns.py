"""Measures in this process and in turns, for when drift must fall on all sides alike."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from tqdm import tqdm

from hausp_bench.data.prepare import prepare
from hausp_bench.data.request import request_datasets
from hausp_bench.locks import claim_folder, timing_alone
from hausp_bench.measuring.measure import measure
from hausp_bench.measuring.status import Status
from hausp_bench.plan import make_plan
from hausp_bench.records import as_row, new_record
from hausp_bench.storage import Json


class Side(NamedTuple):
    """One version of the code. Each gets a table of its own."""

    env: dict[str, str]
    columns: Json


def prepared_plan(settings: Json) -> Json:
    claim_folder()
    for request in request_datasets(settings).values():
        prepare(request)
    return make_plan(settings)


def measure_in_turns(plan: Json, sides: Iterable[Side]) -> list[list[Json]]:
    """Each side's rows. Rivals run back to back, and every other round runs backwards."""
    points, tables = plan["points"], [(side, list[Json]()) for side in sides]
    order = sorted(points, key=lambda name: (points[name]["dataset"], points[name]["xi"]))
    turn = [(point, n) for point in order for n in range(len(tables))]
    rounds = [(r, *each) for r in range(1, plan["repeats"] + 1) for each in turn[:: (-1) ** r]]
    failed: dict[tuple[str, int], bool] = defaultdict(bool)
    pairing = "p" + os.urandom(6).hex()
    pace = 0.5 if sys.stderr.isatty() else 30
    for repeat, point, n in tqdm(
        rounds, unit="run", mininterval=pace, maxinterval=pace, leave=False
    ):
        about, (side, rows) = points[point], tables[n]
        if repeat <= about["repeats"] and not failed[point, n]:
            with timing_alone():
                columns, _ = measure(
                    about, plan["miners"][about["miner"]], plan["limits"], side.env
                )
            failed[point, n] = columns["status"] != Status.OK
            record = new_record(plan, point, repeat, columns | side.columns | {"pairing": pairing})
            rows.append(as_row(plan, point, record))
    return [sorted(rows, key=lambda row: (row["dataset"], row["xi"])) for _, rows in tables]
