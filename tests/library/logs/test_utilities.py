"""Rows that are left out, and returns."""

from decimal import Decimal

import pytest

import hausp
from log_helpers import HEADER, read


@pytest.mark.parametrize("word", ["", " ", "NA", " NA", "NULL", "null", "N/A", "\\N", "None"])
@pytest.mark.parametrize("column", range(4))
def test_a_row_with_a_missing_cell_is_left_out(save, word, column):
    cells = ["1", "2", "b", "3"]
    cells[column] = word
    path = save(f"{HEADER}1,1,a,5\n{','.join(cells)}\n", "log.csv")
    database, warned = read(path)
    assert list(database) == [[{"a": 5}]]
    assert f"(utility {0 if column == 3 else 3}, at line 3)" in warned
    with pytest.raises(hausp.InputError, match=r"line 3: the \w+ is missing"):
        hausp.read(path, strict=True)


def test_a_file_that_would_lose_all_its_rows_is_refused(save):
    with pytest.raises(hausp.InputError, match=r"line 2: .* no row would be left"):
        hausp.read(save(f"{HEADER},1,a,1\n1,2,,1\n", "log.csv"))


def test_a_file_whose_rows_are_mostly_negative_is_refused(save):
    with pytest.raises(hausp.InputError, match=r"line 2: .* 2 of the 3 rows would be left out"):
        hausp.read(save(f"{HEADER}1,1,a,-1\n1,2,a,-1\n1,3,a,1\n", "log.csv"))


def test_two_negative_factors_are_no_sale(save):
    log = save("user,time,item,qty,price\n1,1,a,1,2\n1,2,b,-1,-3\n", "log.csv")
    assert list(read(log)[0]) == [[{"a": 2}]]


def test_a_return_undoes_the_latest_earlier_purchases_at_their_prices(save):
    rows = ["1,1,a,2,10", "1,2,a,3,7", "1,3,a,-4,1", "1,4,a,1,5", "2,0,a,1,1", "2,1,b,2,1"]
    rows += ["2,1,b,-1,1", "3,1,c,1,1", "3,2,c,-3,2"]
    log = save("\n".join(["user,time,item,qty,price", *reversed(rows)]), "log.csv")
    database, warned = read(log, returns="net")
    assert list(database) == [[{"a": 10}, {"a": 5}], [{"a": 1}, {"b": 1}]]
    assert (database.ids, database.items) == ([1, 2], ["a", "b"])
    assert "(utility -4, at line 2)" in warned


def test_a_third_is_rounded_only_if_the_total_would_not_fit(save):
    database, warned = read(save(f"{HEADER}1,1,a,{1 / 3}\n1,2,b,5000\n", "log.csv"))
    shorter = save(f"{HEADER}1,1,a,{1 / 3}\n1,2,b,5000000\n1,3,c,0.00012345678901\n", "more.csv")
    assert read(shorter)[0].total_utility == Decimal("5000000.33345679")
    assert database.total_utility == Decimal("5000.333333333")
    assert "rounded to 9 decimals (once, at line 2)" in warned


def test_a_quantity_without_a_price_and_counts(save):
    log = save("user,time,item,units\n1,1,a,3\n1,2,b,2\n", "log.csv")
    assert hausp.read(log, quantity="units").total_utility == 5
    assert hausp.read(log, count=True, prices=save("item,price\na,10\nb,1\n")).total_utility == 11
