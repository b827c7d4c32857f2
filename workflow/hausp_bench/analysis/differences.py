"""How two answers differ, in a sentence: what is missing, extra, or of another utility."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Collection

from hausp_bench.measuring.digest import Output, pattern_length

_EXAMPLES, _EXAMPLE_LENGTH = 3, 80


def _shortened(text: bytes) -> str:
    whole = text.decode(errors="replace")
    return whole if len(whole) <= _EXAMPLE_LENGTH else f"{whole[:_EXAMPLE_LENGTH]}..."


def _itemsets(entry: bytes) -> bytes:
    return entry.rpartition(b"|")[0]


def _utility(entry: bytes) -> str:
    return _shortened(entry.rpartition(b"|")[2])


def _as_pattern(entry: bytes, remark: str = "") -> str:
    spelt = _shortened(_itemsets(entry).replace(b"|", b" -1 ") + b" -1")
    return f"`{spelt}` (utility {_utility(entry)}{remark})"


def _clause(kind: str, entries: Collection[bytes], spell: Callable[[bytes], str]) -> str:
    """How many there are, and the shortest few. Empty if there are none."""
    shortest = heapq.nsmallest(_EXAMPLES, entries, key=lambda e: (pattern_length(e), len(e), e))
    more = ", ..." if len(entries) > _EXAMPLES else ""
    return f"{len(entries):,} {kind}: {', '.join(map(spell, shortest))}{more}" if entries else ""


def _forgive_ties(missing: set[bytes], extra: set[bytes], expected: Output, k: int) -> None:
    """At the K-th place any pattern of that value will do, and there may be more than K."""
    values = sorted(map(expected.value, expected.entries()), reverse=True)
    if len(values) >= k:
        lacking, spare = (
            sorted(entry for entry in side if expected.value(entry) == values[k - 1])
            for side in (missing, extra)
        )
        missing.difference_update(lacking[: len(spare) + len(values) - k])
        extra.difference_update(spare)


def _of_patterns(found: Output, expected: Output) -> list[str]:
    own, right = Counter(found.entries()), Counter(expected.entries())
    missing, extra = right.keys() - own.keys(), own.keys() - right.keys()
    truth = {_itemsets(entry): entry for entry in missing}
    misvalued = {entry for entry in extra if _itemsets(entry) in truth}
    missing -= {truth[_itemsets(entry)] for entry in misvalued}
    extra -= misvalued
    if expected.top_k:
        _forgive_ties(missing, extra, expected, expected.top_k)

    def with_truth(entry: bytes) -> str:
        return _as_pattern(entry, f", not {_utility(truth[_itemsets(entry)])}")

    return [
        f"{own.total():,} patterns, expected {right.total():,}",
        _clause("missing", missing, _as_pattern),
        _clause("extra", extra, _as_pattern),
        _clause("of another utility", misvalued, with_truth),
        _clause("repeated", [e for e, times in own.items() if times > 1], _as_pattern),
    ]


def _of_lines(found: Output, expected: Output) -> list[str]:
    own, right = found.lines(), expected.lines()
    return [
        f"{len(own):,} lines, expected {len(right):,}",
        _clause("missing", right.keys() - own.keys(), lambda line: f"`{_shortened(right[line])}`"),
        _clause("extra", own.keys() - right.keys(), lambda line: f"`{_shortened(own[line])}`"),
    ]


def describe_difference(found: Output, expected: Output) -> str:
    compare = _of_lines if found.is_lines or expected.is_lines else _of_patterns
    return "; ".join(filter(None, compare(found, expected)))
