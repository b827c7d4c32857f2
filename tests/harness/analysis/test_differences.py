"""What is said of two outputs that differ."""

import pytest

from hausp_bench.analysis.differences import describe_difference
from hausp_bench.measuring.digest import Output, holds_patterns


@pytest.fixture
def described(save):
    def describe(found, expected, **how):
        outputs = [Output(save("\n".join(lines)), **how) for lines in (found, expected)]
        text = describe_difference(*outputs)
        assert (outputs[0].digest().text != outputs[1].digest().text) == (";" in text)
        return text.split("; ")

    return describe


def test_each_kind_is_counted_with_its_shortest_examples(described):
    lost = ["1 -1 2 -1 3 -1 #UTIL: 9", "100 -1 #UTIL: 5", "2 1 -1 #UTIL: 8", "4 -1 #UTIL: 6"]
    found = ["5 -1 #UTIL: 7.0", "5 -1 #UTIL: 7", "6 -1 7 #UTIL: 11", "8 -1 #UTIL: 1"]
    assert described(found, [*lost, "5 -1 #UTIL: 7", "6 -1 7 -1 #UTIL: 12"]) == [
        "4 patterns, expected 6",
        "4 missing: `4 -1` (utility 6), `100 -1` (utility 5), `1 2 -1` (utility 8), ...",
        "1 extra: `8 -1` (utility 1)",
        "1 of another utility: `6 -1 7 -1` (utility 11, not 12)",
        "1 repeated: `5 -1` (utility 7)",
    ]


def test_another_tie_at_the_last_place_is_no_difference(described):
    best, a, b, c = (f"{item} -1 #UTIL: {u}" for item, u in ((1, 9), (2, 5), (3, 5), (4, 5)))
    assert described([best, c], [best, a, b], top_k=2) == ["2 patterns, expected 3"]
    assert described([b, c], [best, a], top_k=2)[1:] == ["1 missing: `1 -1` (utility 9)"]
    assert described([best], [best, a], top_k=2)[1:] == ["1 missing: `2 -1` (utility 5)"]


def test_lines_are_a_set_whatever_their_order_and_spacing(described):
    right = ["1,2 ==> 3 #CONF: 0.5", "4 5 ==> 6"]
    same = ["4\t 5==>6\r", "", " 1, 2 ==> 3  #CONF:0.5", "4 5 ==> 6"]
    assert described(same, right, is_lines=True) == ["2 lines, expected 2"]
    assert described([right[0], "45  ==> 6"], right, is_lines=True)[1:] == [
        "1 missing: `4 5 ==> 6`",
        "1 extra: `45 ==> 6`",
    ]


@pytest.mark.parametrize(
    ("text", "is_patterns"),
    [
        ("title\n1 2 -1 3 -1 -2 #SUP: 2 #UTIL: 40", True),
        ("1 ==> 2 #SUP: 2 #CONF: 1 #UTIL: 40", False),
        ("1 -1 #UTIL: 4\n1 -> 2 #UTIL: 4", False),
        ("1 -1 2 -1 #SUP: 2", False),
    ],
)
def test_a_rule_with_a_utility_is_no_pattern(save, text, is_patterns):
    assert holds_patterns(save(text)) == is_patterns
