"""Which measured points an edit of the config would take out of the figures."""

import pytest

from dataset_helpers import get_all
from hausp_bench.measuring.forecast import dropped_lines, dropped_points
from hausp_bench.study.load import load_study
from naive import spmf
from samples import WORKED_EXAMPLE, made_up_runs, write_config

SHOWN = [
    {"dataset": dataset, "miner": miner, "xi": xi, "experiments": "all"}
    for dataset in "AB"
    for miner in ("hausp-pg-published", "surplus")
    for xi in ("10%", "20%")
]
REFERENCE_RUN = {"miner": "husp-sp", "xi": "10%"}
BOTH = {"A": ["10%", "20%"], "B": ["10%", "20%"]}


@pytest.mark.parametrize(
    ("thresholds", "miners", "counts"),
    [
        (BOTH, 2, []),
        (BOTH | {"A": ["5%", "10%", "20%"]}, 2, []),
        (BOTH | {"A": ["5%"]}, 2, ["4 measured points on A"]),
        (BOTH | {"A": "auto"}, 2, []),
        ({"A": ["10%"]}, 2, ["2 measured points on A", "4 measured points on B"]),
        # `surplus` is still run to check the answers, but is in no figure.
        (BOTH, 1, ["2 measured points on A", "2 measured points on B"]),
    ],
)
def test_dropped_points_are_counted_by_dataset(folder, save, thresholds, miners, counts):
    save(spmf(WORKED_EXAMPLE), "d.txt")
    get_all({name: {"path": "d.txt"} for name in "AB"})
    datasets = {name: {"path": "d.txt", "xi": xi} for name, xi in thresholds.items()}
    write_config(datasets, ["hausp-pg-published", "surplus"][:miners])
    dropped = dropped_points(load_study("paper"), made_up_runs([*SHOWN, REFERENCE_RUN]))
    assert [line.partition(",")[0] for line in dropped_lines(dropped)] == counts
