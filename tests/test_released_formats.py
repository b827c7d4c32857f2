"""What users stored with a released version still opens whole. `released/N` has format N."""

import csv
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from hausp_bench.analysis.runs_csv import read_runs, write_runs
from samples import BENCH, HAUSP, ROOT, run

FIRST, SECOND = ROOT / "tests/released/1", ROOT / "tests/released/2"


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("sample", [FIRST, SECOND], ids=["1", "2"])
def test_a_table_keeps_every_cell(folder, sample):
    write_runs(read_runs(sample / "results/paper/runs.csv"), Path("again.csv"))
    before, after = rows(sample / "results/paper/runs.csv"), rows(Path("again.csv"))
    assert [list(row.items())[: len(before[0])] for row in after] == [
        list(r.items()) for r in before
    ]


def test_a_folder_is_drawn_run_again_and_compared_and_loses_no_record(folder):
    shutil.copytree(FIRST, folder, dirs_exist_ok=True)
    assert run(BENCH, "draw", "results/paper/runs.csv").returncode == 0
    assert Path("drawn/figures/first.pdf").is_file()
    old = {file: file.read_bytes() for file in Path("results/paper/runs").rglob("*.json")}
    done = run(BENCH, "run")
    assert done.returncode == 0, done.stderr
    assert {file: file.read_bytes() for file in old} == old

    records = [r for r in map(json.loads, old.values()) if r["status"] != "skipped"]
    kept = pd.read_csv("results/paper/superseded.csv").set_index(["miner", "repeat"], drop=False)
    assert len(kept) == len(records) == 5
    for record in records:
        row = kept.loc[record["miner"], record["repeat"]]
        for key, value in record.items():
            assert str(row[key]) == str(value) or abs(float(row[key]) - float(value)) < 1e-6

    tables = FIRST / "results/paper/runs.csv", "results/paper/runs.csv"
    assert run(BENCH, "compare", *tables).returncode == 0


def test_every_record_of_the_second_format_is_used_or_listed(folder):
    shutil.copytree(SECOND, folder, dirs_exist_ok=True)
    done = run(BENCH, "run")
    assert done.returncode == 0, done.stderr
    tables = [Path("results/paper", name) for name in ("runs.csv", "superseded.csv")]
    kept = {(r["round"], r["seconds"]) for path in tables if path.is_file() for r in rows(path)}
    stored = {(r["round"], r["seconds"]) for r in rows(SECOND / "results/paper/runs.csv")}
    assert len(stored) == 4
    assert stored <= kept


def test_stats_keep_their_keys(folder):
    run(HAUSP, "mine", FIRST / "example.txt", "--xi", "12%", "--stats", "stats.json")
    before, after = (json.loads((place / "stats.json").read_text()) for place in (FIRST, folder))
    assert before.keys() <= after.keys()
    assert all(before[key] == after[key] for key in ("format", "miner", "xi", "patterns"))
