"""CSV files, workbooks, archives and DataFrames."""

import gzip
import io
import zipfile
from datetime import date, time
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

import hausp
from log_helpers import FIELD, HEADER, NUMBERED, order, read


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


def test_a_frame_may_have_types_that_arrow_lacks():
    frame = pd.DataFrame({"user": 1, "time": pd.PeriodIndex(["2024-02", "2024-01"], freq="M")})
    frame = frame.assign(item=pd.cut([1, 9], [0, 5, 10]), utility=pd.arrays.SparseArray([0, 1]))
    assert list(hausp.read(frame)) == [[{"(5, 10]": 1}, {"(0, 5]": 0}]]


def test_without_a_header_an_id_may_look_like_a_remark(save):
    log = save("# orders\n#1001,1,7.0,2,3\n#1002,1,8.0,1,1\n", "log.csv")
    database = hausp.read(log, **NUMBERED)
    assert (database.ids, list(database)) == (["#1001", "#1002"], [[{7: 6}], [{8: 1}]])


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


@pytest.mark.parametrize("note", ["x" * 200_000, "some,\nlines" * 30_000], ids=["line", "lines"])
@pytest.mark.parametrize("remark", ["", "# a remark\n"])
def test_a_field_may_be_long(save, note, remark):
    log = f'user,time,item,profit,note\n1,1,a,1,"{note}"\n{remark}1,2,b,1,\n'
    assert order(hausp.read(save(log, "log.csv"))) == "a > b"


@pytest.mark.parametrize(
    "text",
    [
        "1::1::7::2::3\n1::2::8::1::1\n",
        "# who, when and what was bought\r\n 1  1 7\t2   3 \r\n# more\r\n\r\n 1  2 8\t1   1\r\n",
        '"1" 1 "7" 2 3\n"1" 2 "8" 1 1\n',
    ],
)
def test_blanks_or_colons_may_part_the_columns(save, text):
    assert list(hausp.read(save(text, "log.dat"), **NUMBERED)) == [[{7: 6}, {8: 1}]]


def test_a_blank_within_a_value_does_not_shift_the_columns(save):
    with pytest.raises(hausp.InputError, match=r"line 3: 5 fields.*a value with ' ' in it"):
        hausp.read(save("user time item profit\n1 1 a 1\n1 2 size 9 1\n"), input_format="csv")


@pytest.mark.parametrize(
    "table",
    ["3:5\n8:30", "# profits of each item\n3 5\n8 30", "// a:b\n3: 5\n8: 30", "% x, y\n3,5\n8,30"],
)
def test_a_table_of_items_and_prices_needs_no_header(save, table):
    log = save("user,time,item,qty\n1,1,3,2\n1,2,8,1\n", "log.csv")
    assert hausp.read(log, prices=save(table), item=3).total_utility == 40


def workbook(path, sheets, merged=()):
    """Each sheet's rows start in its second column."""
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None, *row])
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path / "log.xlsx")
    return path / "log.xlsx"


COLUMNS = ["user", "time", "item", "profit"]


def test_each_sheet_has_its_own_header_and_rows(tmp_path):
    second = [["Sales"], COLUMNS[::-1], [2, "b", 2, 1], [3, "c", 3, None]]
    path = workbook(tmp_path, {"A": [COLUMNS, [1, 1, "a", 1]], "B": second})
    database, warned = read(path, sheet=["A", "B"])
    assert list(database) == [[{"a": 1}, {"b": 2}]]
    assert "at row 4 of B" in warned
    with pytest.raises(hausp.InputError, match="empty"):
        hausp.read(path, sheet=["A", "Sheet"])


def test_a_merged_cell_holds_for_each_of_its_rows_but_an_amount_does_not(tmp_path):
    sheets = {"A": [COLUMNS, [1, 1, "a", 1], [1, 1, "b", 2], [1, 2, "c", 3]]}
    path = workbook(tmp_path, sheets, ["B2:B4", "C2:C3"])
    assert list(hausp.read(path)) == [[{"a": 1, "b": 2}, {"c": 3}]]
    with pytest.raises(hausp.InputError, match="row 2 of A: one utility is merged"):
        hausp.read(workbook(tmp_path, sheets, ["E2:E3"]))


def test_formulas_without_values_are_refused_where_they_are_read(tmp_path):
    rows = [[*COLUMNS, "tax"], [1, 1, "a", 1, "=E2/5"], [1, 2, "b", 1], [1, 3, "c", None]]
    assert order(read(workbook(tmp_path, {"A": rows}))[0]) == "a > b"
    rows[3][3] = "=E2*2"
    with pytest.raises(hausp.InputError, match=r"cell E4 of A: .* no stored values"):
        hausp.read(workbook(tmp_path, {"A": rows}))


def test_formulas_that_are_all_stored_as_zero_are_refused(tmp_path):
    source = zipfile.ZipFile(FIELD / "bare-formulas.xlsx")
    with source, zipfile.ZipFile(tmp_path / "zeros.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<v />", b"<v>0</v>"))
    with pytest.raises(hausp.InputError, match="no stored values"):
        hausp.read(tmp_path / "zeros.xlsx")
