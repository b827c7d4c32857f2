"""Derived metrics are arithmetic, and nothing else."""

import pytest

from hausp import InputError
from hausp_bench.study.metrics import Formula

VALUES = {"patterns": 10, "candidates": 40, "none": 0, "huge": 1e308}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("patterns / candidates", 0.25),
        ("100 * (candidates - patterns) / candidates", 75),
        ("-patterns + 2 * 1e1", 10),
        ("candidates - patterns - patterns", 20),
        ("patterns\n/ 4", 2.5),
        ("patterns / none", None),
        ("0 * missing", None),
        ("huge * huge", None),
    ],
)
def test_a_formula_gives_a_number_or_nothing(text, expected):
    assert Formula.parse(text).evaluate(VALUES.get) == expected


@pytest.mark.parametrize(
    "given",
    [
        *("open('made', 'w')", "patterns.real", "patterns[0]", "9 ** 9 ** 9", "'a' * 3", "1j"),
        *("patterns if none else 1", "True", "patterns /", "", "a\0", "-" * 5000 + "1", 7, None),
    ],
    ids=lambda given: str(given)[:20].replace("\0", ""),
)
def test_anything_else_is_refused(given, folder):
    with pytest.raises(InputError, match=r"must be made of metrics|characters long"):
        Formula.parse(given)
    assert not list(folder.iterdir())
