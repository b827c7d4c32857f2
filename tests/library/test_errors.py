"""Suggestions for a misspelt name."""

import difflib

import pytest

from hausp.errors import nearest

NAMES = [f"Item{n:06}" for n in range(30_000)] + ["Green Tea"]


@pytest.mark.parametrize(
    ("word", "near"),
    [
        ("ITEM029876", "Item029876"),
        ("tem029876", "Item029876"),
        ("Item029876s", "Item029876"),
        ("gren tea", "Green Tea"),
        ("zzz", None),
        ("", None),
    ],
)
def test_only_a_few_of_many_names_are_compared(monkeypatch, word, near):
    compare = difflib.get_close_matches

    def few_only(word, names, n):
        assert len(names) <= 200
        return compare(word, names, n)

    monkeypatch.setattr("hausp.errors._FEW_NAMES", 100)
    monkeypatch.setattr(difflib, "get_close_matches", few_only)
    assert nearest(word, NAMES) == near
