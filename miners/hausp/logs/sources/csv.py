"""Reads a CSV file in batches.

Arrow splits a batch whose rows all have the same fields. Any other batch goes through Python's
`csv`, which is slower, but can skip a remark and say on which line a row is at fault.
"""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from importlib.util import find_spec, module_from_spec
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from hausp.errors import InputError
from hausp.inputs.options import ReadOptions
from hausp.inputs.text import check_size, line_blocks
from hausp.kernels.layout import Array
from hausp.logs.headers import FIRST_ROWS, TITLE_ROWS, Chooser, Layout, NoHeader, Row, find_header
from hausp.logs.tables import (
    MISSING_IF_BARE,
    NAMES,
    Cells,
    CleanRows,
    Origin,
    TableBuilder,
    TextTable,
    flags,
    from_arrow,
    is_padded,
)
from hausp.threads import map_ahead

MAX_TABLE_BYTES = 2 * 2**30
BATCH_BYTES = 2**22
_HEAD_BYTES = 2**16
_DELIMITERS = ",;\t|"
#: Tried in this order if none of those gives a header, and turned into tabs.
_OTHER_DELIMITERS = ("::", " ", ":")
_WORD = re.compile(rb'(?:"[^"]*")+|\S*[^\s:]')
_QUOTED = '"(?:[^"]|"")*+"'
_REMARK = re.compile(rb"(?m)^#[ \t][^\r\n]*")


def _own_csv_module() -> Any:
    """A second instance of Python's parser. Its users would share its limit on a field's size."""
    spec = find_spec("_csv")
    assert spec and spec.loader
    spec.loader.exec_module(module := module_from_spec(spec))
    module.field_size_limit(MAX_TABLE_BYTES - 1)
    return module


csv = _own_csv_module()


def text_batches(path: Path, encoding: str | None) -> Iterator[bytes]:
    check_size(path, MAX_TABLE_BYTES)
    blocks: list[bytes] = []
    size = start = 0
    for block in line_blocks(path, encoding):
        blocks.append(block)
        size += len(block)
        check_size(path, MAX_TABLE_BYTES, size)
        if size - start >= (BATCH_BYTES if start else _HEAD_BYTES):
            yield b"".join(blocks)
            blocks, start = [], size
    if blocks:
        yield b"".join(blocks)


def _with_tabs(batch: bytes, delimiter: str) -> bytes:
    """Any run of blanks is one delimiter, also after a colon."""
    if delimiter == " ":
        return b"".join(b"\t".join(_WORD.findall(line)) + b"\n" for line in batch.splitlines())
    parts = batch.split(b'"')
    parts[::2] = [part.replace(delimiter.encode(), b"\t") for part in parts[::2]]
    return b'"'.join(parts)


def _line_count(batch: bytes) -> int:
    returns = batch.count(b"\r") - batch.count(b"\r\n") if b"\r" in batch else 0
    return int(np.count_nonzero(np.frombuffer(batch, np.uint8) == ord("\n"))) + returns


def _line_breaks(texts: Any) -> Array:
    return np.asarray(pc.count_substring_regex(texts, r"\r\n|\r|\n").fill_null(0))


def decoded(batch: bytes, source: object, line: int) -> str:
    """`line` is the number of the batch's first line."""
    try:
        return batch.decode()
    except UnicodeDecodeError as error:
        line += _line_count(batch[: error.start])
        cause = "not UTF-8; name the encoding, as in --encoding cp1252"
        raise InputError(f"{source}, line {line}: {cause}") from None


def _is_utf8(batch: bytes) -> bool:
    try:
        return batch.isascii() or bool(batch.decode())
    except UnicodeDecodeError:
        return False


def _first_rows(head: bytes, delimiter: str, count: int) -> list[Row]:
    """Those that have anything in them."""
    text = io.TextIOWrapper(io.BytesIO(head), "utf-8", "replace", newline="")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, cells) for cells in reader if "".join(cells).strip())
    with suppress(csv.Error):
        return list(islice(rows, count))
    return []


class _Splitter:
    def __init__(self, origin: Origin, layout: Layout, missing: str | None, threads: int) -> None:
        self.origin, self.layout = origin, layout
        self.delimiter = "\t" if origin.delimiter in _OTHER_DELIMITERS else str(origin.delimiter)
        self.bare = MISSING_IF_BARE if missing is None else []
        self.table = TableBuilder(origin, missing, threads)
        self.table.headers = layout.headers()
        self.most_fields = len(layout.names) or layout.width
        #: The number of the next line to read.
        self.line = layout.above + 1

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.origin.source}, line {line}: {cause}")

    def parse(
        self, batch: bytes, names: list[str], wanted: Collection[str], nulls: Collection[str] = ()
    ) -> dict[str, Any]:
        """With a blank row added, which a quote that is still open swallows."""
        found = arrow_csv.read_csv(
            pa.py_buffer(batch + b"\r\n"),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(batch) + 3, column_names=names),
            arrow_csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(wanted, pa.string()),
                include_columns=list(wanted),
                null_values=list(nulls),
                strings_can_be_null=True,
                quoted_strings_can_be_null=False,
            ),
        )
        return {
            name: column.chunk(0)
            for name, column in zip(wanted, found.combine_chunks(), strict=True)
        }

    def row_starts(self, columns: dict[str, Any]) -> Array | None:
        """Each row's line in its batch, where notes run over several; None if more is amiss."""
        breaks = {name: _line_breaks(texts) for name, texts in columns.items()}
        read = (str(n) for role, n in self.layout.positions.items() if role != "label")
        if any(breaks[name].any() for name in read) or any(b[-1] for b in breaks.values()):
            return None
        return np.append(0, np.cumsum(1 + sum(breaks.values()))[:-1]).astype(np.uint32)

    def split_by_arrow(self, batch: bytes) -> tuple[CleanRows, Array] | None:
        """The cells, and the line in the batch on which each row and the next batch start."""
        first = _first_rows(batch, self.delimiter, 1)
        names = [str(n) for n in range(len(first[0][1]) if first else 0)]
        if len(names) < self.layout.width or not _is_utf8(batch):
            return None
        wanted = {names[n] for n in self.layout.positions.values()} | {*names[self.most_fields :]}
        lines = _line_count(batch) + 1
        starts: Array | None = np.arange(lines, dtype=np.uint32)
        try:
            found = self.parse(batch, names, wanted)
            if len(found[min(wanted)]) != lines:
                starts = self.row_starts(self.parse(batch, names, names))
        except pa.ArrowInvalid:
            return None
        if starts is None or not all(
            flags(pc.equal(found[n], "")).all() for n in names[self.most_fields :]
        ):
            return None
        columns = {}
        for role, n in self.layout.positions.items():
            texts = found[names[n]][:-1]
            columns[role] = from_arrow(texts, role)
            if role in NAMES and (words := self.bare_words_among(columns[role].values)):
                bare = flags(pc.is_in(texts, pa.array(words)))
                if any(f'"{word}"'.encode() in batch for word in words):
                    again = self.parse(batch, names, [names[n]], words)
                    bare = flags(again[names[n]][:-1].is_null())
                columns[role] = _blanked(texts, bare, role)
        if any(map(self.hides_behind_space, columns.values())):
            return None
        return self.table.clean(columns), starts

    def bare_words_among(self, texts: Any) -> list[str]:
        return list(
            texts.filter(pc.is_in(texts, pa.array(self.bare, pa.string()))).unique().to_pylist()
        )

    def hides_behind_space(self, cells: Cells) -> bool:
        """Arrow does not see a quote or a bare NA after a delimiter and a space."""
        if not is_padded(cells.values):
            return False
        spaced = pc.ascii_trim(cells.values.filter(pc.starts_with(cells.values, " ")), " ")
        hidden = pc.or_(pc.starts_with(spaced, '"'), pc.is_in(spaced, pa.array(MISSING_IF_BARE)))
        return bool(pc.any(hidden).as_py())

    def rows(self, batch: bytes, later: Iterator[bytes]) -> Iterator[tuple[int, list[str], str]]:
        """Each row's line, cells and text. Goes on into `later` if the batch ends in a quote."""
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for more in chain([batch], later):
                for text in io.StringIO(decoded(more, self.origin.source, self.line), newline=""):
                    taken.append(text)
                    self.line += 1
                    yield text
                if not taken:
                    return
            raise csv.Error("the file ends within a value")

        try:
            for cells in csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True):
                yield self.line - len(taken), cells, "".join(taken)
                taken.clear()
        except csv.Error as error:
            raise self.error(self.line - len(taken), f"{error}; is a quote left open?") from None

    def fits(self, line: int, cells: list[str]) -> bool:
        """Whether the row is data. Raises if it is, and has too few or too many fields."""
        width = self.layout.width
        if len(cells) >= width and not any(cells[self.most_fields :]):
            return True
        if not "".join(cells).strip() or (len(cells) < width and cells[0].lstrip()[:1] == "#"):
            return False
        model = "header" if self.layout.names else "first row"
        cause = f"{len(cells)} fields, where the {model} has {width}"
        if len(cells) > width:
            cause += f"; put quotes around a value with {self.origin.delimiter!r} in it"
        raise self.error(line, cause)

    def split_by_python(self, batch: bytes, later: Iterator[bytes]) -> None:
        rows = [row for row in self.rows(batch, later) if self.fits(row[0], row[1])]
        columns = {}
        for role, n in self.layout.positions.items():
            texts = pa.array([cells[n] for _, cells, _ in rows], pa.string())
            broken = flags(pc.match_substring_regex(texts, r"(?s)\S.*[\r\n].*\S"))
            for line, _, text in (rows[k] for k in np.flatnonzero(broken) if role != "label"):
                if not _is_well_quoted(text, self.delimiter, n):
                    raise self.error(line, "a value runs over several lines; is a quote left open?")
            if broken.any():
                texts = pc.replace_substring_regex(texts, r"\s*[\r\n]\s*", " ")
            bare = flags(pc.is_in(texts, pa.array(self.bare, pa.string()))).copy()
            for k in np.flatnonzero(bare):
                bare[k] = not re.match(f'{_fields_before(self.delimiter, n)} *"', rows[k][2])
            columns[role] = _blanked(texts, bare, role)
        self.table.add(self.table.clean(columns), np.array([row[0] for row in rows], np.uint32))


def _fields_before(delimiter: str, position: int) -> str:
    """A pattern for a row's text up to the field at `position`."""
    mark = re.escape(delimiter)
    return f"(?:(?> *{_QUOTED}|)[^{mark}]*+{mark}){{{position}}}"


def _is_well_quoted(row: str, delimiter: str, position: int) -> bool:
    """Whether the field ends with its closing quote, unlike rows between two stray quotes."""
    end = rf" *({re.escape(delimiter)}|[\r\n])"
    return bool(re.match(f"{_fields_before(delimiter, position)} *{_QUOTED}{end}", row))


def _blanked(texts: Any, bare: Array, role: str) -> Cells:
    """The cells, with blanks in the rows that have a `bare` NA or such."""
    words = texts.filter(bare).unique().to_pylist() if role in NAMES else ()
    return from_arrow(pc.if_else(bare, "", texts), role)._replace(missing_words=frozenset(words))


def _is_table(rows: list[Row]) -> bool:
    """Whether the first rows all have one number of fields, and enough for a log."""
    widths = {len(cells) for _, cells in rows[:TITLE_ROWS]}
    return len(widths) == 1 and min(widths) > 2


def _find_layout(path: Path, head: bytes, choose: Chooser, headless: bool) -> tuple[str, Layout]:
    """The delimiter, and where the columns are."""
    misses = []
    for delimiters in (_DELIMITERS, *([other] for other in _OTHER_DELIMITERS)):
        readings = {
            delimiter: _first_rows(_with_tabs(head, delimiter), "\t", FIRST_ROWS)
            if delimiter in _OTHER_DELIMITERS
            else _first_rows(head, delimiter, FIRST_ROWS)
            for delimiter in delimiters
        }
        try:
            layouts = find_header(readings, choose, f"{path}, line {{row}}", headless)
        except NoHeader as miss:
            misses.append(miss)
            if (headless and miss.width > 2) or any(map(_is_table, readings.values())):
                break  # The delimiter is right, so another could only find words within a cell.
        else:
            return max(layouts.items(), key=lambda found: found[1].width)
    raise max(misses, key=lambda miss: (miss.found, miss.width > 1))


def read_csv(path: Path, options: ReadOptions, choose: Chooser, threads: int) -> TextTable:
    batches = text_batches(path, options.get("encoding"))
    head = next(batches, b"")
    decoded(head, path, 1)
    delimiter, layout = _find_layout(path, head[:_HEAD_BYTES], choose, "no_header" in options)
    # Spreadsheets that write decimal commas do not separate fields by commas.
    origin = Origin(str(path), delimiter, has_points=delimiter == ",", row_word="line")
    splitter = _Splitter(origin, layout, options.get("missing"), threads)
    batches = chain([b"".join(head.splitlines(keepends=True)[layout.above :])], batches)
    if delimiter in _OTHER_DELIMITERS:
        batches = (_with_tabs(_REMARK.sub(b"", batch), delimiter) for batch in batches)
    threads = threads if len(head) >= _HEAD_BYTES else 1
    tried = map_ahead(lambda batch: (batch, splitter.split_by_arrow(batch)), batches, threads)
    for batch, split in tried:
        if split:
            cells, starts = split
            splitter.table.add(cells, starts + splitter.line)
            splitter.line += int(starts[-1])
        else:
            splitter.split_by_python(batch, (later for later, _ in tried))
    return splitter.table.finish()
