"""What makes a finished run a failure: a crash, or an exact miner with another answer."""

from __future__ import annotations

import pandas as pd

from hausp_bench.measuring.status import Answer, Status
from hausp_bench.records import name_point
from hausp_bench.storage import Json
from hausp_bench.tables.runs import POINT


def find_problems(runs: pd.DataFrame, miners: Json) -> list[str]:
    exact = runs["miner"].map(lambda name: miners[name]["exact"]).astype(bool)
    bad = runs[(runs["status"] == Status.CRASH) | (exact & (runs["answer"] == Answer.DIFFERS))]
    return [
        f"{name_point(row)}: crashed ({row['detail']})"
        if row["status"] == Status.CRASH
        else f"{name_point(row)}: WRONG; {row['patterns']:,.0f} patterns, not the exact answer"
        for row in bad.drop_duplicates(POINT).to_dict("records")
    ]
