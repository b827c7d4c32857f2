"""A column's distinct values, and their reading as names or as exact numbers."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from typing import Any

import pandas as pd

from hausp.database import MAX_NAME_BYTES, Item
from hausp.errors import InputError
from hausp.readers.oddities import Oddities
from hausp.readers.tables import Table

#: What exports write for a missing value. Not "NA" or "None", which can be names.
_MISSING = {"", "#N/A", "N/A", "NULL", "NaN", "nan", "\\N", "<NA>", "NaT"}
_CURRENCY = re.compile(r"^[$€£¥₹]\s*|\s*[$€£¥₹]$")
#: Full-width punctuation and digits, and the typographic minus.
_PLAIN_DIGITS = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)} | {0x2212: ord("-")}
_WHOLE = re.compile(r"(0|[1-9]\d{0,99})(\.0+)?", re.ASCII)
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


def _number_shape(mark: str) -> re.Pattern[str]:
    separator = "[, '\u2019]" if mark == "." else "[. '\u2019]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{separator}\d{{2,3}})*{separator}\d{{3}}|\d*)"
    return re.compile(rf"\+?({whole})(?:\{mark}(\d*))?([eE][+-]?\d{{1,3}})?", re.ASCII)


_SHAPES = {mark: _number_shape(mark) for mark in ".,"}


def _read_number(text: str, mark: str) -> Decimal | None:
    found = _SHAPES[mark].fullmatch(text)
    if not found or not (found[1] or found[2]):
        return None
    return Decimal(f"{re.sub(r'[^0-9]', '', found[1])}.{found[2] or ''}{found[3] or ''}")


class Column:
    """Each distinct value is read once. Row k has `values[codes[k]]`."""

    def __init__(self, table: Table, role: str) -> None:
        self.table, self.role = table, role
        try:
            self.codes, distinct = pd.factorize(table.cells[role], use_na_sentinel=False)
        except TypeError:
            raise InputError(f"{table.source}: the {role} column holds lists or such") from None
        # A float32 is spelt by its own shortest decimal, which `tolist` would lengthen.
        single = str(distinct.dtype).lower().startswith("float32")
        self.values: list[Any] = list(distinct.array) if single else distinct.tolist()
        for n, value in enumerate(self.values):
            if isinstance(value, str):
                self.values[n] = value = (
                    unicodedata.normalize("NFC", value).strip().strip("\u200b\ufeff")
                )
            if value in _MISSING if isinstance(value, str) else pd.isna(value):
                raise self.error(n, f"the {role} is missing")

    def error(self, value: int, cause: str) -> InputError:
        """At the first row with that one of the values."""
        return self.table.error(self.table.first_row(self.codes == value), cause)

    def names(self) -> list[Item]:
        """Whole numbers become numbers, unless that would lose a leading zero."""
        names: list[Item] = []
        for n, text in enumerate(map(str, self.values)):
            if len(text.encode(errors="replace")) > MAX_NAME_BYTES:
                raise self.error(
                    n, f"the {self.role} is over the limit of {MAX_NAME_BYTES:,} bytes"
                )
            if _ROUNDED_ID.fullmatch(text):
                raise self.error(
                    n, f"{text!r} is an id that a spreadsheet has rounded; export it as text"
                )
            whole = _WHOLE.fullmatch(text)
            exact = whole and not (whole[2] and isinstance(self.values[n], str))
            names.append(int(whole[1]) if whole and exact else text)
        return names

    def note_lookalikes(self, names: list[Item], oddities: Oddities) -> None:
        """Names are taken as written, but "Tea" beside "tea." is more often a slip than not."""
        seen: dict[str, Item] = {}
        twins = []
        for n, name in enumerate(names):
            folded = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())
            key = re.sub(r"^0+(?=\d)|\.0*$", "", folded)
            if seen.setdefault(key, name) != name:
                twins.append((n, seen[key], name))
        if twins:
            n, first, second = twins[0]
            what = f"{self.role}s that look alike, such as {first!r} and {second!r}, are kept apart"
            oddities.add(what, self.table.place(self.table.first_row(self.codes == n)), len(twins))

    def _texts(self) -> list[str]:
        narrow = (str(value).translate(_PLAIN_DIGITS) for value in self.values)
        spaced = (re.sub(r"\s", " ", text) for text in narrow)
        return [_CURRENCY.sub("", text) for text in spaced]

    def is_numeric(self) -> bool:
        texts = [text.removeprefix("-") for text in self._texts()]
        return any(all(_read_number(text, mark) is not None for text in texts) for mark in ".,")

    def _decimal_mark(self, texts: list[str]) -> str:
        """The mark that some value shows. Where none does, as with 1.234, the user must say."""
        if not any(isinstance(value, str) for value in self.values):
            return "."
        unclear = None
        for n, text in enumerate(texts):
            point, comma = _read_number(text, "."), _read_number(text, ",")
            if (point is None) != (comma is None):
                return "." if comma is None else ","
            unclear = n if unclear is None and point != comma else unclear
        # Spreadsheets that write decimal commas do not separate fields by commas.
        if unclear is None or ("." in texts[unclear] and self.table.delimiter in (",", None)):
            return "."
        cause = f"{texts[unclear]!r} may have a decimal mark or a thousands separator"
        raise self.error(unclear, f"{cause}; say which mark is decimal with --decimal . or ,")

    def numbers(self, mark: str | None, *, signed: bool = False) -> list[Decimal]:
        texts = self._texts()
        bare = [_CURRENCY.sub("", text.removeprefix("-")) for text in texts]
        mark = mark or self._decimal_mark(bare)
        numbers = []
        for n, (value, text) in enumerate(zip(self.values, texts, strict=True)):
            number = _read_number(bare[n], mark if isinstance(value, str) else ".")
            if number is None:
                kind = "finite" if re.fullmatch(r"(?i)[+-]?inf(inity)?", text) else "a number"
                given = f" with the decimal mark {mark!r}" if re.fullmatch(r"[\d.,]+", text) else ""
                raise self.error(n, f"the {self.role} {text!r:.40} is not {kind}{given}")
            if text.startswith("-") and number and not signed:
                cause = "is negative, for which the miners' bounds do not hold"
                raise self.error(n, f"the {self.role} {text!r:.40} {cause}")
            numbers.append(number.copy_negate() if text.startswith("-") and number else number)
        return numbers
