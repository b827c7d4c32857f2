"""Samples of one point under unlike conditions are named, and never pooled."""

from pathlib import Path

import pytest

from hausp_bench.analysis.conditions import ConditionNames, joined_tables
from hausp_bench.analysis.runs_csv import write_runs
from hausp_bench.commands.draw import present, redraw
from hausp_bench.report.page import Section
from hausp_bench.stats.samples import samples_of
from hausp_bench.study.paths import Outputs
from samples import made_up_runs
from studies import results_of

PACED = {"timing": "paced", "pace": 1}


def names(runs):
    samples = samples_of(runs)
    return list(map(ConditionNames(samples).of, samples))


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([{}, {"xi": 0.02, "code": "a"} | PACED], ["", ""]),
        ([{"machine": "X, 2 cores"}, {"machine": "X, 8 cores"}], ["2 cores", "8 cores"]),
        ([{"machine": ""}, {}], ["unknown machine", "one"]),
        ([{"code": "a", "clock": "own"}, {}], ["code a", "unknown code"]),
        ([{"clock": "own"}, {"clock": "process"}], ["own clock", "whole process"]),
        ([PACED, {"cores": 2}], ["paced", "timed alone"]),
        ([{"cores": 1}, {"cores": 2}], ["usable cores 1", "usable cores 2"]),
        ([{"data_sha256": "a"}, {"data_sha256": "b", "miner": "m"}], ["data a", "data b"]),
    ],
)
def test_a_name_says_only_what_differs(points, expected):
    assert names(made_up_runs(points)) == expected


def test_two_tables_are_never_pooled_and_one_table_twice_is_one():
    first, second = made_up_runs([{}]), made_up_runs([{"seconds": 4}])
    assert names(joined_tables({"a.csv": first, "b.csv": second})) == ["a.csv", "b.csv"]
    assert joined_tables({"a.csv": first, "copy.csv": first}) == first
    rival = made_up_runs([{"miner": "m"}])
    assert joined_tables({"a.csv": first, "rival.csv": rival}) == first + rival


def test_one_machine_has_the_newest_sample_of_each_point(folder):
    points = [{"machine": "other"}, {"code": "a", "finished": "2"}, {"code": "b", "finished": "1"}]
    kept = results_of([*points, {"xi": 0.02}]).of_one_machine().samples
    assert [(s.first.machine, s.first.code) for s in kept] == [("one", "a"), ("one", "")]


def test_each_machine_keeps_its_own_count_of_instructions():
    counted = {"instrument": "valgrind", "extracted": {"instructions": 5}}
    elsewhere = {"machine": "two", "extracted": {"instructions": 9}}
    runs = made_up_runs([{}, {"machine": "two"}, counted, counted | elsewhere])
    assert [set(sample.values("instructions")) for sample in samples_of(runs)] == [{5}, {9}]


def test_the_papers_section_is_given_one_machine(folder, monkeypatch):
    given = []

    def section(results, source):
        given.extend(sample.first.machine for sample in results.samples)
        return Section("Verdicts", "", {}, {}, "")

    monkeypatch.setattr("hausp_bench.commands.draw.paper_tables", lambda study: ("claims",))
    monkeypatch.setattr("hausp_bench.paper.section.section", section)
    present(results_of([{}, {"machine": "two"}]), folder, outputs := Outputs(folder, folder))
    assert given == ["one"] and "use only the newest runs on one" in outputs.report.read_text()


def test_draw_takes_several_tables(folder):
    tables = {"t": {"metrics": ["seconds"], "miners": ["surplus"]}}
    results_of([{}, {"miner": "mine"}], {"tables": tables})
    paths = [Path("a/runs.csv"), Path("b/runs.csv")]
    for path, seconds in zip(paths, (1, 4), strict=True):
        points = [{"experiments": "e", "seconds": seconds, "miner": m} for m in ("surplus", "mine")]
        write_runs(made_up_runs(points), path)
    redraw(paths, None, Path("out"))
    rows = [line.split(",ok,") for line in Path("out/tables/t.csv").read_text().splitlines()[1:]]
    assert [(where.split('"')[1], rest.split(",")[1]) for where, rest in rows] == [
        ("a/runs.csv, ξ = 1%", "1.0000"),
        ("b/runs.csv, ξ = 1%", "4.0000"),
    ]
    assert Path("out/figures/f.png").is_file()
