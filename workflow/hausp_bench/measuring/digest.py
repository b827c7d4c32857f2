"""Identifies a set of patterns with their utilities, in whatever order a miner wrote them."""

from __future__ import annotations

import codecs
import hashlib
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from hausp.internal import line_blocks
from hausp_bench.measuring.command_miners import plain_number

_UTILITY = re.compile(rb"#UTIL:\s*([^\s#]+)", re.IGNORECASE)
_DECIMAL = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")


class Digest(NamedTuple):
    patterns: int
    text: str
    #: In items. Both are 0 if there is no pattern.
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


def _patterns(path: Path) -> Iterator[bytes]:
    for line in _lines(path):
        if found := _UTILITY.search(line):
            yield _canonical(line.partition(b"#")[0], found[1])


def _length(text: bytes) -> int:
    """A space or a bar follows each item."""
    return text.count(b" ") + text.count(b"|")


def _digest(texts: Iterable[bytes]) -> Digest:
    count = total = total_length = max_length = 0
    for text in texts:
        total += int.from_bytes(hashlib.blake2b(text, digest_size=16).digest())
        length = _length(text)
        count, total_length, max_length = count + 1, total_length + length, max(max_length, length)
    # The letter keeps spreadsheets from taking a digest for a number.
    name = "d" + hashlib.sha256(b"%d %d" % (count, total)).hexdigest()[:15]
    return Digest(count, name, total_length, max_length)


def digest_patterns(path: Path) -> Digest:
    return _digest(_patterns(path))


def digest_top(path: Path, k: int, *, average: bool) -> Digest:
    """Patterns that tie at the K-th place count by their value alone, and only up to that place."""

    def value(text: bytes) -> Fraction:
        utility = Fraction(text.rpartition(b"|")[2].decode(errors="replace"))
        return utility / max(_length(text), 1) if average else utility

    ranked = sorted(((value(text), text) for text in _patterns(path)), reverse=True)
    whole = _digest(text for _, text in ranked)
    if len(ranked) < k:
        return whole
    last = ranked[k - 1][0]
    clear = [text for worth, text in ranked if worth != last]
    ties = min(k - len(clear), len({text for worth, text in ranked if worth == last}))
    return whole._replace(text=_digest(clear + [b"tie at %a" % str(last)] * ties).text)
