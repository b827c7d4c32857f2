"""Any metric in a table."""

import pytest

from hausp_bench.analysis.grid import Grid, grids
from hausp_bench.tables.comparisons import metric_table
from hausp_bench.tables.formats import as_latex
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
    assert [row[-3:] for row in table.rows] == [
        ["12345678", "33.3333", "1.0000"],
        ["", "", ""],
        ["", "", "1.0000"],
    ]
    latex = as_latex(table)
    assert r"Miner & joins & Hits (\%) & Runtime (s)" in latex
    assert r"=\_my \$x\$ \textless{}b\textgreater{} \& \textbackslash{}miner 100\%" in latex
    assert "& 12,345,678 & 33.3 & 1.00" in latex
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
