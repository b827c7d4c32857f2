"""The SPMF reader. A kernel parses the text; names, headers and messages are handled here."""

from __future__ import annotations

import re
from decimal import Context
from itertools import islice
from pathlib import Path

import numpy as np

from hausp.database import (
    MAX_ENTRIES,
    MAX_NAME_BYTES,
    MAX_TICKS,
    TOO_LARGE,
    TOO_MANY_DECIMALS,
    Database,
    Item,
    Times,
    entry_type,
)
from hausp.errors import InputError
from hausp.inputs.noise import text_without_noise
from hausp.inputs.options import PER_SECOND, ReadWarnings
from hausp.inputs.text import line_blocks, plain_spacing
from hausp.jit.loader import Kernel
from hausp.kernels.layout import ENTRY, INT64_MAX, MAX_DECIMALS, Array, with_room
from hausp.spmf import pieces
from hausp.spmf.pieces import FIRST_NAME, Piece
from hausp.threads import map_ahead, map_at_once

_HEADER_ROW = re.compile(rb"[ \t]*[A-Za-z_]+([ \t:]+[A-Za-z_]+){2,}[ \t]*[\r\n]")
_TOKEN = re.compile(rb"[^\x00- \[]*(?:[ \t]*\[[^\]\r\n\[]{0,40}\])?[^\x00- ]*")
_UTILITY = re.compile(rb"[^\[\r\n]*\[\s*\+?([\d.]+(?:[eE][+-]?\d+)?)")
#: Lines of SPMF's other formats. With `--count`, their utilities would pass for items.
_OTHER_FORMAT = re.compile(
    rb"""(?mx) (?:^|(?<=\r)) [ \t]* (?:
        (?P<itemsets> \d[\d ]* : [\d.]+ : [\d. -]+ )
      | (?P<pairs> (?:\d+\ \d+\ -1\ )* \d+\ [\d.]+\ ,\ [\d.,\ -]+
                 | (?:\d+\ \d+\ -1\ )+ \d+\ -1\ \d*\.\d+ )
    ) [ \t]* (?=[\r\n])"""
)
_OTHER_FORMS = {
    "itemsets": "itemsets without an order (items:total:utilities)",
    "pairs": "item utility , item utility",
}
_CAUSES = (
    (r".*\[\s*-\d*\.?\d.*", "has a negative utility, for which the miners' bounds do not hold"),
    (r".*\[\s*[+-]?(nan|inf|infinity)\s*\]", "has a utility that is not finite"),
    (r"[^\]]*\[\s*\d+,[\d,.]+\s*\]", "has an ambiguous comma; write decimals with a point"),
    (r"[^\]]*\[\s*\]", "has no utility"),
    (r"[^\]]*\[[^\]]*|-|s(u(t(i(l(i(t(y:?)?)?)?)?)?)?)?", "is cut off"),
    (r"[^\[]*[,;].*", "is not item[utility]; for an event log, use --input-format csv"),
    (r"\w+", "has no utility; an item is written item[utility], or is worth 1 with --count"),
)


_parse = Kernel("hausp.spmf.parser", "parse_spmf")
_append = Kernel("hausp.spmf.parser", "append_entries")
_mark = Kernel("hausp.spmf.parser", "mark_items")
_renumber = Kernel("hausp.spmf.parser", "renumber_items")

_SHORTEST_ITEM = len("1[1] ")
_EVERYDAY_DECIMALS = 4
#: Threads pay only for files of some megabytes, and for tasks of about a millisecond.
_BLOCKS_ALONE, _ENTRIES_FOR_A_THREAD = 32, 2**20
_ITEM_HEADER = re.compile(rb"@item\s*=\s*(\d{1,100})\s*=(.*)", re.IGNORECASE)
_TIME_UNIT = re.compile(rb"@TIME_UNIT=(?:0\.(0*))?1(s?)\s*")
_COMMENTED_NAME = re.compile(rb"[#%@][^\s\d\[][^\s\[]*\[[\d.]+\]")
_WARNINGS = {
    pieces.TRAILER: "a trailer other than SUtility is ignored",
    pieces.WRONG_CHECKSUM: "SUtility is not the sum of its sequence; the sum is used",
    pieces.UNTERMINATED: "a line lacks the -2 that others have, and is read as a whole sequence",
}


def _diagnose(block: bytes, start: int) -> str:
    """Why the token at `start` was refused."""
    match = _TOKEN.match(block[start : start + 200])
    token = (match[0] if match else b"").decode(errors="replace")
    shown = repr(token if len(token) <= 40 else f"{token[:40]}...")
    if start < 100 and _HEADER_ROW.match(block):
        return f"{shown} is not item[utility]; for an event log, use --input-format csv"
    for pattern, cause in _CAUSES:
        if re.fullmatch(pattern, token, re.IGNORECASE):
            return f"{shown} {cause}"
    return f"{shown} is not item[utility], -1, -2 or SUtility:n"


def _overflow(block: bytes, start: int) -> str:
    """Why the utility of the token at `start` does not fit."""
    if found := _UTILITY.match(block, start):
        exact = Context(prec=len(found[1]), traps=[])
        exponent = exact.normalize(exact.create_decimal(found[1].decode())).as_tuple().exponent
        if isinstance(exponent, int) and -exponent > MAX_DECIMALS:
            return TOO_MANY_DECIMALS
    return TOO_LARGE


def read_spmf(
    path: Path,
    encoding: str | None = None,
    threads: int = 1,
    count: bool = False,
    time_unit: str | None = None,
) -> Database:
    """With `count`, each item is worth 1, whether or not the file gives it a utility."""
    reader, blocks = _SpmfReader(path, count), line_blocks(path, encoding)
    for block in islice(blocks, _BLOCKS_ALONE):
        reader.add(*reader.parse(block))
    for block, piece in map_ahead(reader.parse, blocks, threads):
        reader.add(block, piece)
    if time_unit:
        reader.set_time_unit(time_unit)
    database = reader.finish(min(threads, 1 + reader.count // _ENTRIES_FOR_A_THREAD))
    reader.warnings.warn()
    return database


def _sort_itemsets(entries: Array) -> tuple[Array, Array]:
    """Sort each itemset, and add up an item that is in one twice.

    Returns the entries, and the positions (before merging) of those that were merged away.
    """
    key = entries["itemset"].astype(np.uint64) << np.uint64(32) | entries["item"]
    if np.all(key[1:] > key[:-1]):
        return entries, np.empty(0, np.int64)
    order = np.argsort(key, kind="stable")
    entries, key = entries[order], key[order]
    is_first = np.append(True, key[1:] != key[:-1])
    merged = entries[is_first].astype(ENTRY, copy=False)
    merged["utility"] = np.add.reduceat(entries["utility"], np.flatnonzero(is_first))
    return merged, np.flatnonzero(~is_first)


def _may_be_noisy(piece: Piece) -> bool:
    kinds = piece.notes["kind"][: piece.state["notes"][0]]
    doubts = len(kinds) and np.isin(kinds, (pieces.OVERFLOW, pieces.WRONG_CHECKSUM)).any()
    return bool(doubts or piece.state["decimals"][0] > _EVERYDAY_DECIMALS)


class _SpmfReader:
    """Blocks are parsed on any thread and in any order, and then added in the file's order."""

    def __init__(self, path: Path, counting: bool) -> None:
        self.path, self.warnings, self.counting = path, ReadWarnings(path), counting
        # Memory that is never written costs nothing, so reserve what the file could need.
        room = min(path.stat().st_size // _SHORTEST_ITEM, 2**28) + 4 if path.is_file() else 1
        self.entries = np.empty(room, entry_type(0, 0))
        self.starts: list[Array] = [np.zeros(1, np.uint32)]
        self.lines: list[Array] = []
        self.spare: list[Piece] = []
        self.count = self.total = self.decimals = self.largest_item = self.unsorted = 0
        self.line = 1
        self.codes: dict[bytes, int] = {}
        self.names: list[Item] = []
        self.aliases: dict[Item, str] = {}
        #: For each block with time tags: the numbers of their itemsets, and the times.
        self.tags: list[tuple[Array, Array]] = []
        self.per_unit, self.in_seconds = 1, False
        self.unterminated = self.first_unterminated = 0

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def parse(self, block: bytes, total: int = 0, decimals: int = 0) -> tuple[bytes, Piece]:
        block = plain_spacing(block)
        piece = self.parse_exactly(block, total, decimals)
        if _may_be_noisy(piece) and (clean := text_without_noise(block)) != block:
            return clean, self.parse_exactly(clean, total, decimals)
        return block, piece

    def parse_exactly(self, block: bytes, total: int, decimals: int) -> Piece:
        piece = self.empty_piece(block)
        piece.state["counting"] = self.counting
        piece.starts[0], piece.state["total"], piece.state["decimals"] = 0, total, decimals
        _parse(piece)
        return piece

    def empty_piece(self, block: bytes) -> Piece:
        """Fresh memory is slow to touch, so a piece that has been added lends its arrays."""
        try:
            _, entries, starts, lines, notes, _ = self.spare.pop()
        except IndexError:
            entries, notes = np.empty(0, ENTRY), np.empty(0, pieces.NOTE)
            starts, lines = np.empty(0, np.uint32), np.empty(0, np.uint32)
        items = len(block) // (len("1 ") if self.counting else _SHORTEST_ITEM) + 2
        return Piece(
            text=np.frombuffer(block, np.uint8),
            entries=with_room(entries, 0, items),
            starts=with_room(starts, 0, items),
            lines=with_room(lines, 0, items),
            notes=with_room(notes, 0, len(block) // (1 if self.counting else 2) + 2),
            state=np.zeros(1, pieces.PARSE_STATE),
        )

    def add(self, block: bytes, piece: Piece) -> None:
        count, sequences, lines, total, decimals, largest, unsorted, notes, _ = piece.state.item()
        if self.count + count > MAX_ENTRIES:
            raise InputError(f"{self.path}: more than the limit of {MAX_ENTRIES:,} items")
        finest = max(decimals, self.decimals)
        factor, old_factor = 10 ** (finest - decimals), 10 ** (finest - self.decimals)
        total = total * factor + self.total * old_factor
        if total > INT64_MAX:  # To find the line, parse again from the total so far.
            _, piece = self.parse(block, self.total, self.decimals)
            notes = piece.state["notes"][0]
        if self.counting and not self.count:
            self.refuse_other_format(block)
        if notes:
            piece.notes["line"][:notes] += self.line
            self.read_notes(block, piece, piece.notes[:notes])
        if old_factor > 1:
            self.widen(ENTRY)
            self.entries["utility"][: self.count] *= old_factor
        self.largest_item, self.unsorted = max(self.largest_item, largest), self.unsorted | unsorted
        self.append(piece.entries[:count], factor)
        self.starts.append(piece.starts[1 : sequences + 1] + self.count)
        self.lines.append(piece.lines[:sequences] + self.line)
        self.count, self.line = self.count + count, self.line + lines
        self.total, self.decimals = total, finest
        self.spare.append(piece)

    def append(self, entries: Array, factor: int) -> None:
        self.entries = with_room(self.entries, self.count, len(entries))
        utility = _append(entries, factor, self.entries, self.count)
        if self.widen(entry_type(FIRST_NAME if self.names else self.largest_item, utility)):
            self.append(entries, factor)

    def widen(self, form: np.dtype[np.void]) -> bool:
        """Returns whether the entries were narrower than that."""
        if narrower := self.entries.itemsize < form.itemsize:
            wider = np.empty(len(self.entries), form)
            wider[: self.count] = self.entries[: self.count]
            self.entries = wider
        return narrower

    def refuse_other_format(self, block: bytes) -> None:
        if found := _OTHER_FORMAT.search(block):
            line = self.line + len(block[: found.start()].splitlines())
            cause = f"this is another SPMF format, {_OTHER_FORMS[str(found.lastgroup)]}"
            raise self.error(line, f"{cause}; a sequence is written 1[4] 3[2] -1 2[5] -1 -2")

    def read_notes(self, block: bytes, piece: Piece, notes: Array) -> None:
        kind, start, _, _, line, _ = notes[-1].tolist()
        if kind >= pieces.MALFORMED:
            self.refuse_other_format(block)
            explain = _overflow if kind == pieces.OVERFLOW else _diagnose
            raise self.error(line, explain(block, start))
        if (tagged := notes["kind"] == pieces.TIME_TAG).any():
            self.tags.append((notes["entry"][tagged] + (self.count + 1), notes["time"][tagged]))
        names = notes[notes["kind"] == pieces.NAME]
        spans = zip(*(names[field].tolist() for field in ("start", "stop", "line")), strict=True)
        piece.entries["item"][names["entry"]] = [
            self.codes.get(block[start:stop]) or self.new_name(block[start:stop], line)
            for start, stop, line in spans
        ]
        for _, start, stop, _, line, _ in notes[notes["kind"] == pieces.COMMENT].tolist():
            self.read_comment(block[start:stop], line)
        for kind, what in _WARNINGS.items():
            lines = notes["line"][notes["kind"] == kind]
            if len(lines) and kind == pieces.UNTERMINATED:
                self.unterminated += len(lines)
                self.first_unterminated = self.first_unterminated or int(lines[0])
            elif len(lines):
                self.warnings.add(what, f"line {lines[0]}", len(lines))

    def decode(self, name: bytes, line: int) -> str:
        if len(name) > MAX_NAME_BYTES:
            raise self.error(line, f"an item's name is over the limit of {MAX_NAME_BYTES:,} bytes")
        try:
            return name.decode()
        except UnicodeDecodeError:
            shown = name.decode(errors="replace")
            raise self.error(
                line, f"{shown!r} is not UTF-8; name the encoding, as in --encoding cp1252"
            ) from None

    def new_name(self, name: bytes, line: int) -> int:
        text = self.decode(name, line)
        if "]" in text or re.fullmatch(r"-\d+", text) or re.search(r"utility:", text.lower()):
            raise self.error(line, f"{text!r} is not an item; a space may be missing")
        if self.counting and re.fullmatch(r"\d+[(:,;].*|[-:,;]", text):
            raise self.error(line, f"{text!r:.40} is not an item of a plain sequence")
        self.codes[name] = FIRST_NAME + len(self.names)
        self.names.append(int(name) if name.isdigit() else text)
        return self.codes[name]

    def read_comment(self, comment: bytes, line: int) -> None:
        if header := _ITEM_HEADER.fullmatch(comment):
            name = self.decode(header[2], line).strip()
            if name and self.aliases.setdefault(int(header[1]), name) != name:
                raise self.error(line, f"@ITEM gives item {int(header[1])} a second name")
        elif unit := _TIME_UNIT.fullmatch(comment):
            self.per_unit = 1 if unit[1] is None else 10 ** (len(unit[1]) + 1)
            self.in_seconds = bool(unit[2])
        elif _COMMENTED_NAME.match(comment):
            what = "a line that starts with #, % or @ is a comment, though it looks like an item"
            self.warnings.add(what, f"line {line}")

    def set_time_unit(self, unit: str) -> None:
        if not self.tags:
            self.warnings.without_effect("time_unit", "the file has no time tags")
        elif self.in_seconds:
            self.warnings.without_effect("time_unit", "the file's @TIME_UNIT gives the unit")
        else:
            self.per_unit, self.in_seconds = self.per_unit * PER_SECOND[unit], True

    def finish(self, threads: int) -> Database:
        if not self.count:
            raise InputError(f"{self.path}: the file has no sequences")
        entries, starts = self.entries[: self.count], np.concatenate(self.starts)
        if 0 < self.unterminated < len(starts) - 1:
            where = f"line {self.first_unterminated}"
            self.warnings.add(_WARNINGS[pieces.UNTERMINATED], where, self.unterminated)
        labels = self.number_items(entries, threads)
        if self.unsorted or self.names:
            entries, merged = _sort_itemsets(entries)
            if len(merged):
                line = self.line_of(merged[0], starts)
                what = "an item is twice in one itemset; its utilities are added"
                self.warnings.add(what, f"line {line}", len(merged))
                starts = (starts - np.searchsorted(merged, starts)).astype(np.uint32)
        times, why_untimed = self.times(entries, starts)
        return Database(
            entries,
            starts,
            labels,
            self.total,
            self.decimals,
            None,
            self.aliases,
            times,
            why_untimed,
        )

    def times(self, entries: Array, starts: Array) -> tuple[Times | None, str]:
        """The times that the tags give, or else why there are none."""
        if not self.tags:
            return None, f"{self.path} has none; give an event log, or SPMF's tags such as <3>"
        values = np.full(self.count + 2, -1, np.int64)
        for itemsets, times in self.tags:
            values[itemsets] = times
        times = values[entries["itemset"]]
        faulty = np.append(False, times[1:] < times[:-1])
        faulty[starts[:-1]] = False
        faulty |= (times < 0) | (times >= MAX_TICKS)
        if faulty.any():
            cause = "a time tag is missing, too large, or earlier than the one before it"
            return None, str(self.error(self.line_of(int(faulty.argmax()), starts), cause))
        return Times(values, self.per_unit, self.in_seconds), ""

    def line_of(self, entry: int, starts: Array) -> int:
        return int(np.concatenate(self.lines)[np.searchsorted(starts, entry, "right") - 1])

    def number_items(self, entries: Array, threads: int) -> Array | list[Item]:
        """Replace the file's numbers by dense ones in the same order. Returns the labels."""
        largest = self.largest_item
        if not self.names and largest < 2**20 + 4 * len(entries):
            numbers, parts = np.zeros(largest + 1, np.uint32), np.array_split(entries, threads)
            map_at_once(lambda part: _mark(part, numbers), parts)
            used = np.flatnonzero(numbers != 0).astype(np.int64)
            numbers[used] = np.arange(len(used))
            map_at_once(lambda part: _renumber(part, numbers), parts)
            return used
        codes, inverse = np.unique(entries["item"], return_inverse=True)
        items = [c if c < FIRST_NAME else self.names[c - FIRST_NAME] for c in codes.tolist()]
        labels = sorted(set(items), key=lambda item: (isinstance(item, str), item))
        rank = {item: n for n, item in enumerate(labels)}
        entries["item"] = np.array([rank[item] for item in items], np.uint32)[inverse]
        return labels
