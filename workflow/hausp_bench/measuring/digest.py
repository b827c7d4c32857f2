"""Identifies a miner's answer, in whatever order it was written.

An answer is a set of patterns with their utilities, or else a set of lines, such as rules.
"""

from __future__ import annotations

import codecs
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from hausp.internal import line_blocks
from hausp_bench.measuring.command_miners import plain_number

_UTILITY = re.compile(rb"#UTIL:\s*([^\s#]+)", re.IGNORECASE)
_DECIMAL = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
#: Items are numbers in a prepared dataset, so a line with anything else before its tags is a rule.
_PATTERN = re.compile(rb"(\s*(\d+|-[12])\b)*\s*#")
#: A space counts only where it parts two words.
_IDLE_SPACE = re.compile(rb"(?<![\w.\x80-\xff]) | (?![\w.\x80-\xff])")


class Digest(NamedTuple):
    patterns: int
    text: str
    #: In items. Both are 0 if there is no pattern, as in a set of lines.
    total_length: int
    max_length: int


def _canonical_number(utility: bytes) -> bytes:
    """One spelling for 15000000, 15000000.0, 1.5E7 and 15,000,000."""
    if utility.isdigit():
        return utility
    if not _DECIMAL.fullmatch(text := plain_number(utility.decode(errors="replace"))):
        return utility
    whole, _, part = f"{Decimal(text):f}".partition(".")
    return f"{whole}.{part.rstrip('0')}".rstrip(".").encode()


def _canonical(pattern: bytes, utility: bytes) -> bytes:
    words = b" ".join([b"", *(word for word in pattern.split() if word != b"-2"), b""])
    itemsets = (sorted(itemset.split()) for itemset in words.split(b" -1"))
    return b"|".join(
        [*(b" ".join(items) for items in itemsets if items), _canonical_number(utility)]
    )


def _lines(path: Path) -> Iterator[bytes]:
    """In UTF-8. Where several writers share a file, each may begin with a byte order mark."""
    for block in line_blocks(path, allow_zeros=True):
        yield from block.replace(codecs.BOM_UTF8, b"").splitlines()


def is_blank(path: Path) -> bool:
    return not any(map(bytes.strip, _lines(path)))


def pattern_length(entry: bytes) -> int:
    """A space or a bar follows each item."""
    return entry.count(b" ") + entry.count(b"|")


def _digest(texts: Iterable[bytes]) -> Digest:
    count = total = total_length = max_length = 0
    for text in texts:
        total += int.from_bytes(hashlib.blake2b(text, digest_size=16).digest())
        length = pattern_length(text)
        count, total_length, max_length = count + 1, total_length + length, max(max_length, length)
    # The letter keeps spreadsheets from taking a digest for a number.
    name = "d" + hashlib.sha256(b"%d %d" % (count, total)).hexdigest()[:15]
    return Digest(count, name, total_length, max_length)


def holds_patterns(path: Path) -> bool:
    """Whether it has lines with a utility, and all of those are patterns."""
    return {bool(_PATTERN.match(line)) for line in _lines(path) if _UTILITY.search(line)} == {True}


@dataclass(frozen=True)
class Output:
    """A file that a miner wrote, and how to read it."""

    path: Path
    top_k: int | None = None
    #: Whether a top-k search ranks by average utility, and not by total.
    average: bool = True
    is_lines: bool = False
    #: Regular expressions. Lines in which they are found report metrics, and are left out.
    not_answers: tuple[str, ...] = ()

    def lines(self) -> dict[bytes, bytes]:
        """The distinct lines, each as it was written, by its spelling without idle spaces."""
        written = (
            b" ".join(line.split())
            for line in _lines(self.path)
            if not any(re.search(each, line.decode(errors="replace")) for each in self.not_answers)
        )
        return {_IDLE_SPACE.sub(b"", line): line for line in written if line}

    def entries(self) -> Iterator[bytes]:
        """Each in one spelling. A pattern is its itemsets and its utility, as `1 3|5|116`."""
        if self.is_lines:
            yield from self.lines()
            return
        for line in _lines(self.path):
            if found := _UTILITY.search(line):
                yield _canonical(line.partition(b"#")[0], found[1])

    def value(self, pattern: bytes) -> Fraction:
        utility = Fraction(pattern.rpartition(b"|")[2].decode(errors="replace"))
        return utility / max(pattern_length(pattern), 1) if self.average else utility

    def digest(self) -> Digest:
        if self.is_lines:
            return _digest(self.entries())._replace(total_length=0, max_length=0)
        return self._digest_top(self.top_k) if self.top_k else _digest(self.entries())

    def _digest_top(self, k: int) -> Digest:
        """Patterns that tie at the K-th place count by their value alone, and up to that place."""
        ranked = sorted(((self.value(text), text) for text in self.entries()), reverse=True)
        whole = _digest(text for _, text in ranked)
        if len(ranked) < k:
            return whole
        last = ranked[k - 1][0]
        clear = [text for worth, text in ranked if worth != last]
        ties = min(k - len(clear), len({text for worth, text in ranked if worth == last}))
        return whole._replace(text=_digest(clear + [b"tie at %a" % str(last)] * ties).text)
