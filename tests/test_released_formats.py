"""What users stored with a released version still opens whole. `released/N` has format N."""

import csv
import json
import shutil
from itertools import takewhile
from pathlib import Path

import pandas as pd
import pytest
import yaml

from hausp_bench.analysis.runs_csv import read_runs, write_runs
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import FORMAT, Timing
from samples import BENCH, HAUSP, ROOT, run

RELEASED = ROOT / "tests/released"
FIRST, SECOND = RELEASED / "1", RELEASED / "2"


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def samples(name):
    files = sorted(RELEASED.rglob(name))
    return pytest.mark.parametrize("path", files, ids=[str(f.relative_to(RELEASED)) for f in files])


@samples("runs.csv")
def test_a_table_keeps_every_cell_and_each_column_its_place(folder, path):
    write_runs(read_runs(path), Path("again.csv"))
    before, after = rows(path), rows(Path("again.csv"))
    places = {name: name for name in before[0]}
    for key in ("parameters", "extracted"):
        places |= {name: f"{key}.{name}" for name in before[0] if f"{key}.{name}" in after[0]}
    assert [{name: row[places[name]] for name in places} for row in after] == before
    fixed = list(takewhile(lambda name: name != "parameters", before[0]))
    assert list(after[0])[: len(fixed)] == fixed


def test_a_users_column_is_not_taken_for_a_later_field_of_its_name(folder):
    runs = read_runs(SECOND / "names/runs.csv")
    assert {(each.timing, each.pace, each.statistics) for each in runs} == {("alone", None, "")}
    assert runs[2].parameters == {"timing": "paced", "max_pattern_length": "3"}
    assert runs[2].extracted == {"pace": 2.5, "statistics": 2}
    extracted = {"pace": 2.5, "max_pattern_length": 7}
    runs.append(runs[0].but(timing=Timing.PACED, pace=900, extracted=extracted))
    write_runs(runs, Path("again.csv"))
    assert read_runs(Path("again.csv")) == runs


@samples("config.yaml")
def test_a_config_keeps_its_experiments_and_figures(folder, path):
    shutil.copy(path, folder)
    written, read = yaml.safe_load(path.read_text())["experiments"], load_study("paper").experiments
    assert list(read) == list(written)
    for name, experiment in written.items():
        assert list(read[name].miners) == experiment["miners"]
        assert read[name].figures.keys() >= experiment.get("figures", {}).keys()


@pytest.mark.slow
def test_rows_of_the_published_run_are_drawn_with_its_config(folder):
    shutil.copytree(SECOND / "reference", folder, dirs_exist_ok=True)
    done = run(BENCH, "draw", "runs.csv")
    assert done.returncode == 0, done.stderr
    assert Path("drawn/figures/threads_runtime.pdf").is_file()
    assert len(rows(Path("drawn/summary.csv"))) == len(
        {r.point for r in read_runs(Path("runs.csv"))}
    )


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("version", ["2", "3", "4"])
def test_every_record_is_used_or_listed(folder, version):
    shutil.copytree(RELEASED / version, folder, dirs_exist_ok=True)
    done = run(BENCH, "run")
    assert done.returncode == 0, done.stderr
    tables = [Path("results/paper", name) for name in ("runs.csv", "superseded.csv")]
    kept = {(r["round"], r["seconds"]) for path in tables if path.is_file() for r in rows(path)}
    stored = {(r["round"], r["seconds"]) for r in rows(RELEASED / version / tables[0])}
    assert len(stored) == 4
    assert stored <= kept


def test_the_format_that_is_written_has_a_sample():
    runs = read_runs(RELEASED / f"{FORMAT}/results/paper/runs.csv")
    assert {each.format for each in runs} == {FORMAT}


def test_stats_keep_their_keys(folder):
    run(HAUSP, "mine", FIRST / "example.txt", "--xi", "12%", "--stats", "stats.json")
    before, after = (json.loads((place / "stats.json").read_text()) for place in (FIRST, folder))
    assert before.keys() <= after.keys()
    assert all(before[key] == after[key] for key in ("format", "miner", "xi", "patterns"))
