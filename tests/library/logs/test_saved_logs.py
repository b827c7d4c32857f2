"""A random log, saved in any supported way, reads as the same database or is refused with cause."""

import csv
import gzip
import io
import random
import warnings
import zipfile
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import hausp
from hausp.database import arrays
from hausp.logs.ordering import combined, sorting_order
from log_helpers import gaps

ITEMS = [7, 12, "007", "tea", "café", 'a "b", c', "x;y", "NA"]
#: The spellings that leave the order of day, month and year open.
OPEN_DATES = ["%m/%d/%Y", "%d/%m/%Y", "%y-%m-%d", "%d.%m.%y"]
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%a %B %d, %Y", *OPEN_DATES]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S.%f"]
NAMED = ["%Y-%m-%d %H:%M:%S %Z%z", "%b %d, %Y %I:%M %p %Z", "%a %b %d %H:%M:%S %Z %Y"]
#: Names of zones, with their hours ahead of UTC. CST is known only beside its summer time.
ZONES = [{"PST": -8, "PDT": -7, "CET": 1, "CEST": 2, "UTC": 0}, {"CST": -6, "CDT": -5}, {"IST": 2}]


class Row(NamedTuple):
    customer: int | str | None
    moment: datetime
    item: int | str
    quantity: int
    price: Decimal


def random_log(pick):
    """Up to a third of the rows have no customer, or are returns."""
    customers = pick.choice([[1, 2, 10], [17850, 10**12], ["ann", "bo", 3]])
    start = datetime(pick.randint(1999, 2030), 1, 1)
    days = [start + timedelta(pick.randrange(500)) for _ in range(3)]
    moments = [pick.choice(days) + timedelta(minutes=pick.randrange(1440)) for _ in range(5)]

    def row():
        price = Decimal(pick.randrange(pick.choice([500, 500_000]))).scaleb(-2)
        cells = (pick.choice(among) for among in (customers, moments, ITEMS))
        return Row(*cells, pick.randint(1, 9), price)

    rows = [row() for _ in range(pick.randint(2, 14))]
    spoilt = [{"customer": None}, {"quantity": -2, "price": Decimal(3)}]
    rows += [row()._replace(**pick.choice(spoilt)) for _ in range(pick.randint(0, len(rows) // 2))]
    return pick.sample(rows, len(rows))


def expected(rows):
    sequences = defaultdict(lambda: defaultdict(Counter))
    for row in rows:
        if row.customer is not None and row.quantity > 0:
            sequences[row.customer][row.moment][row.item] += row.quantity * row.price
    return {who: [dict(visits[m]) for m in sorted(visits)] for who, visits in sequences.items()}


def expected_gaps(rows):
    moments = defaultdict(set)
    for row in rows:
        if row.customer is not None and row.quantity > 0:
            moments[row.customer].add(row.moment)
    return {
        who: [(later - earlier).total_seconds() for earlier, later in pairwise(sorted(times))]
        for who, times in moments.items()
    }


def time_columns(pick, moments, typed):
    """The columns, and the format that a refusal may ask for."""
    day, clock, way = pick.choice(DATES), pick.choice(CLOCKS), pick.randrange(4 + 2 * typed)
    if way == 0:
        spelling = f"{day} {clock}"
        return {
            "Timestamp": [m.strftime(spelling) for m in moments]
        }, day in OPEN_DATES and spelling
    if way == 1:
        parts = {"Date": day, "Time": pick.choice([clock, "%H%M", "%Hh%M"])}
        texts = {name: [m.strftime(form) for m in moments] for name, form in parts.items()}
        return texts, day in OPEN_DATES and day
    instants = [moment.replace(tzinfo=UTC) for moment in moments]
    if way == 2:
        form = pick.choice(["%Y-%m-%dT%H:%M:%S%z", "%a %b %d %Y %H:%M:%S GMT%z", *NAMED])
        zones = (timezone(timedelta(minutes=30 * pick.randint(-20, 20))) for _ in moments)
        if form in NAMED:
            named = pick.choices(list(pick.choice(ZONES).items()), k=len(moments))
            zones = (timezone(timedelta(hours=hours), name) for name, hours in named)
        return {"time": [m.astimezone(next(zones)).strftime(form) for m in instants]}, None
    if way == 3:
        return {"time": [int(m.timestamp()) for m in instants]}, None
    if way == 4:
        return {"Date": [m.date() for m in moments], "Time": [m.time() for m in moments]}, None
    return {"datetime": moments}, None


def worth_columns(pick, rows, mark):
    """With a decimal `mark`, as text; else as numbers."""
    form = pick.choice(
        [float, "{}".format, "${:,}".format, "R$ {}".format, "{:,} CHF".format]
        if mark
        else [float, Decimal]
    )

    def spell(number):
        return str(number).translate({44: ".", 46: ","} if mark == "," else {}) if mark else number

    if pick.random() < 0.5:
        prices = [spell(form(row.price)) for row in rows]
        return {"Qty": [row.quantity for row in rows], "Unit Price": prices}
    if form is float:  # With the noise of multiplying.
        return {"Profit": [spell(row.quantity * float(row.price)) for row in rows]}
    return {"Profit": [spell(form(row.quantity * row.price)) for row in rows]}


def csv_bytes(pick, columns, mark, options):
    text, end = io.StringIO(), pick.choice(["\n", "\r\n"])
    quoting = pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
    delimiter = pick.choice(";\t|:" if mark == "," else ",;\t|:")
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=end)
    if quoting == csv.QUOTE_MINIMAL:
        options["missing"] = ""  # One item is called NA.
    writer.writerows(pick.choice([[], [["Sales"], []]]))
    writer.writerow([*columns, "Note"])
    for cells in zip(*columns.values(), strict=True):
        writer.writerow([*cells, pick.choice(["", "", "", '5" nail', f"two{end}lines"])])
        writer.writerows(pick.choice([[]] * 8 + [[[]], [[*columns, "Note"]]]))
    return text.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16"]))


def spaced_bytes(pick, columns):
    """As R writes a table, or with `::`."""
    quoted = [
        ['"{}"'.format(str(cell or "").replace('"', '""')) for cell in row]
        for row in [columns, *zip(*columns.values(), strict=True)]
    ]
    delimiters = pick.choice([["::"], [" ", "   "]])
    return "".join(pick.choice(delimiters).join(row) + "\n" for row in quoted).encode()


def write_sheets(pick, frame, path, options):
    """The rows in one or two sheets, where a customer's rows may have one merged cell."""
    cut = pick.randrange(len(frame))
    parts = {"All": frame} if not cut else {"Old": frame[:cut], "New": frame[cut:]}
    options["sheet"] = list(parts) if cut else None
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        for name, part in parts.items():
            top, left = pick.randrange(3), pick.randrange(2)
            part.to_excel(book, sheet_name=name, index=False, startrow=top, startcol=left)
            row, column = top + 2, left + 1 + list(part).index("Customer")
            for _, run in groupby(part["Customer"]):
                last = row + len(list(run)) - 1
                book.sheets[name].merge_cells(None, row, column, last, column)
                row = last + 1


def saved(pick, kind, columns, mark, folder, options):
    frame, path = pd.DataFrame(columns), folder / f"log.{kind}"
    if kind == "frame":
        return frame
    if kind == "csv":
        path.write_bytes(csv_bytes(pick, columns, mark, options))
    elif kind == "spaced":
        options["input_format"] = "csv"
        path.write_bytes(spaced_bytes(pick, columns))
    elif kind == "xlsx":
        write_sheets(pick, frame, path, options)
    else:
        frame = frame.map(str, na_action="ignore") if pick.random() < 0.2 else frame
        frame["Item"] = [str(item).encode() for item in columns["Item"]]
        frame["Customer"] = [who and str(who) for who in columns["Customer"]]
        frame.to_parquet(path, partition_cols=["Customer"] if kind == "folder" else None)
    packing = "" if kind == "folder" else pick.choice(["", ".gz", ".zip"])
    packed = path.with_name(path.name + packing)
    if packing == ".gz":
        packed.write_bytes(gzip.compress(path.read_bytes()))
    elif packing:
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(path, path.name)
    return packed


@pytest.mark.parametrize(
    "kind",
    [
        "frame",
        "parquet",
        "spaced",
        *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("csv", "xlsx", "folder")),
    ],
)
def test_a_saved_log_reads_back_equal(tmp_path, monkeypatch, kind):
    monkeypatch.setattr("hausp.inputs.text.BLOCK_BYTES", 512)
    for name in ("csv.BATCH_BYTES", "frames.BATCH_ROWS", "excel.BATCH_ROWS"):
        monkeypatch.setattr(f"hausp.logs.sources.{name}", 7)
    monkeypatch.setattr("hausp.logs.sources.csv._HEAD_BYTES", 480)
    is_text = kind in ("csv", "spaced")
    for seed in range(settings().max_examples // (2 if kind == "csv" else 8)):
        pick, folder = random.Random(f"{kind} {seed}"), tmp_path / str(seed)
        folder.mkdir()
        rows, options = random_log(pick), {}
        mark = pick.choice([".", ","] if is_text else [None, None, ".", ","])
        times, spelling = time_columns(pick, [row.moment for row in rows], not is_text)
        names = {"Customer": [row.customer for row in rows], "Item": [row.item for row in rows]}
        columns = [*names.items(), *times.items(), *worth_columns(pick, rows, mark).items()]
        source = saved(pick, kind, dict(pick.sample(columns, len(columns))), mark, folder, options)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                database = hausp.read(source, **options)
            except hausp.InputError as error:
                assert spelling and "first; say which, with --date-format" in str(error), seed
                database = hausp.read(source, date_format=spelling, **options)
            if spelling and "first; say which" in arrays(database).why_untimed:
                caught.clear()
                database = hausp.read(source, date_format=spelling, **options)
        assert dict(zip(database.ids, database, strict=True)) == expected(rows), seed
        assert dict(zip(database.ids, gaps(database), strict=True)) == expected_gaps(rows), seed
        kinds = {row.quantity < 0 for row in rows if row.customer is None or row.quantity < 0}
        assert sum("left out" in str(warning.message) for warning in caught) == len(kinds), seed


@pytest.mark.parametrize("largest", [3, 2**20, 2**62])
def test_keys_of_any_size_sort_as_pairs_do(largest):
    numbers = np.random.default_rng(largest)
    major = numbers.choice(numbers.integers(-largest, largest, 20), 500)
    minor = numbers.choice(numbers.integers(-largest, largest, 3), 500) + numbers.integers(
        9, size=500
    )
    assert sorting_order(combined(major, minor)).tolist() == np.lexsort((minor, major)).tolist()
