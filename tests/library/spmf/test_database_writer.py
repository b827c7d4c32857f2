"""A database that is written as SPMF reads back the same."""

from fractions import Fraction

import numpy as np
import pytest

import hausp
from hausp.database import arrays
from hausp.spmf.database_writer import entries_of, write_spmf
from log_helpers import HEADER, gaps


@pytest.mark.parametrize(
    ("times", "unit"),
    [(("1969-12-31 23:59:59", "1970-01-01 00:00:01.5"), "0.001s"), ((-1, 1.5), "0.1")],
)
def test_times_survive_only_if_they_are_asked_for(save, tmp_path, times, unit):
    rows = "1,{0},1,4\n1,{0},2,1\n1,{1},1,2\n2,{1},2,3\n".format(*times)
    database, path = hausp.read(save(HEADER + rows, "log.csv")), tmp_path / "out.txt"
    entries = entries_of(database, timed=True).where(np.arange(4))
    write_spmf([entries], path, arrays(database).times.unit)
    again = hausp.read(path)
    assert list(again) == list(database)
    assert (gaps(again), arrays(again).times.unit) == ([[Fraction("2.5")], []], unit)
    write_spmf([entries_of(database)], path)
    assert path.read_text() == "1[4] 2[1] -1 1[2] -1 -2 SUtility:7\n2[3] -1 -2 SUtility:3\n"
