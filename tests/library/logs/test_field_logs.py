"""Logs as shops and tools publish them. `field/` has one small file in each such layout."""

import gzip
import io
import warnings
import zipfile
from datetime import date, time
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import hausp
from samples import HAUSP, run

FIELD = Path(__file__).parents[2] / "field"
HEADER = "customer,time,item,utility\n"
NUMBERED = {"no_header": True, "sequence": 1, "time": 2, "item": 3, "price": 4, "quantity": 5}


def read(source, **options):
    """The database, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        database = hausp.read(source, **options)
    return database, "\n".join(str(warning.message) for warning in caught)


def order(database):
    return " > ".join(" ".join(map(str, itemset)) for itemset in next(iter(database)))


ANSWERS = {
    "clock-only.csv": ({}, "lamp=16, bulb=5, lamp>bulb=21", ""),
    "gmt-offset.csv": ({}, "scarf=6, boots=9, scarf>boots=15", ""),
    "short-year.csv": ({"date_format": "%y-%m-%d"}, "seed=2, spade=7, seed>spade=9", ""),
    "na-customer.csv": (
        {},
        "vase=18",
        "2 rows with a missing 'CustomerID' (utility 90, first at line 3)",
    ),
    "binary-names.parquet": ({}, "nail=2, saw=9, nail>saw=11", ""),
    "spmf-prices.txt": ({"prices": FIELD / "spmf-prices.prices.csv"}, "1=20, 2=9, 1>2=25", ""),
    "blank-cell.csv": ({}, "K1=10.5, K2=9, K1>K2=16", "(utility 9, at line 3)"),
    "negative-row.csv": (
        {},
        "jar=10, lid=5, jar>lid=13",
        "negative quantity (utility -2, at line 3)",
    ),
    "returns.csv": (
        {"returns": "net"},
        "cup=14",
        "no earlier purchase covers (utility -4, at line 7)",
    ),
    "float-noise.csv": ({}, "pen=3.6, chair=1430.5, pen>chair=1434.1", ""),
    "date-and-time.csv": (
        {},
        "roll=2, pie=7, jam=3, roll>pie=9, roll>jam=5, pie>jam=10, roll>pie>jam=12",
        "",
    ),
    "no-header.csv": (NUMBERED, "8001=1200, 8002=900, 8001>8002=1800", ""),
    "no-utility-log.csv": ({"count": True}, "home=2, cart=1, home>cart=2", ""),
    "plain-spmf.txt": ({"count": True}, "7=3, 8=1, 9=2, 8 9=2, 7>8=2, 7>9=4, 7>8 9=3", ""),
    "trailer.txt": ({}, "2=5, 3=10, 2>3=9", "a trailer other than SUtility"),
    "xes-names.csv": ({"utility": "cost"}, "file=11, review=30, file>review=35", ""),
    "parquet-folder.parquet": ({}, "tape=7, glue=5, tape>glue=8", ""),
}


@pytest.mark.parametrize("file", ANSWERS)
def test_each_layout_gives_the_patterns_of_the_definitions(file):
    options, answer, warning = ANSWERS[file]
    database, warned = read(FIELD / file, **options)
    found = {
        ">".join(" ".join(map(str, itemset)) for itemset in pattern.pattern): pattern.utility
        for pattern in hausp.mine(database, "0.1%")
    }
    pairs = (pair.split("=") for pair in answer.split(", "))
    assert found == {pattern: Decimal(utility) for pattern, utility in pairs}
    assert warning in warned
    assert len(warned.splitlines()) == bool(warning)


@pytest.mark.parametrize(
    ("file", "advice"),
    [
        ("short-year.csv", "--date-format '%d-%m-%y' or '%y-%m-%d'"),
        ("no-header.csv", "--no-header"),
        ("no-utility-log.csv", "--count"),
        ("plain-spmf.txt", "--count"),
        ("xes-names.csv", "--utility"),
    ],
)
def test_a_refusal_names_the_flag_that_would_help(file, advice):
    with pytest.raises(hausp.InputError, match=advice):
        hausp.read(FIELD / file)


def test_the_command_takes_switches_and_numbered_columns():
    flags = "--no-header --sequence 1 --time 2 --item 3 --quantity 5 --strict --top-k 1"
    done = run(HAUSP, "mine", FIELD / "no-header.csv", *flags.split())
    assert done.stdout.startswith("8002 -1 #UTIL: 3 "), done.stderr


def test_online_retail_needs_no_option(shared):
    database, warned = read(shared / "datasets/online-retail.csv.gz")
    assert (len(database), len(database.items)) == (4339, 3665)
    assert (database.total_utility, database.ids[0]) == (Decimal("8911407.904"), 12346)
    assert "135,080 rows with a missing" in warned
    assert "8,905 rows with a negative" in warned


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


def test_an_item_can_be_called_na(save):
    frame = pd.DataFrame({"customer": 1, "time": [1], "item": "NA", "utility": 5})
    for database in (
        hausp.read(save(HEADER + '1,1,"NA",5\n', "quoted.csv")),
        hausp.read(save(HEADER + '1, 1, "NA", 5\n', "spaced.csv")),
        hausp.read(save(HEADER + "1,1,NA,5\n", "bare.csv"), missing=""),
        hausp.read(frame),
    ):
        assert list(database) == [[{"NA": 5}]]
    assert read(save(HEADER + "1,1,NA,5\n0,1,a,5\n", "own.csv"), missing="?, 0")[0].ids == [1]


@pytest.mark.parametrize("rows", [",1,a,1\n,2,a,1\n", "1,1,a,-1\n,2,a,1\n"])
def test_a_file_that_would_lose_most_rows_is_refused(save, rows):
    with pytest.raises(hausp.InputError, match=r"line 2: .* 2 of the 3 rows would be left out"):
        hausp.read(save(f"{HEADER}{rows}1,3,a,1\n", "log.csv"))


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


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0.010000000000005116", "0.01"),
        ("1.8e-15", "0"),
        ("-3.552713678800501e-15", "0"),
        ("123456789.10000001", "123456789.1"),
        ("3.299999952316284", "3.3"),
        ("3.299999999999999822e+00", "3.3"),
        ("0.000000000001", None),
        ("0.123456789012345", None),
        ("123456789.000001", None),
        ("1.000000000000000001", None),
    ],
)
def test_noise_is_dropped_and_meant_decimals_are_kept(save, written, meant):
    log = save(f"{HEADER}1,1,a,{written}\n1,2,b,2\n", "log.csv")
    assert hausp.read(log).total_utility == 2 + Decimal(meant or written)
    spmf = save(f"1[{written.lstrip('-')}] -1 2[2] -1 -2\n")
    assert hausp.read(spmf).total_utility == 2 + Decimal(meant or written)


@pytest.mark.parametrize("kind", ["float32", "float32[pyarrow]", "float64[pyarrow]"])
def test_a_product_of_floats_has_no_noise(kind):
    utility = pd.Series([1.1, 0.1, 4.35], dtype=kind) * pd.Series([3, 3, 100], dtype=kind)
    frame = pd.DataFrame({"user": 1, "time": [1, 2, 3], "item": "a", "utility": utility})
    assert hausp.read(frame).total_utility == Decimal("438.6")


def test_a_frame_may_have_types_that_arrow_lacks():
    frame = pd.DataFrame({"user": 1, "time": pd.PeriodIndex(["2024-02", "2024-01"], freq="M")})
    frame = frame.assign(item=pd.cut([1, 9], [0, 5, 10]), utility=pd.arrays.SparseArray([0, 1]))
    assert list(hausp.read(frame)) == [[{"(5, 10]": 1}, {"(0, 5]": 0}]]


def test_a_third_is_rounded_only_if_the_total_would_not_fit(save):
    database, warned = read(save(f"{HEADER}1,1,a,{1 / 3}\n1,2,b,5000\n", "log.csv"))
    shorter = save(f"{HEADER}1,1,a,{1 / 3}\n1,2,b,5000000\n1,3,c,0.00012345678901\n", "more.csv")
    assert read(shorter)[0].total_utility == Decimal("5000000.33345679")
    assert database.total_utility == Decimal("5000.333333333")
    assert "rounded to 9 decimals (once, at line 2)" in warned


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("12/1/2010 12:26 AM", "12/1/2010 8:26 AM"),
        ("12/1/2010 12:26 PM", "12/1/2010 1:05 p.m."),
        ("30 Nov 2010", "01 Dec 2010"),
        ("31-JAN-24", "01-FEB-24"),
        ("Dec 31st, 1999", "January 1, 2000"),
        ("02.01.2024", "01.02.2024"),
        ("10/Oct/2000:13:55:36 +0200", "10/Oct/2000:13:00:00 -0700"),
        ("2024-10-27 02:40 UTC+2", "2024-10-27 02:10 UTC+1"),
        ("Oct 27 2024 02:40:00 GMT+0200 (CEST)", "Oct 27 2024 02:10:00 GMT+0100 (CET)"),
        ("Sun Oct 27 02:40:00 GMT+02:00 2024", "Sun Oct 27 02:10:00 GMT+01:00 2024"),
        ("2024-01-01T00:00:00.000000001", "2024-01-01T00:00:00.000000002"),
        ("23:00 31/01/2024", "08:00 01/02/2024"),
        ("13/1/2024 9am", "13/1/2024 1pm"),
        ("2024年9月30日", "2024年10月1日"),
        ("20231231", "20240101"),
        ("20231231 235959", "20240101 000000"),
        ("2023-12", "2024-01"),
        ("9:05", "10:00"),
        ("1600000000.0000001", "1600000000.0000002"),
        ("1600000000000000001", "1600000000000000002"),
    ],
)
def test_times_are_put_in_order(save, earlier, later):
    assert (
        order(hausp.read(save(f'{HEADER}1,"{later}",a,1\n1,"{earlier}",b,1\n', "log.csv")))
        == "b > a"
    )


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        ("1/2/2024 8:00 PM", "2/1/2024 9:00 AM", "'%d/%m/%Y %I:%M %p' or '%m/%d/%Y %I:%M %p'"),
        ("08:00 01/02/2024", "08:00 02/01/2024", "the day or the month first"),
        ("24/01/31", "24/02/01", "the day or the year first"),
        ("01 02 2024", "02 01 2024", "the day or the month first"),
        ("010224 10:00", "020124 10:00", "--date-format"),
        ("31012024", "01022024", "ends in its year"),
        ("12.2023", "01.2024", "ends in its year"),
        ("13/01/2024", "01/13/2024", "no one order"),
        ("2023-02-28", "2023-02-29", "cannot read the time '2023-02-29'"),
        ("2024-01-01", "08:00", "some times have a date"),
        ("2024-01-01 08:00", "2024-01-01 08:00Z", "some times have a time zone"),
        ("2024-01-01 08:00 CST", "2024-01-01 09:00 CST", "cannot read the time"),
    ],
)
def test_an_order_is_never_guessed(save, one, other, cause):
    with pytest.raises(hausp.InputError, match=cause):
        hausp.read(save(f"{HEADER}1,{one},a,1\n1,{other},b,1\n", "log.csv"))


def test_days_and_clocks(save):
    def log(header, days=("2024-01-02", "2024-01-01", "2024-01-01")):
        rows = zip(days, ("7:00", "16:00", "9:30"), "abc", strict=True)
        return save(
            "\n".join([f"{header},item,user,profit", *(f"{d},{c},{i},1,1" for d, c, i in rows)]),
            "log.csv",
        )

    assert order(hausp.read(log("Datum,Time"))) == "c > b > a"
    assert order(hausp.read(log("Order Date,Order Time"))) == "c > b > a"
    assert order(hausp.read(log("Date,Time"), time="Time")) == "c > b > a"
    assert order(hausp.read(log("Date,Time", ("45294", "45293", "45293")))) == "c > b > a"
    assert order(read(log("Date,Handling Time"))[0]) == "b c > a"
    with pytest.raises(
        hausp.InputError, match="--time 'Sale Date' --clock 'Time', or use it alone"
    ):
        hausp.read(save("user,Sale Date,Time,item,profit\n1,2024-01-01,1631,a,1\n", "till.csv"))
    database, warned = read(log("Date,Time"), time="Date")
    assert order(database) == "b c > a"
    assert "--clock 'Time'" in warned
    with pytest.raises(hausp.InputError, match="--time 'Day' --clock 'Time'"):
        hausp.read(log("Day,Time", "211"))
    assert order(hausp.read(log("Day,Time", "211"), time="Day", clock="Time")) == "c > b > a"


def test_a_quantity_without_a_price_and_counts(save):
    log = save("user,time,item,units\n1,1,a,3\n1,2,b,2\n", "log.csv")
    assert hausp.read(log, quantity="units").total_utility == 5
    assert hausp.read(log, count=True, prices=save("item,price\na,10\nb,1\n")).total_utility == 11


def test_without_a_header_an_id_may_look_like_a_remark(save):
    log = save("# orders\n#1001,1,7.0,2,3\n#1002,1,8.0,1,1\n", "log.csv")
    database = hausp.read(log, **NUMBERED)
    assert (database.ids, list(database)) == (["#1001", "#1002"], [[{7: 6}], [{8: 1}]])


def test_labels_keep_items_apart_and_ids_are_the_users(save):
    rows = [
        "b,1,7,1,mug",
        "a,1,7,1,broken?",
        "a,2,7,1,mug",
        "a,3,8,1,mug",
        "a,4,9,1,",
        "a,5,10,1,tea",
    ]
    database = hausp.read(
        save("\n".join(["user,time,item,profit,name", *rows]), "log.csv"), label="name"
    )
    assert database.items == ["mug#7", "mug#8", 9, "tea"]
    assert (database.codes, database.ids) == ([7, 8, 9, 10], ["a", "b"])


@pytest.mark.parametrize(
    ("file", "options", "answer"),
    [
        ("trailer.txt", {"label": "name"}, "--label does not apply to an SPMF file"),
        ("trailer.txt", {"returns": "net"}, "--returns does not apply to an SPMF file"),
        ("returns.csv", {"count": True, "quantity": "Quantity"}, "either --count or --quantity"),
        ("returns.csv", {"count": True, "returns": "net"}, "with --count no row is a return"),
        ("returns.csv", {"returns": "yes"}, "--returns is 'drop' or 'net'"),
        ("returns.csv", {"strict": "no"}, "true or false"),
        ("returns.csv", {"label": "name"}, "no column 'name'"),
        ("returns.csv", {"date_format": "mixed"}, "is no format"),
        ("float-noise.csv", {"sheet": "one"}, "--sheet has no effect"),
        ("binary-names.parquet", {"encoding": "cp1252"}, "--encoding has no effect"),
        ("binary-names.parquet", {"decimal": ","}, "--decimal has no effect"),
        ("binary-names.parquet", {"no_header": True}, "--no-header has no effect"),
    ],
)
def test_no_option_is_silently_ignored(file, options, answer):
    with pytest.raises(
        hausp.HauspWarning if "effect" in answer else hausp.InputError, match=answer
    ):
        hausp.read(FIELD / file, **options)


def test_a_workbook_has_a_title_types_and_several_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "log.xlsx"
    book.active.append(["Notes"])
    for name in ("2023", "2024"):
        sheet = book.create_sheet(name)
        sheet["B3"] = "Sales"
        sheet.append([None, "Customer", "Date", "Time", "Item", "Profit"])
        sheet.append([None, 17, date(2024, 1, 2), time(7), 85123, 1.234])
        sheet.append([None, 17, date(2024, 1, 1), time(16), "tea", "2,5"])
        sheet.append([None, None, date(2024, 1, 1), time(16), "tea", 1])
    book.save(path)
    with pytest.raises(hausp.InputError, match=r"'2023' and '2024' .* --sheet"):
        hausp.read(path)
    database, warned = read(path, sheet=2024)
    assert list(database) == [[{"tea": Decimal("2.5")}, {85123: Decimal("1.234")}]]
    assert "at row 7" in warned


def test_a_zip_archive_must_hold_one_table(save):
    def archive(*names):
        with zipfile.ZipFile(content := io.BytesIO(), "w") as file:
            for name in names:
                file.writestr(name, HEADER + "1,1,a,5\n")
        return save(content.getvalue(), "log.zip")

    assert hausp.read(archive("d/log.csv", "__MACOSX/d/._log.csv", "README.md")).total_utility == 5
    with pytest.raises(hausp.InputError, match=r"'a\.csv', 'b\.csv'; unpack"):
        hausp.read(archive("a.csv", "b.csv"))


def test_a_packed_file_past_the_limit_is_refused_before_any_row_is_kept(save, monkeypatch):
    monkeypatch.setattr("hausp.logs.sources.csv.MAX_TABLE_BYTES", 2**20)
    packed = gzip.compress(f"{HEADER}a,row,with,five,fields\n".encode() + b"1,1,1,1\n" * 2**18)
    with pytest.raises(hausp.InputError, match="larger than the limit"):
        hausp.read(save(packed, "log.csv.gz"))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("odd", ["", "\n\n", '1,1,a,1,"two\nlines"\n', "# a remark\n"])
def test_a_line_number_is_right_after_many_batches(save, monkeypatch, end, odd):
    monkeypatch.setattr("hausp.logs.sources.csv.BATCH_BYTES", 2**15)
    rows = [f"{n % 7},{n},a,1,note\n" + odd * (n % 5000 == 0) for n in range(1, 20_000)]
    text = "".join(["customer,time,item,utility,note\n", *rows])
    for row, cause in (("1,1,a,lots,", "not a number"), ("1,1,a", "3 fields")):
        with pytest.raises(hausp.InputError, match=f"line {len(text.splitlines()) + 1}: .*{cause}"):
            hausp.read(save((text + row).replace("\n", end), "log.csv"))


def test_a_quote_left_open_does_not_swallow_rows(save):
    with pytest.raises(hausp.InputError, match=r"line 2: .*quote left open"):
        hausp.read(save('user,time,item,profit,note\n1,1,a,1,"12 inch\n1,2,b,1,\n', "log.csv"))
