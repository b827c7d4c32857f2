"""Files that are read although they are untidy, and refusals that name the true cause."""

import gzip
import json
import sys
from decimal import Decimal

import pandas as pd
import pytest

import hausp
from log_helpers import FIELD, HEADER, gaps, order, read
from samples import run


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_line_break_in_a_name_is_a_blank(save, end):
    log = f'{HEADER}"a\nb",1,"say ""hi"",\n\n  twice",1\na b,2,c,1\n'.replace("\n", end)
    assert list(hausp.read(save(log.encode(), "log.csv"))) == [[{'say "hi", twice': 1}, {"c": 1}]]


def test_two_quotes_left_open_do_not_swallow_the_rows_between_them(save):
    log = f'{HEADER}1,1,"12 inch,1\n1,2,b,1\n1,3,"15 inch,1\n'
    with pytest.raises(hausp.InputError, match=r"line 2: .*quote left open"):
        hausp.read(save(log, "log.csv"))


def test_reading_leaves_the_limit_of_pythons_csv_module_alone():
    code = "import csv, sys; n = csv.field_size_limit(); import hausp; hausp.read(sys.argv[1])"
    code += "; print(csv.field_size_limit() - n)"
    assert run([sys.executable, "-c", code], FIELD / "line-break.csv").stdout.strip() == "0"


@pytest.mark.parametrize("remark", ["", "# a remark\n"])
@pytest.mark.parametrize("word", ["NA", "None", "nan"])
def test_a_word_that_is_taken_as_missing_is_quoted(save, word, remark):
    log = save(f'{HEADER}1,1,"n/a",1\n{remark}{word},1,a,1\n1,2,n/a,1\n1,3,b,NULL\n', "log.csv")
    database, warned = read(log)
    assert list(database) == [[{"n/a": 1}]]
    words = " or ".join(map(repr, sorted([word, "n/a"])))
    assert warned.endswith(f"; if {words} is a real name, give --missing ''")


def test_a_case_named_na_is_kept_as_the_warning_advises():
    assert "if 'NA' is a real name, give --missing ''" in read(FIELD / "na-case.csv", count=True)[1]
    assert hausp.read(FIELD / "na-case.csv", count=True, missing="").ids == ["MZ", "NA", "NB", "NC"]


def folder_of(save, files):
    first = save("", "README.md")
    for name, text in files.items():
        (first.parent / name).parent.mkdir(exist_ok=True)
        save(text, name)
    return first.parent


def test_a_folder_is_one_log_whose_files_have_their_own_headers_and_lines(save):
    second = "Sales\nUtility,Item,Time,Customer\n2,b,2,1\n4,c,3,\n8,a,1,2\n"
    files = {"1.csv": f"{HEADER}1,1,a,1\n", "2.csv": HEADER, "_SUCCESS": ""}
    database, warned = read(folder_of(save, files | {"q/3.csv.gz": gzip.compress(second.encode())}))
    assert list(database) == [[{"a": 1}, {"b": 2}], [{"a": 8}]]
    assert "(utility 4, at line 4 of q/3.csv.gz)" in warned


@pytest.mark.parametrize("ending", ["jsonl", "xlsx"])
def test_a_folder_may_have_any_format_of_table(tmp_path, ending):
    for file in (FIELD / "csv-folder").iterdir():
        frame, path = pd.read_csv(file), tmp_path / f"{file.stem}.{ending}"
        if ending == "xlsx":
            frame.to_excel(path)
        else:
            frame.to_json(path, orient="records", lines=True)
    assert list(hausp.read(tmp_path)) == [[{"tent": 30}, {"stove": 12}]]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("b.csv", "session,time,item,utility\n1,2,b,1\n", "have different columns"),
        ("b.csv", "customer;time;item;utility\n1;2;b;1.234\n", "have different delimiters"),
        ("b.txt", f"{HEADER}1,2,b,1\n", "are not of one format"),
    ],
)
def test_unlike_files_are_not_joined(save, name, text, cause):
    with pytest.raises(hausp.InputError, match=f"'a.csv' and '{name}' {cause}"):
        hausp.read(folder_of(save, {"a.csv": f"{HEADER}1,1,a,1.5\n", name: text}))


def test_a_folder_of_files_without_a_known_ending_needs_its_format(save):
    folder = folder_of(save, {"a.txt": f"{HEADER}1,1,a,1\n", "b.txt": f"{HEADER}1,2,b,1\n"})
    with pytest.raises(hausp.InputError, match=r"not a Parquet file; .* --input-format csv"):
        hausp.read(folder)
    assert order(hausp.read(folder, input_format="csv")) == "a > b"


def test_json_lines_are_exact_and_may_lack_keys_and_mix_types(save):
    lines = [
        '{"user": 7, "time": 1700000000.000000002, "page": {"x": 1}}',
        "",
        '{"utility": "2.5", "item": "None", "user": "7", "time": 1700000000.000000002}',
        '{"user": 7, "time": 1700000000.000000001, "item": 12345678901234567890, "utility": 0.1}',
        '{"user": null, "time": 3, "item": "a", "utility": 1}',
    ]
    database, warned = read(save("\r\n".join(lines).encode("utf-16"), "log.ndjson"))
    assert list(database) == [[{12345678901234567890: Decimal("0.1")}, {"None": Decimal("2.5")}]]
    assert "left out 2 rows" in warned
    assert "first at line 1" in warned


EVENT = {"user": 1, "time": 1, "item": "a", "utility": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(EVENT | {"item": ["a", "b"]}), "line 1: 'item' holds nested JSON"),
        (json.dumps({"user": 1, "data": EVENT}), "line 1: 'data' holds nested JSON"),
        (json.dumps([EVENT], indent=1), r"line 1: not one whole JSON object.*read_json"),
        (f"{json.dumps(EVENT)}\n\n{json.dumps(EVENT)[:-3]}", "line 3: not one whole JSON object"),
        (json.dumps(EVENT | {"item": "\ud83d"}), "half of a surrogate pair"),
        (json.dumps({"user": 1, "time": 1, "item": 1}), "no utility column .* --count"),
        ("\n", "no rows"),
    ],
)
def test_other_json_is_refused_as_what_it_is(save, text, cause):
    with pytest.raises(hausp.InputError, match=cause):
        hausp.read(save(text, "log.json"))


@pytest.mark.parametrize("name", ["log.txt", "log.csv"])
@pytest.mark.parametrize("options", [{}, {"count": True}])
@pytest.mark.parametrize(
    ("file", "cause"),
    [("process.xes", "an XES log.*CSV"), ("events.jsonl", "--input-format jsonl")],
)
def test_a_file_in_another_format_is_called_that(save, name, options, file, cause):
    with pytest.raises(hausp.InputError, match=cause):
        hausp.read(save((FIELD / file).read_bytes(), name), **options)


@pytest.mark.parametrize(
    "rows",
    [
        (FIELD / "wordy-rows.csv").read_text().partition("\n")[2],
        "1,Ann,user,item,none\n",
        "1,Ann,a,b,A user saw an item at that time too\n",
    ],
)
def test_a_row_with_the_words_of_a_header_is_not_called_the_header(save, rows):
    log = save(f"Time,User full name,Event context,Event name,Description\n{rows}", "log.csv")
    with pytest.raises(hausp.InputError, match="line 1: no sequence column among 'Time', 'User f"):
        hausp.read(log, count=True)


@pytest.mark.parametrize("form", [None, "%d %B %Y"])
@pytest.mark.parametrize(
    "date", ["2. März 2024, 08:15", "01-DEZ-24", "3 de enero de 2024", "5 févr. 2024", "Mai 2024"]
)
def test_a_month_in_another_language_gets_no_advice_that_cannot_help(save, date, form):
    with pytest.raises(hausp.InputError, match="only the English names") as refusal:
        hausp.read(save(f'{HEADER}1,"{date}",a,1\n'.encode(), "log.csv"), date_format=form)
    assert "--date-format" not in str(refusal.value)


@pytest.mark.parametrize(
    ("unit", "later"), [("s", "90"), ("ms", "90000.0"), ("us", "90000000"), ("ns", "9e10")]
)
def test_a_time_unit_makes_seconds_of_numbers(save, unit, later):
    log = save(f"{HEADER}1,0,a,1\n1,{later},b,1\n", "log.csv")
    tagged = save(f"<0> a[1] -1 <{int(float(later))}> b[1] -1 -2\n")
    for source in (log, tagged):
        database = hausp.read(source, time_unit=unit)
        assert gaps(database) == [[90]]
        assert len(hausp.mine(database, "1%", max_time_gap="90s")) == 3
        assert len(hausp.mine(database, "1%", max_time_gap="89s")) == 2


def test_a_gap_in_minutes_needs_the_unit_of_unix_times():
    with pytest.raises(hausp.InputError, match="--time-unit"):
        hausp.mine(hausp.read(FIELD / "unix-gap.csv"), "0.1%", max_time_gap="30m")
    database = hausp.read(FIELD / "unix-gap.csv", time_unit="ms")
    found = hausp.mine(database, "0.1%", max_time_gap="30m")
    assert sorted(pattern.utility for pattern in found) == [2, 7, 20, 27]


@pytest.mark.parametrize("name", ["log.csv", "db.txt"])
@pytest.mark.parametrize("utility", ["0.0000000000000000001", "1e-19", "0.1234567890123456789"])
def test_too_many_decimals_are_not_called_a_large_total(save, name, utility):
    text = f"{HEADER}1,1,a,{utility}\n" if name == "log.csv" else f"\n1[{utility}] -1 -2\n"
    with pytest.raises(hausp.InputError, match="line 2: a utility has more than 18 decimals"):
        hausp.read(save(text, name))
