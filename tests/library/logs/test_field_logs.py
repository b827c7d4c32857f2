"""Logs as shops and tools publish them. `field/` has one small file in each such layout."""

import re
import shlex
from argparse import ArgumentParser
from decimal import Decimal

import pytest

import hausp
from hausp.inputs.options import add_arguments, from_arguments
from log_helpers import DATED, FIELD, HEADER, NUMBERED, order, read
from samples import HAUSP, run

ANSWERS = {
    "line-break.csv": ({}, "Week 2 reading list=4, quiz=6, Week 2 reading list>quiz=10", ""),
    "mostly-no-item.csv": ({}, "sock=3, boot=40, sock>boot=43", "left out 3 rows"),
    "csv-folder": ({}, "tent=30, stove=12, tent>stove=42", ""),
    "events.jsonl": ({}, "kayak=90, paddle=15, kayak>paddle=105", ""),
    "not-set.csv": ({}, "mug=8, cap=5, mug>cap=13", "'(not set)' is a real name, give --missing"),
    "spmf-named.csv": ({"input_format": "spmf"}, "1=4, 2=12, 1>2=13", ""),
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
    "hour-column.csv": ({}, "bun=2, soup=6, bun>soup=8", ""),
    "zone-offset.csv": ({}, "wick=2, candle=9, wick>candle=11", ""),
    "thousands-point.csv": ({}, "screw=60, drill=49.9, screw>drill=109.9", ""),
    "six-digit-date.csv": ({"date_format": "%d%m%y"}, "tent=30, peg=4, tent>peg=34", ""),
    "year-sheets.xlsx": ({"sheet": ["Year 1", "Year 2"]}, "pot=9, lid=4, pot>lid=13", ""),
    "twin-header.xlsx": ({"time": 2}, "pump=12, bell=7, bell>pump=19", ""),
    "spaced-columns.txt": ({"sequence": "customer"}, "disc=12.5, case=3, disc>case=15.5", ""),
    "zone-name.csv": ({}, "comb=3, soap=5, comb>soap=8", ""),
    "currency-letters.csv": ({}, "mate=13, cuia=20, mate>cuia=33", ""),
    "merged-cells.xlsx": (
        {},
        "fork=2, dish=7, cup=3, fork>dish=9, fork>cup=5, dish>cup=10, fork>dish>cup=12",
        "",
    ),
    "noted-prices.txt": (
        {"prices": FIELD / "noted-prices.prices.txt"},
        "3=10, 8=30, 3 8=40, 3>3=15, 8>3=35, 3 8>3=45",
        "",
    ),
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
        ("spmf-named.csv", "--input-format spmf"),
        ("local-dates.csv", "only the English names"),
        ("serial-among-dates.xlsx", "row 2: cannot read the time '45300'; .* format its cell"),
        ("bare-formulas.xlsx", "cell D2 of s: its formulas have no stored values"),
    ],
)
def test_a_refusal_names_the_flag_that_would_help(file, advice):
    with pytest.raises(hausp.InputError, match=advice):
        hausp.read(FIELD / file)


def test_rounded_times_are_warned_of():
    assert "'1.70512E+12' are rounded" in read(FIELD / "rounded-time.csv", count=True)[1]


def read_by_flags(path, flags):
    add_arguments(parser := ArgumentParser())
    return read(path, **from_arguments(parser.parse_args([str(path), *flags])))


TILL = "user,Sale Date,Time,item,profit\n1,2024-01-01,1631,b,1\n1,2024-01-01,905,a,1\n"


@pytest.mark.parametrize(
    ("source", "answer"),
    [
        ("six-digit-date.csv", "tent > peg"),
        ("year-sheets.xlsx", "pot > lid"),
        ("twin-header.xlsx", "bell > pump"),
        ("spaced-columns.txt", "disc > case"),
        ("plain-spmf.txt", "7 > 8 9"),
        (TILL, "a > b"),
        (TILL.replace("Sale Date,Time", "Date,Till Time"), "a > b"),
        (f"{HEADER}1,1022024,b,1\n1,31012024,a,1\n", "a > b"),
        (f"{HEADER}1,01.2024,b,1\n1,12.2023,a,1\n", "a > b"),
        (f"{DATED}1,02.04,b,1\n1,29.03,a,1\n", "a > b"),
        (f"{DATED}1,10224,b,1\n1,310124,a,1\n", "a > b"),
        (f"{HEADER}1,1/2/2024 8:00:01 p.m. PST,b,1\n1,2/1/2024 9:00 AM PDT,a,1\n", "a > b"),
        (f"{HEADER}1,2024-03-01,c,1\n1,Thu 1/2/2024,b,1\n1,Tue 2/1/2024,a,1\n", "a > b > c"),
        (f"{HEADER}1,1,é,1\n".encode("cp1252"), "é"),
    ],
)
def test_the_advice_of_a_message_works_when_it_is_followed(save, source, answer):
    path = FIELD / source if source[-4:] in (".csv", "xlsx", ".txt") else save(source, "log.csv")
    try:
        _, message = read(path)
    except hausp.InputError as error:
        message = str(error)
    value = r"(?:'[^']*'|\d|cp1252|csv)"
    advice = re.search(rf"(--[a-z-]+ {value} ?)+|--count", message.rpartition(";")[2])
    database, warned = read_by_flags(path, shlex.split(advice[0]))
    assert (order(database), warned) == (answer, "")


def test_a_flag_that_is_given_twice_does_not_lose_a_value_silently():
    with pytest.warns(hausp.HauspWarning, match="--item takes one value; only the last, 'item'"):
        read_by_flags(FIELD / "hour-column.csv", ["--item", "bun", "--item", "item"])


def test_a_number_names_a_column_only_under_a_header(save):
    log = save("Sales\nwho,when,what,worth\n1,1,a,5\n", "log.csv")
    assert list(hausp.read(log, sequence=1, time=2, item="what", utility=4)) == [[{"a": 5}]]
    with pytest.raises(hausp.InputError, match="--no-header"):
        hausp.read(save("k,1,a,5\nk,2,b,5\n", "bare.csv"), sequence=1, time=2, item=3, utility=4)


@pytest.mark.slow
def test_the_command_takes_switches_and_numbered_columns():
    flags = "--no-header --sequence 1 --time 2 --item 3 --quantity 5 --strict --top-k 1"
    done = run(HAUSP, "mine", FIELD / "no-header.csv", *flags.split())
    assert done.stdout.startswith("8002 -1 #UTIL: 3 "), done.stderr


@pytest.mark.slow
def test_online_retail_needs_no_option(shared):
    database, warned = read(shared / "datasets/online-retail.csv.gz")
    assert (len(database), len(database.items)) == (4339, 3665)
    assert (database.total_utility, database.ids[0]) == (Decimal("8911407.904"), 12346)
    assert "135,080 rows with a missing" in warned
    assert "8,905 rows with a negative" in warned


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
        ("trailer.txt", {"label": "name"}, "--label has no effect"),
        ("trailer.txt", {"input_format": "spmf", "decimal": "."}, "--decimal has no effect"),
        ("trailer.txt", {"utility": "a", "quantity": "b"}, "--quantity has no effect"),
        ("trailer.txt", {"returns": "net"}, "--returns has no effect"),
        ("returns.csv", {"count": True, "quantity": "Quantity"}, "either --count or --quantity"),
        ("returns.csv", {"count": True, "returns": "net"}, "with --count no row is a return"),
        ("returns.csv", {"returns": "yes"}, "--returns is 'drop' or 'net'"),
        ("returns.csv", {"strict": "no"}, "true or false"),
        ("returns.csv", {"label": "name"}, "no column 'name'"),
        ("returns.csv", {"date_format": "mixed"}, "is no format"),
        ("trailer.txt", {"time_unit": "s"}, "--time-unit has no effect"),
        ("line-break.csv", {"time_unit": "s"}, "--time-unit has no effect"),
        ("unix-gap.csv", {"time_unit": "s", "date_format": "%Y"}, "either --date-format or"),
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
