"""Any metric in a table."""

import pytest

from hausp_bench.analysis.grid import Grid, grids
from hausp_bench.tables.comparisons import metric_table, speedups
from hausp_bench.tables.formats import Best, as_latex
from hausp_bench.tables.summary import dataset_utilities, summary
from studies import AWKWARD, results_of

pytestmark = pytest.mark.usefixtures("folder")

COUNTER = {"c": {"command": "c {cut}", "extract": {"joins": "(.*)"}}}
POINTS = [
    {"miner": "c", "parameters": {"cut": "on"}, "extracted": {"joins": 12345678}, "candidates": 30},
    {"miner": "c", "parameters": {"cut": "$_"}, "status": "timeout"},
    {"candidates": 0},
]


@pytest.fixture
def results():
    return results_of(
        POINTS,
        {"sweep": {"cut": ["on", "$_"]}, "labels": {"c cut=on": AWKWARD}},
        miners=COUNTER,
        metrics={"percent": "100 * hit_rate", "hit_rate": "patterns / candidates"},
        style={"axis_labels": {"percent": "Hits (%)"}},
    )


def test_several_metrics_have_a_column_each(results):
    table = metric_table(Grid(results, "e"), ["joins", "percent", "seconds"])
    assert [row[-5:-2] for row in table.rows] == [
        ["12345678", "33.3333", "1.0000"],
        ["", "", ""],
        ["", "", "1.0000"],
    ]
    latex = as_latex(table)
    assert r"Miner & joins & Hits (\%) & Runtime (s)" in latex
    assert r"=\_my \$x\$ \textless{}b\textgreater{} \& \textbackslash{}miner 100\%" in latex
    assert "& 12,345,678 & 33.3 & \\textbf{1.00 $\\pm$0.0\\%}" in latex
    assert r"c, cut = \$\_ & timeout & timeout" in latex


def test_one_metric_has_a_column_for_each_miner_that_could_report_it(results):
    [view] = metric_table(Grid(results, "e"), ["hit_rate"]).views
    assert view.header[2:] == [AWKWARD, "c, cut = $_"]
    assert view.rows == [["A", "1%", "0.333", "timeout"]]


def test_the_summary_has_every_metric(results):
    table = summary(results, grids(results))
    row = dict(zip(table.header, table.rows[0], strict=True))
    assert (row["joins"], row["hit_rate"], row["cpu_seconds"]) == ("12345678", "0.333333", "")


def test_a_table_of_runs_alone_gives_the_datasets_statistics():
    table = dataset_utilities(results_of([{"statistics": '{"mean_utility": 8, "sd_utility": 2}'}]))
    assert (table.rows[0][table.header.index("CV")], table.note) == ("0.25", "")


def best(view):
    return [
        [view.header[n] for n, cell in enumerate(row) if isinstance(cell, Best)]
        for row in view.rows
    ]


def test_a_table_of_times_has_the_best_the_intervals_and_the_figures_notes():
    points = [
        {"miner": "mine", "xi": 0.01, "seconds": 1, "clock": "process"},
        {"miner": "mine", "xi": 0.02, "seconds": 1, "clock": "process", "answer": "differs"},
        {"xi": 0.01, "seconds": 3, "clock": "own", "disturbed": True},
        {"xi": 0.02, "seconds": 3, "clock": "own"},
    ]
    results = results_of(points, {"labels": {"mine": "M"}}, noise=0.05)
    table = metric_table(Grid(results, "e"), ["seconds"])
    [view] = table.views
    assert best(view) == [["M"], ["Surplus"]]
    value, low, high = results.samples[2].typical("seconds")
    assert view.rows[0][3] == f"{value:.2f} ±{high / value - 1:.1%}!"
    assert table.header[-2:] == ["seconds low", "seconds high"]
    assert table.rows[1][-2:] == [f"{low:.4f}", f"{high:.4f}"]
    latex = as_latex(table)
    assert latex.count(r"\textbf{") == 2
    for note in ("start-up included: M.", "for one moment only", "Other load"):
        assert note in latex


def test_four_miners_times_stay_in_one_tabular():
    miners = ("surplus", "hausp-pg", "simehausm", "ehausm")
    points = [{"dataset": "Kosarak10K", "miner": miner, "seconds": 0.005} for miner in miners]
    table = metric_table(Grid(results_of(points, noise=0.2), "e"), ["seconds"])
    assert as_latex(table).count(r"\begin{tabular}") == 1


def test_with_several_metrics_the_best_is_marked_in_each_column():
    points = [{"seconds": 1, "peak_mib": 9}, {"miner": "hausp-pg", "seconds": 2, "peak_mib": 5}]
    [view] = metric_table(Grid(results_of(points), "e"), ["seconds", "peak_mib", "patterns"]).views
    assert best(view) == [["Runtime (s)"], ["Peak memory (MiB)"]]


def test_instructions_are_counts_that_rank_nobody_and_add_no_runs():
    def counted(miner, count):
        return {"miner": miner, "instrument": "valgrind", "extracted": {"instructions": count}}

    points = [{}, {"miner": "mine"}, counted("surplus", 12345678), counted("mine", 5)]
    points += [{"seconds": 99, "discarded": "the study was stopped"}]
    results = results_of(points, count_instructions=True)
    [view] = metric_table(Grid(results, "e"), ["instructions"]).views
    assert view.title == "e: Instructions" and view.rows == [["A", "1%", "12,345,678", "5"]]
    assert best(view) == [[]] and "do not rank speed" in view.note and "moment" not in view.note
    table = summary(results, grids(results))
    row = dict(zip(table.header, table.rows[0], strict=True))
    assert (row["Repeats"], row["Max s"], row["instructions"]) == ("5", "1.0000", "12345678")


@pytest.mark.parametrize(("subject", "ratio"), [(None, "0.2500"), ("surplus", "4.0000")])
def test_the_subject_says_whose_speedups_are_shown(subject, ratio):
    results = results_of([{}, {"miner": "mine", "seconds": 4}], {"subject": subject})
    assert [row[6] for row in speedups(grids(results)).rows] == [ratio]


def test_no_ratio_or_mean_spans_two_machines():
    times = {("P", "surplus"): 1, ("P", "hausp-pg"): 2, ("Q", "surplus"): 4, ("Q", "hausp-pg"): 12}
    times["R", "hausp-pg"] = 100
    points = [
        {"machine": machine, "miner": miner, "seconds": seconds, "xi": xi}
        for (machine, miner), seconds in times.items()
        for xi in (0.01, 0.02)
    ]
    [view] = speedups(grids(results_of(points))).views
    means = {row[0]: row[2].split()[0] for row in view.rows if row[1] == "mean"}
    assert means == {"A, P": "2.00", "A, Q": "3.00", "A, R": "\N{EN DASH}"}
