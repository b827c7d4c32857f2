"""Identifies a set of patterns with their utilities, in whatever order a miner wrote them."""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

_UTILITY = re.compile(rb"#UTIL:\s*([^\s#]+)", re.IGNORECASE)
_WHOLE = re.compile(rb"\.0*$")


def _canonical(pattern: bytes, utility: bytes) -> bytes:
    words = b" ".join([b"", *(word for word in pattern.split() if word != b"-2"), b""])
    itemsets = (sorted(itemset.split()) for itemset in words.split(b" -1"))
    return b"|".join([*(b" ".join(items) for items in itemsets if items), _WHOLE.sub(b"", utility)])


def digest_patterns(path: Path) -> tuple[int, str]:
    """How many lines are patterns, and the sum of their hashes."""
    count = total = 0
    with path.open("rb") as file:
        for line in file:
            if found := _UTILITY.search(line):
                text = _canonical(line.partition(b"#")[0], found[1])
                total += int.from_bytes(hashlib.blake2b(text, digest_size=16).digest())
                count += 1
    # The letter keeps spreadsheets from taking a digest for a number.
    return count, "d" + hashlib.sha256(b"%d %d" % (count, total)).hexdigest()[:15]
