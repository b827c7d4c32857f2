"""Dates and times of day, in the right order or refused."""

import pytest

import hausp
from log_helpers import HEADER, order, read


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
