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
from log_helpers import HEADER, NUMBERED, read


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
