"""The SPMF reader. A kernel parses the text; names, headers and messages are handled here."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path

import numpy as np

from hausp.database import MAX_ENTRIES, MAX_NAME_BYTES, Database, Item, rank_items, sort_itemsets
from hausp.errors import InputError
from hausp.kernels import layout
from hausp.kernels.layout import FIRST_NAME, Array, Parsed, with_room
from hausp.kernels.loader import Kernel
from hausp.readers.diagnosis import TOO_LARGE, diagnose
from hausp.readers.oddities import Oddities
from hausp.readers.text import line_blocks, plain_spacing

_parse = Kernel("parse", "parse_spmf")
_renumber = Kernel("parse", "renumber_items")

_SHORTEST_ITEM = len("1[1] ")
_ITEM_HEADER = re.compile(rb"@item\s*=\s*(\d{1,100})\s*=(.*)", re.IGNORECASE)
_COMMENTED_NAME = re.compile(rb"[#%@][^\s\d\[][^\s\[]*\[[\d.]+\]")
_WARNINGS = {
    layout.TRAILER: "a trailer other than SUtility is ignored",
    layout.WRONG_CHECKSUM: "SUtility is not the sum of its sequence; the sum is used",
    layout.UNTERMINATED: "a line lacks the -2 that others have, and is read as a whole sequence",
}


def read_spmf(path: Path, encoding: str | None = None) -> Database:
    reader = _Reader(path)
    for block in line_blocks(path, encoding):
        reader.parse(plain_spacing(block))
    database = reader.finish()
    reader.oddities.warn()
    return database


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.oddities = path, Oddities(path)
        # Memory that is never written costs nothing, so reserve what the file could need.
        room = min(path.stat().st_size // _SHORTEST_ITEM, 2**28) + 4 if path.is_file() else 1
        self.out = Parsed(
            entries=np.empty(room, layout.ENTRY),
            starts=np.zeros(room, np.uint32),
            lines=np.empty(room, np.uint32),
            notes=np.empty(0, layout.NOTE),
            state=np.zeros(1, layout.PARSE_STATE),
        )
        self.state = self.out.state[0]
        self.state["line"] = 1
        self.codes: dict[bytes, int] = {}
        self.names: list[Item] = []
        self.aliases: dict[Item, str] = {}
        self.unterminated = self.first_unterminated = 0

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def parse(self, block: bytes) -> None:
        out, state, more = self.out, self.state, len(block) // _SHORTEST_ITEM + 2
        if state["entries"] + more > MAX_ENTRIES:
            raise InputError(f"{self.path}: more than the limit of {MAX_ENTRIES:,} items")
        self.out = out._replace(
            entries=with_room(out.entries, state["entries"], more),
            starts=with_room(out.starts, state["sequences"] + 1, more),
            lines=with_room(out.lines, state["sequences"], more),
            notes=with_room(out.notes, 0, len(block) // 2 + 2),
        )
        state["notes"] = 0
        _parse(np.frombuffer(block, np.uint8), self.out)
        if state["notes"]:
            self.read_notes(block, self.out.notes[: state["notes"]])

    def read_notes(self, block: bytes, notes: Array) -> None:
        kind, start, _, _, line = notes[-1].tolist()
        if kind >= layout.MALFORMED:
            raise self.error(line, TOO_LARGE if kind == layout.OVERFLOW else diagnose(block, start))
        names = notes[notes["kind"] == layout.NAME]
        spans = zip(*(names[field].tolist() for field in ("start", "stop", "line")), strict=True)
        self.out.entries["item"][names["entry"]] = [
            self.codes.get(block[start:stop]) or self.new_name(block[start:stop], line)
            for start, stop, line in spans
        ]
        for _, start, stop, _, line in notes[notes["kind"] == layout.COMMENT].tolist():
            self.read_comment(block[start:stop], line)
        for kind, what in _WARNINGS.items():
            lines = notes["line"][notes["kind"] == kind]
            if len(lines) and kind == layout.UNTERMINATED:
                self.unterminated += len(lines)
                self.first_unterminated = self.first_unterminated or int(lines[0])
            elif len(lines):
                self.oddities.add(what, f"line {lines[0]}", len(lines))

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
        self.codes[name] = FIRST_NAME + len(self.names)
        self.names.append(int(name) if name.isdigit() else text)
        return self.codes[name]

    def read_comment(self, comment: bytes, line: int) -> None:
        if header := _ITEM_HEADER.fullmatch(comment):
            name = self.decode(header[2], line).strip()
            if name and self.aliases.setdefault(int(header[1]), name) != name:
                raise self.error(line, f"@ITEM gives item {int(header[1])} a second name")
        elif _COMMENTED_NAME.match(comment):
            what = "a line that starts with #, % or @ is a comment, though it looks like an item"
            self.oddities.add(what, f"line {line}")

    def finish(self) -> Database:
        out, state = self.out, self.state
        if not state["entries"]:
            raise InputError(f"{self.path}: the file has no sequences")
        entries, starts = out.entries[: state["entries"]], out.starts[: state["sequences"] + 1]
        if 0 < self.unterminated < state["sequences"]:
            where = f"line {self.first_unterminated}"
            self.oddities.add(_WARNINGS[layout.UNTERMINATED], where, self.unterminated)
        labels = self.number_items(entries)
        if state["unsorted"] or self.names:
            entries, merged = sort_itemsets(entries)
            if len(merged):
                line = out.lines[np.searchsorted(starts, merged[0], side="right") - 1]
                what = "an item is twice in one itemset; its utilities are added"
                self.oddities.add(what, f"line {line}", len(merged))
                starts = (starts - np.searchsorted(merged, starts)).astype(np.uint32)
        if self.aliases:
            labels = self.with_aliases(labels if isinstance(labels, list) else labels.tolist())
        return Database(entries, starts, labels, int(state["total"]), int(state["decimals"]))

    def number_items(self, entries: Array) -> Array | list[Item]:
        """Replace the file's numbers by dense ones in the same order. Returns the labels."""
        largest = int(self.state["largest_item"])
        if not self.names and largest < 2**20 + 4 * len(entries):
            numbers = np.zeros(largest + 1, np.uint32)
            return numbers[: _renumber(entries, numbers)].astype(np.int64)
        codes, inverse = np.unique(entries["item"], return_inverse=True)
        ranks, labels = rank_items(
            [
                code if code < FIRST_NAME else self.names[code - FIRST_NAME]
                for code in codes.tolist()
            ]
        )
        entries["item"] = ranks[inverse]
        return labels

    def with_aliases(self, items: list[Item]) -> list[Item]:
        """Apply the `@ITEM` names. Items that would share a name keep their number after it."""
        names = [self.aliases.get(item, item) for item in items]
        uses = Counter(map(str, names))
        return [
            f"{name}#{item}" if uses[str(name)] > 1 and item in self.aliases else name
            for item, name in zip(items, names, strict=True)
        ]
