"""Event logs from CSV, Parquet and DataFrames, and patterns as CSV and JSON Lines."""

import csv
import gzip
import io
import json
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hausp
import naive
from samples import HAUSP, run

LOG = """customer,date,item,utility
b,2024-02-13,tea,1234.5
a,2024-02-01,tea,2
a,2024-01-20,café,0.25
a,2024-01-20,tea,3
"""
READ = [[{"café": Decimal("0.25"), "tea": 3}, {"tea": 2}], [{"tea": Decimal("1234.5")}]]
EUROPEAN = LOG.replace(",", ";").replace(".", ",")


def dates(*spellings):
    text = LOG
    for old, new in zip(("2024-02-13", "2024-02-01", "2024-01-20"), spellings, strict=True):
        text = text.replace(old, new)
    return text


EXPORTS = {
    "clean": LOG,
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1234", "1.234"),
    "currency": LOG.replace("1234.5", '"$1,234.50"'),
    "tabs": LOG.replace(",", "\t"),
    "title and empty rows": f"sep=;\nSales, 2024;;;\n;;;\n\n{EUROPEAN};;;\n",
    "other headers": LOG.replace("customer,date,item", "Customer ID, Date ,PRODUCT"),
    "joined exports": LOG.replace("a,2024-02", "customer,date,item,utility\na,2024-02"),
    "UTF-16": LOG.replace("\n", "\r\n").encode("utf-16"),
    "byte-order mark": LOG.encode("utf-8-sig"),
    "gzip": gzip.compress(LOG.encode()),
    "day first": dates("13/02/2024", "01/02/2024", "20/01/2024"),
    "month first": dates("2/13/24", "2/1/24", "1/20/24"),
    "month names": dates("13 Feb 2024", "1 Feb 2024", "20 Jan 2024"),
    "zones": dates("2024-02-13T00:00Z", "2024-01-20T09:00-05:00", "2024-01-20T12:00+01:00"),
    "numbers": dates("11", "10", "9"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_exports_read_alike(save, export):
    assert list(hausp.read(save(EXPORTS[export], "log.csv"))) == READ


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (LOG.encode("cp1252"), "line 4: not UTF-8", {"encoding": "cp1252"}),
        (
            dates("03/04/2024", "01/02/2024", "02/01/2024"),
            "day or the month first",
            {"date_format": "%d/%m/%Y"},
        ),
        (LOG.replace("customer", "who"), "no sequence column among 'who'", {"sequence": "who"}),
        (
            LOG.replace("\n", ",late\n").replace("utility,late", "utility,time"),
            "'date' and 'time' could each be",
            {"time": "date"},
        ),
    ],
)
def test_an_ambiguity_is_named_and_an_option_settles_it(save, content, message, options):
    path = save(content, "log.csv")
    with pytest.raises(hausp.InputError, match=message):
        hausp.read(path)
    assert list(hausp.read(path, **options)) == READ


def test_a_lone_separator_is_not_guessed(save):
    path = save("sequence;time;item;utility\n1;1;a;1.234\n", "log.csv")
    with pytest.raises(hausp.InputError, match=r"line 2: '1.234' may have a decimal mark"):
        hausp.read(path)
    assert hausp.read(path, decimal=",").total_utility == 1234
    assert hausp.read(path, decimal=".").total_utility == Decimal("1.234")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,2024-03-01,tea,-1", "negative"),
        ("a,2024-03-01,tea,inf", "not finite"),
        ("a,2024-03-01,tea,lots", "not a number"),
        ("a,2024-03-01,,1", "item is missing"),
        ("a,soon,tea,1", "cannot read the time"),
        ("a,2024-03-01,tea,1,5", "5 fields"),
        ("a,2024-03-01,tea", "3 fields"),
        ("a,2024-03-01,tea,1e30", "64 bits"),
        ("a,2024-03-01,1.23457E+12,1", "a spreadsheet has rounded"),
    ],
)
def test_a_bad_row_gives_its_line(save, row, cause):
    with pytest.raises(hausp.InputError, match=f"log.csv, line 6: .*{cause}"):
        hausp.read(save(LOG + row, "log.csv"), strict=True)


def test_parquet_and_frames(tmp_path):
    frame = pd.read_csv(io.StringIO(LOG), parse_dates=["date"])
    frame.to_parquet(tmp_path / "log.parquet")
    assert list(hausp.read(frame)) == list(hausp.read(tmp_path / "log.parquet")) == READ
    assert list(hausp.read(frame.set_index("customer").astype({"item": "category"}))) == READ
    assert hausp.mine(frame, "50%").to_frame().pattern.tolist() == [(("tea",),)]


@pytest.mark.parametrize("kind", ["float32", "float64", "Float32"])
def test_floats_count_by_their_shortest_spelling(kind):
    frame = pd.DataFrame({"sequence": 1, "time": [1, 2], "item": 7, "utility": [0.1, 0.2]})
    assert hausp.read(frame.astype({"utility": kind})).total_utility == Decimal("0.3")


def test_quantities_and_prices(save):
    expected = [[{"a": Decimal("0.3")}, {"b": 10}]]
    log = save("sequence,time,item,qty,unit price\n1,1,a,3,0.1\n1,2,b,2,5\n", "log.csv")
    assert list(hausp.read(log)) == expected
    bare = save("sequence,time,item,qty\n1,1,a,3\n1,2,b,2\n", "bare.csv")
    assert list(hausp.read(bare, prices=save("item;price\nb;5\na;0,1\n"))) == expected
    with pytest.raises(hausp.InputError, match="line 3: 'b' has no price"):
        hausp.read(bare, prices=pd.DataFrame({"item": ["a"], "price": [1]}))
    with pytest.raises(hausp.InputError, match="line 3: a second price"):
        hausp.read(bare, prices=save("item,price\na,1\na,2\n"))


def test_a_repeated_row_is_added_with_a_warning(save):
    with pytest.warns(hausp.HauspWarning, match="twice at one time"):
        database = hausp.read(save(LOG + "a,2024-01-20,tea,4\n", "log.csv"))
    assert [itemset["tea"] for sequence in database for itemset in sequence][:2] == [7, 2]


def test_names_that_look_alike_are_kept_apart_with_a_warning(save):
    with pytest.warns(hausp.HauspWarning, match=r"'tea' and 'Tea\.'.*line 6"):
        assert len(hausp.read(save(LOG + "a,2024-03-01,Tea.,4\n", "log.csv")).items) == 3


@pytest.mark.slow
@given(database=naive.databases(), data=st.data())
def test_rows_in_any_order_read_back_equal(save, database, data):
    rows = [
        f"{s},{t * 5},{item},{utility}"
        for s, sequence in enumerate(database)
        for t, itemset in enumerate(sequence)
        for item, utility in itemset.items()
    ]
    text = "\n".join(["sequence,time,item,utility", *data.draw(st.permutations(rows))])
    assert list(hausp.read(save(text, "log.csv"))) == database


@pytest.mark.slow
@given(st.lists(st.sampled_from([*'01,,,;"\n-./:ae ', "2024-01-02", "\n1,1,1,1"]), max_size=30))
def test_any_rows_give_a_database_or_an_error(save, recwarn, pieces):
    try:
        database = hausp.read(save("sequence,time,item,utility\n" + "".join(pieces), "log.csv"))
    except hausp.InputError as error:
        assert "log.csv" in str(error)
    else:
        assert naive.total(list(database)) == database.total_utility


@pytest.mark.slow
def test_output_is_safe_in_a_spreadsheet_and_exact_in_json(save, tmp_path):
    log = save("who,time,item,utility\n1,1,=1+1,0.5\n", "log.csv")
    for name in ("out.csv", "out.jsonl"):
        run(HAUSP, "mine", log, "--sequence", "who", "--xi", "1%", "-o", tmp_path / name)
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["pattern"], row["utility"]) == ("'=1+1 -1", "0.5")
    assert json.loads((tmp_path / "out.jsonl").read_text())["pattern"] == [["=1+1"]]
