"""Dates and times of day, in the right order or refused."""

from datetime import date
from fractions import Fraction

import pandas as pd
import pytest

import hausp
from hausp.database import arrays
from log_helpers import DATED, HEADER, gaps, order, read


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
        ("Sun Oct 27 02:40:00 CEST+0200 2024", "Sun Oct 27 02:10:00 CET+0100 2024"),
        ("2024-01-01 08:00 IST", "2024-01-03 08:00 CST"),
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
        ("1/2/2024 8:00 PM", "2/1/2024 9:00 AM", "'%d/%m/%Y' or '%m/%d/%Y'"),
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
        ("2024-01-01 08:00 CST", "2024-01-01 09:00 IST", "an unknown time apart"),
        ("2024-01-01 08:00 CST", "2024-01-02 09:00Z", "an unknown time apart"),
        ("2024-01-01 08:00 PST", "2024-01-01 09:00", "some times have a time zone"),
    ],
)
def test_an_order_is_never_guessed(save, one, other, cause):
    with pytest.raises(hausp.InputError, match=cause):
        hausp.read(save(f"{HEADER}1,{one},a,1\n1,{other},b,1\n", "log.csv"))


@pytest.mark.parametrize(
    ("name", "hours"),
    {"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
     "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
     "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8,
     "HST": -10}.items(),
)  # fmt: skip
def test_a_zones_name_stands_for_its_offset(save, name, hours):
    log = save(f"{HEADER}1,2024-01-01 12:00 {name},a,1\n1,2024-01-02 12:00Z,b,1\n", "log.csv")
    assert gaps(hausp.read(log)) == [[(24 + hours) * 3600]]


@pytest.mark.parametrize("form", [None, "%d-%b-%y"])
def test_two_digit_years_run_from_1969_to_2068(save, form):
    log = save(f"{HEADER}1,31-Dec-68,b,1\n1,01-Jan-69,a,1\n", "log.csv")
    database, span = hausp.read(log, date_format=form), date(2068, 12, 31) - date(1969, 1, 1)
    assert (order(database), gaps(database)) == ("a > b", [[span.total_seconds()]])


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


@pytest.mark.parametrize(
    ("earlier", "later", "gap", "unit"),
    [
        ("2024-02-28", "2024-03-01", 2 * 86400, "1s"),
        ("1969-12-31 23:59:59.75", "1970-01-01 00:00:00.5", "0.75", "0.001s"),
        ("2024-01-01T00:00:00.000000001", "2024-01-01T00:00:01", "0.999999999", "0.000000001s"),
        ("2024-10-27 02:30 CEST+0200", "2024-10-27 02:10 CET+0100", 2400, "1s"),
        ("2024-10-27 02:30:00 +0200 CEST", "2024-10-27 02:10:00 +0100 CET", 2400, "1s"),
        ("2024-10-27 02:30 CEST", "2024-10-27 02:10 CET", 2400, "1s"),
        ("2024-10-27 01:30 BST", "2024-10-27 01:10 GMT", 2400, "1s"),
        ("Nov 3, 2024 1:30 AM CDT", "Nov 3, 2024 1:10 AM CST", 2400, "1s"),
        ("Sun Nov 3 01:30:00 PDT 2024", "Sun Nov 3 01:10:00 PST 2024", 2400, "1s"),
        ("2024-01-01 08:00 IST", "2024-01-01 09:00 IST", 3600, "1s"),
        ("2024-01-01 10:00 EST", "2024-01-01 08:00 PST", 3600, "1s"),
        ("2024-01-01 10:00 JST", "2024-01-01 02:00Z", 3600, "1s"),
        ("9:05", "10:00", 3300, "1s"),
        ("-1.5", "2.25", "3.75", "0.01"),
        ("45300", "45310", 10, "1"),
    ],
)
def test_times_are_kept_exactly(save, earlier, later, gap, unit):
    database = hausp.read(save(f'{DATED}1,"{later}",a,1\n1,"{earlier}",b,1\n', "log.csv"))
    assert (order(database), gaps(database)) == ("b > a", [[Fraction(gap)]])
    assert arrays(database).times.unit == unit


@pytest.mark.parametrize(
    ("earlier", "later", "why"),
    [
        ("01/02/2024", "03/05/2024", "--date-format '%d/%m/%Y' or '%m/%d/%Y'"),
        ("20240131", "20240201", "--date-format '%Y%m%d'"),
        ("930131", "930201", "--date-format '%y%m%d'"),
        ("2024-01-01 08:00 IST", "2024-01-03 08:00 CST", "an unknown time apart"),
        ("1024-01-01T00:00:00.000000001", "2024-01-01T00:00:00", "too many digits"),
        ("1", "1" * 30, "too many digits"),
    ],
)
def test_times_that_have_only_an_order_say_why(save, earlier, later, why):
    database = hausp.read(save(f"{DATED}1,{later},a,1\n1,{earlier},b,1\n", "log.csv"))
    assert (order(database), arrays(database).times) == ("b > a", None)
    assert why in arrays(database).why_untimed


@pytest.mark.parametrize(
    ("header", "earlier", "later", "gap"),
    [
        ("Date,Hour", "2024-01-01,9", "2024-01-01,14", 5 * 3600),
        ("Date,Time", "2024-01-01,0830", "2024-01-01,1405", 20100),
        ("Order Date,Order Time", "2024-01-01,5", "2024-01-01,1405", 14 * 3600),
        ("Date,Time", "2024-01-01,9 AM", "2024-01-01,1pm", 4 * 3600),
        ("Date,Time", "2024-01-01,8h30", "2024-01-01,14h00", 19800),
        ("Date,Time", "2024-01-01,23:00 PST", "2024-01-02,01:00 PST", 7200),
        ("Date,Time", "45293,23:00", "45294,01:00", 7200),
        ("Timestamp,Hour", "2024-01-01 09:10,9", "2024-01-01 09:20,", 600),
        ("Date,Time", "2024-01-01,83000", "2024-01-01,140501", None),
        ("Date,Time", "2024-01-01,0.25", "2024-01-01,0.688", None),
        ("Date,Time", "1704067200,9:00", "1704067200,10:00", None),
    ],
)
def test_a_time_of_day_is_added_to_its_day(save, header, earlier, later, gap):
    log = f"{header},item,user,profit\n{later},a,1,1\n{earlier},b,1,1\n"
    database = hausp.read(save(log, "log.csv"))
    assert order(database) == "b > a"
    assert gaps(database) == [[gap]] if gap else "do not add up" in arrays(database).why_untimed


@pytest.mark.parametrize(
    ("numbers", "form"), [([10224, 310124], "%d%m%y"), ([1.11, 31.1], "%d.%m")]
)
def test_a_date_format_reads_dates_that_are_stored_as_numbers(tmp_path, numbers, form):
    frame = pd.DataFrame({"user": 1, "date": numbers, "item": ["a", "b"], "profit": 1})
    frame.to_excel(tmp_path / "log.xlsx", index=False)
    for source in (frame, tmp_path / "log.xlsx"):
        assert gaps(hausp.read(source, date_format=form)) == [[86400]]


def test_durations_count_in_seconds():
    times = pd.to_timedelta(["1min", "90.5s"])
    frame = pd.DataFrame({"user": 1, "time": times, "item": "a", "profit": 1})
    assert gaps(hausp.read(frame)) == [[Fraction("30.5")]]


def test_only_a_column_that_may_be_a_clock_is_used_or_noted(save):
    rows = "1,2024-01-01,14,a,1\n1,2024-01-01,11,b,1\nTotal,,25,,2\n"
    answers = {"Hour": ("b > a", False), "Order Time": ("a b", True), "Lead Time": ("a b", False)}
    for name, answer in answers.items():
        database, warned = read(save(f"user,Order Date,{name},item,profit\n{rows}", "log.csv"))
        assert (order(database), "--clock" in warned) == answer
