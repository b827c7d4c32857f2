"""Tables of runs as people and spreadsheets leave them."""

from pathlib import Path

import pandas as pd
import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import read_runs, write_runs
from samples import made_up_runs


def frame(runs):
    write_runs(runs, Path("frame.csv"))
    return pd.read_csv("frame.csv")


def test_a_table_that_a_spreadsheet_saved(save, folder):
    runs = made_up_runs(
        [{"parameters": {"Cut": "0.5", "mode": "=a,b"}, "extracted": {"depth": 2.5}}]
    )
    resaved = frame(runs).to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    assert read_runs(save(resaved)) == read_runs(Path("frame.csv")) == runs


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 99}, "upgrade"), ({"seconds": "fast"}, "seconds"), ({"status": "OK?"}, "status")],
)
def test_a_bad_table_gives_its_line(save, folder, change, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_runs(save(frame(made_up_runs([{}])).assign(**change).to_csv(index=False)))
