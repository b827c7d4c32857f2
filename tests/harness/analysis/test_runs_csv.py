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


LARGE = {"seconds": 1234.5, "peak_mib": 1.234, "candidates": 1234567, "patterns": 1234}
LARGE |= {"parameters": {"top_k": "1000"}, "extracted": {"depth": 2000.0}}


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(("thousands", "decimal"), [",.", ".,", "\xa0,", "'."])
def test_numbers_may_have_either_decimal_mark_and_thousands_marks(
    save, folder, delimiter, thousands, decimal
):
    table = frame(runs := made_up_runs([LARGE]))
    marks = str.maketrans(",.", thousands + decimal)
    for name in table.select_dtypes("number").dropna(axis="columns"):
        table[name] = [f"{number:,}".translate(marks) for number in table[name]]
    assert read_runs(save(table.to_csv(index=False, sep=delimiter).encode())) == runs


def test_a_number_is_refused_where_the_table_shows_both_decimal_marks(save, folder):
    table = frame(made_up_runs([{}])).assign(xi="0.01", seconds="0,5", peak_mib="1.234")
    with pytest.raises(InputError, match=r"line 2: '1\.234' may have a decimal mark or"):
        read_runs(save(table.to_csv(index=False, sep=";")))


@pytest.mark.parametrize("above", ["sep=;\n", "Runs of May, on the server\n\n", "Runs;;;\n"])
def test_titles_totals_notes_and_a_repeated_header_are_no_runs(save, folder, above):
    table = frame(runs := made_up_runs([{}, {"repeat": 2}]))
    total = pd.DataFrame([{"dataset": "Total", "seconds": 2, "format": 68}], columns=table.columns)
    parts = [part.to_csv(index=False, sep=";") for part in (table[:1], table[1:], total)]
    assert read_runs(save(f"{above}{''.join(parts)}Exported in May\n")) == runs
    with pytest.raises(InputError, match=f"line {above.count(chr(10)) + 3}: 3 fields"):
        read_runs(save(f"{above}{parts[0]}Toy;real;mine"))


def test_a_table_that_r_saved_or_whose_headers_are_words(save, folder):
    table = frame(runs := made_up_runs([{"dataset": "NA"}])).assign(dataset="NA", status="OK")
    table.columns = [name.replace("_", " ").title() for name in table]
    assert read_runs(save(table.to_csv(na_rep="NA"))) == runs


@pytest.mark.parametrize("digest", ["4.8172E+15", "4,8172E+15", "5E+15"])
def test_a_rounded_digest_is_not_taken_for_another_answer(save, folder, digest):
    with pytest.raises(InputError, match="line 2: a spreadsheet has rounded the digest"):
        read_runs(save(frame(made_up_runs([{}])).assign(digest=digest).to_csv(index=False)))


@pytest.mark.parametrize("kind", ["xlsx", "parquet"])
def test_a_table_that_is_no_text_gets_advice_that_can_be_followed(folder, kind):
    table, path = frame(made_up_runs([{}])), Path(f"runs.{kind}")
    table.to_excel(path) if kind == "xlsx" else table.to_parquet(path)
    with pytest.raises(InputError, match=r"this is a [^;]*; save it as CSV$"):
        read_runs(path)


def test_control_characters_in_a_message_do_not_spoil_the_table(save, folder):
    path = Path("runs.csv")
    write_runs(made_up_runs([{"status": "crash", "detail": "bad \0 item\rhere"}]), path)
    assert b"\0" not in path.read_bytes()
    stored_earlier = save(path.read_bytes().replace(b"\\0", b"\0"))
    for table in (path, stored_earlier):
        assert {run.detail for run in read_runs(table)} == {"bad \\0 item\nhere"}
