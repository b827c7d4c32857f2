"""The tables and the report."""

import csv
import html
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hausp_bench.analysis.results import Results
from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.report.page import TABLES, Caption, Section, render, write_report
from hausp_bench.stats.samples import ratio
from hausp_bench.study.load import load_study
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.paths import Outputs
from hausp_bench.tables.formats import Table
from samples import ROOT, run
from studies import AWKWARD, results_of

pytestmark = pytest.mark.usefixtures("folder")

PG = BUILT_IN["hausp-pg"].label
HERE = Outputs(Path(), Path())
THREE_MINERS = [
    {"dataset": dataset, "miner": miner, "xi": xi, "seconds": seconds}
    for dataset in ("A", "B_#1")
    for miner, seconds in (("hausp-pg", 2), ("simehausm", 6), ("mine", 1))
    for xi in (0.01, 0.02)
]


def report(*arguments, **options):
    """The page's text, with one space between its parts."""
    write_report(results_of(*arguments, **options), HERE, [])
    return page()


def page():
    body = HERE.report.read_text().partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def rows(name):
    return list(csv.DictReader(Path(f"{name}.csv").read_text().splitlines()))


def test_the_report_is_about_the_users_study():
    text = report(THREE_MINERS, title="Mine <i>")
    assert text.startswith("Mine <i>")
    assert f"{AWKWARD} is fastest on every dataset" in text
    assert f"A {AWKWARD} {PG} 2.00 [2.00, 2.00] 2 of 2" in text
    assert "paper" not in text and "<b>" not in HERE.report.read_text()


def test_speedups_are_of_the_users_miner_with_the_intervals_of_the_statistics():
    results = results_of(THREE_MINERS, {"labels": {"simehausm": "Sim"}}, noise=0.1)
    write_report(results, HERE, [])
    row = rows("speedup")[1]
    assert [row[key] for key in ("Dataset", "Setting", "Against")] == ["A", "ξ = 1%", "Sim"]
    assert row["Miner"] == f"'{AWKWARD}", "a spreadsheet must not run it"
    expected = ratio([(results.samples[2], results.samples[4])])
    found = [float(row[key]) for key in ("Speed-up", "Low", "High")]
    assert found == pytest.approx(expected, abs=1e-4) and 5 < found[0] < 7
    assert "{:.2f} {{[}}{:.2f}, {:.2f}{{]}}".format(*expected) in Path("speedup.tex").read_text()


@pytest.mark.parametrize(
    ("rival", "repeats", "cell", "note"),
    [
        ({"status": "timeout"}, 5, "> 10.0", "a bound"),
        ({"status": "timeout"}, 1, "> 10.0", "a bound"),
        ({"status": "memory"}, 5, "memory limit", ""),
        ({"round": "later"}, 5, "1.00 [1.00, 1.00]†", "Not measured in turns"),
        ({"clock": "process"}, 5, "1.00 [1.00, 1.00]‡", "whole process"),
        ({"measure": "total"}, 5, "1.00 [1.00, 1.00]§", "total utility"),
        ({"answer": "differs"}, 5, "1.00 [1.00, 1.00]*", "differs from the exact"),
    ],
)
def test_a_ratio_says_what_qualifies_it(rival, repeats, cell, note):
    text = report([{"clock": "own"}, {"miner": "hausp-pg"} | rival], repeats=repeats)
    table = text.partition("speed-up of Surplus")[2].partition("Download")[0]
    assert f"1% {cell} Each" in table and note in table


def test_timeouts_on_both_sides_give_no_mean():
    points = [{"miner": m, "xi": xi} for m in ("surplus", "hausp-pg") for xi in (0.01, 0.02)]
    points[0]["status"] = points[3]["status"] = "timeout"
    assert "1% < 0.100 2% > 10.0 mean \N{EN DASH}" in report(points)


def test_a_lead_within_the_noise_is_not_a_win():
    assert "No miner is clearly fastest on A" in report([{}, {"miner": "hausp-pg"}], noise=0.2)


def test_a_lead_in_single_runs_is_neither_a_win_nor_a_tie():
    text = report([{}, {"miner": "hausp-pg", "seconds": 5}], repeats=1)
    assert "Surplus is ahead, with too few repeats to be sure, on A" in text


def test_a_wrong_miner_is_named_first_and_never_wins():
    points = [p | {"answer": "differs"} if p["miner"] == "mine" else p for p in THREE_MINERS]
    text = report([*points, {"xi": 0.005, "miner": "simehausm", "status": "timeout"}])
    order = [
        "Did not finish: 1 (timeout)",
        "mine: WRONG",
        f"{PG} is fastest",
        "Provenance Wh",
        "A SimEHAUSM timeout ξ = 0.5%",
    ]
    assert sorted(order, key=text.index) == order


def test_doubts_are_named():
    points = [
        {"precision": 0.001, "disturbed": True},
        {"xi": 0.02, "precision": 0.9, "machine": "2"},
    ]
    text = report(points, noise=0.1)
    assert re.search(r"Reached A Surplus ξ = 1%, one 5 0.1% \d+\.\d%$", text)
    for doubt in ("machine was busy", "are unchecked", "unlike machines"):
        assert doubt in text.partition("Download")[0]


def test_stand_ins_are_named_with_their_kind():
    text = report([{"provenance": "stand-in", "source": "relative", "origin": "a sample"}])
    assert "stands in for: A. A: made from a related file (a sample)." in text


def test_counts_leave_out_the_reference_miner_and_miners_that_do_not_count():
    points = [{"miner": "mine", "candidates": None, "patterns": 1234}, {"miner": "hausp-pg"}]
    report([*points, {"experiments": ""}], {"labels": {"mine": "M"}})
    found = [(row["Miner"], row["Patterns"]) for row in rows("pattern_counts")]
    assert found == [("M", "1234"), (PG, "10")]
    assert [row["Miner"] for row in rows("candidate_counts")] == [PG]
    assert r"1\% & 1,234 & 10" in Path("pattern_counts.tex").read_text()
    assert not any("Surplus" in Path(f"{name}.tex").read_text() for name in TABLES)
    assert [row["Miner"] for row in rows("summary")] == ["mine", "hausp-pg", "surplus"]


def test_a_miner_without_the_parameter_is_a_rival_at_all_its_values():
    points = [{"miner": "mine", "parameters": {"n": n}, "seconds": 1 / int(n)} for n in ("10", "2")]
    report([*points, {}], {"sweep": {"n": [2, 10]}, "x": "n"})
    found = [(row["Setting"], row["Speed-up"]) for row in rows("speedup")]
    assert found == [("ξ = 1%, n = 2", "2.0000"), ("ξ = 1%, n = 10", "10.0000")]


def test_a_table_and_a_config_that_have_parted_ways():
    listed = {"datasets": ["A"], "miners": ["surplus"]}
    points = [{}, {"miner": "gone"}, {"dataset": "Gone", "experiments": "old"}]
    text = report(points, listed, experiments={"e": listed, "new": listed})
    assert "2 of the table's points are in no experiment" in text
    assert "no runs for these experiments: new" in text
    assert len(rows("summary")) == 3


def test_a_section_leads_and_the_figures_that_exist_have_captions():
    figures = {"f": ["seconds"], "g": ["patterns"], "h": ["seconds"]}
    results = results_of(THREE_MINERS, {"figures": figures, "title": "Mine"})
    for name in "gh":
        Path(f"{name}.png").write_bytes(b"png")
    extra = {"extra": Table("Extra", ["a"], [["1"]], words=0)}
    captions = {"g": Caption("Figure 1", {"We found": "1 < 2"})}
    write_report(results, HERE, [Section("More", "<p id=own>Lead</p>", extra, captions, "Behind")])
    source = HERE.report.read_text()
    assert "1 &lt; 2" in source and "<p id=own>" in source and source.count("<img") == 2
    order = [
        "More Lead",
        "Figure 1. Mine. Patterns by threshold ξ. g We found 1 < 2",
        "Mine. Runtime by threshold ξ. h Not in the paper",
        "Behind",
        "Who is fastest The fastest",
    ]
    assert sorted(order, key=page().index) == order
    assert rows("extra") == [{"a": "1"}]


def test_a_sections_opening_and_lead_figure_come_before_all_else():
    results = results_of(THREE_MINERS, {"figures": {"f": ["seconds"], "g": ["patterns"]}})
    for name in "fg":
        Path(f"{name}.png").write_bytes(b"png")
    captions = {"f": Caption("Figure 1", {}), "g": Caption("Figure 2", {})}
    write_report(results, HERE, [Section("More", "Grid", {}, captions, "", "Opening", "g")])
    order = ["Opening", "Figure 2.", "More Grid", "Figure 1."]
    assert sorted(order, key=page().index) == order
    assert page().count("Figure 2.") == 1


def test_a_rare_doubt_is_a_footnote():
    points = [{"xi": n / 100, "precision": 0.9} for n in range(1, 31)]
    points[0] |= {"disturbed": True, "precision": 0.0001}
    results = results_of(points, noise=0.1)
    write_report(results, HERE, [])
    top, _, notes = page().rpartition("Notes")
    for doubt in ("slowed 5 of 150 runs", "1 of 30 points missed"):
        assert doubt in notes and doubt not in top and doubt not in " ".join(results.cautions())


def test_the_report_says_which_way_of_timing_was_used():
    paced = {"timing": "paced", "pace": 100, "pacer": "1"}
    assert "machine's speed): all." in report([paced])
    text = report([paced, paced | {"xi": 0.02}, {"miner": "mine"}])
    assert "machine's speed): 2 of the points. Timed alone, by the clock: 1 of the points." in text


def test_the_report_says_when_its_intervals_hold_for_one_moment():
    assert "Bars and intervals hold for one moment only" in report([{}])
    assert "one moment" not in report([{}], passes=3)


def test_the_report_gives_an_own_miners_commands_and_code():
    miners = {"c": {"command": "./c {input} 'a b'", "build": "make c"}}
    text = report([{"miner": "c", "code": "0123abc", "commit": "feed", "format": 4}], miners=miners)
    assert "c ./c {input} 'a b' make c 0123abc" in text and "The study's commit feed" in text


@pytest.mark.slow
def test_the_report_needs_no_matplotlib():
    code = "import sys, hausp_bench.report.page; print('matplotlib' in sys.modules)"
    assert run([sys.executable, "-c", code]).stdout == "False\n"


def reference():
    shutil.copy(ROOT / "config.yaml", ".")
    return Results(load_study("paper"), read_runs(ROOT / "results/reference/runs.csv"))


@pytest.mark.slow
def test_the_reference_summary_is_made_again_from_its_runs():
    results = reference()
    write_report(results, HERE, [])
    stored = rows(ROOT / "results/reference/summary")
    assert rows("summary") == stored


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("study", [lambda: results_of(THREE_MINERS, noise=0.1), reference])
@pytest.mark.slow
def test_tables_fit_a_two_column_article(study):
    write_report(study(), HERE, [])
    inputs = "".join(rf"\input{{{name}}}" for name in TABLES)
    head = r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}"
    Path("paper.tex").write_text(rf"{head}\begin{{document}}{inputs}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


@pytest.mark.parametrize(
    ("message", "shown"),
    [("more `passes` of <b>", "More <code>passes</code> of &lt;b&gt;."), ("a`<b", "A`&lt;b.")],
)
def test_backticks_in_a_message_mark_code(save, message, shown):
    template = save('{% from "macros.html" import sentence %}{{ sentence(message) }}')
    assert render(template, message=message) == shown
