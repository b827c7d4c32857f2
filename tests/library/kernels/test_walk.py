"""Filters and absolute thresholds, against brute force."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import MINERS
from naive import best, brute_force, passing, spmf, triples
from samples import EXPLOSIVE, WORKED_EXAMPLE, skewed

EXACT = [name for name, miner in MINERS.items() if miner.exact]


@pytest.mark.parametrize(
    "miner", [pytest.param(m, marks=() if m == "surplus" else pytest.mark.slow) for m in EXACT]
)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), k=st.integers(1, 30))
def test_filters_equal_brute_force(save, miner, data, k):
    measure = MINERS[miner].measure
    database, xi = data.draw(naive.problems(measure))
    question, loaded = data.draw(naive.filters(database)), hausp.read(save(spmf(database)))
    wanted = passing(brute_force(database, 0), len(database), **question)
    m = xi * naive.total(database)
    found = hausp.mine(loaded, xi, miner, threads=2, **question)
    high = [row for row in wanted if naive.value(*row[:2], measure) >= m]
    assert triples(found) == high
    switches = data.draw(naive.switches())
    found = hausp.mine(loaded, xi, miner, threads=2, **question, **switches)
    assert triples(found) == naive.uncontained(high, **switches)
    top = hausp.mine(loaded, miner=miner, top_k=k, threads=2, **question)
    assert triples(top) == best(wanted, k, measure)


@pytest.mark.parametrize(("miner", "threads"), [("surplus", 1), ("surplus", 5), ("hausp-pg", 1)])
@pytest.mark.parametrize(
    "question",
    [
        {"min_support": 12},
        {"min_length": 7},
        {"contains": [4]},
        {"min_support": "1%", "min_length": 4, "contains": [3, 2]},
    ],
)
def test_filters_prune_a_deep_search_and_lose_nothing(save, miner, threads, question):
    database = hausp.read(save(spmf(skewed())))
    everything = hausp.mine(database, "0.1%", miner)
    expected = passing(triples(everything), len(database), **question)
    found = hausp.mine(database, "0.1%", miner, threads=threads, **question)
    assert triples(found) == expected
    assert found.candidates < everything.candidates
    top = hausp.mine(database, miner=miner, top_k=len(expected) // 2, threads=threads, **question)
    assert triples(top) == best(expected, len(expected) // 2, "average")


@pytest.mark.parametrize(
    ("question", "lengths"),
    [
        ({"min_support": 2}, []),
        ({"min_length": 61}, []),
        ({"min_length": 60}, [60]),
        ({"min_length": 30}, [30] * 3),
        ({"contains": [0, 59]}, [2, 3, 3]),
    ],
)
def test_top_k_does_not_enumerate_what_is_not_wanted(save, question, lengths):
    result = hausp.mine(save(spmf(EXPLOSIVE)), top_k=3, timeout=20, **question)
    assert [found.length for found in result] == lengths


def test_support_keeps_one_outsized_order_from_the_top(shared):
    result = hausp.mine(shared / "field/min-support.txt", top_k=3, min_support=2)
    assert [found[:2] for found in result] == [(((3,),), 45), (((3,), (4,)), 85), (((4,),), 40)]


@pytest.mark.parametrize("item", ["green tea", "7", 7])
def test_an_item_is_found_by_its_label_or_its_code(save, item):
    database = hausp.read(save("@ITEM=7=green tea\n7[1] -1 8[2] -1 -2"))
    result = hausp.mine(database, "1%", contains=item)
    assert [found.utility for found in result] == [1, 3]


@pytest.mark.parametrize(("support", "count"), [(1, 1), ("2", 2), (1.0, 3), (0.34, 2), ("1%", 1)])
def test_support_is_a_count_or_a_share(save, support, count):
    result = hausp.mine(save(spmf(WORKED_EXAMPLE)), "1%", min_support=support)
    assert min(found.support for found in result) == count


@pytest.mark.parametrize(
    ("amount", "count"), [(0.3, 3), ("0.30001", 2), (Decimal("0.35"), 2), ("2/5", 1), (10**30, 0)]
)
def test_min_utility_is_exact_in_the_units_of_the_data(save, amount, count):
    result = hausp.mine(save("1[0.3] -1 2[0.4] -1 -2"), min_utility=amount)
    assert len(result) == count
    assert result.xi == Fraction(str(amount)) / Fraction("0.7")


@pytest.mark.parametrize("miner", EXACT)
def test_min_utility_is_the_same_as_its_share(save, miner):
    found = hausp.mine(save(spmf(WORKED_EXAMPLE)), miner=miner, min_utility=38.4)
    assert triples(found) == brute_force(WORKED_EXAMPLE, "0.128", MINERS[miner].measure)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"min_support": 0}, "a count such as 10"),
        ({"min_support": 2.5}, "a count such as 10"),
        ({"min_support": "200%"}, "a count such as 10"),
        ({"min_support": True}, "a count such as 10"),
        ({"min_length": 3, "max_length": 2}, "above max-length"),
        ({"contains": ["tea", "mug"], "max_length": 1}, "cannot contain 2"),
        ({"contains": "TEA"}, "did you mean 'tea'"),
        ({"contains": 12}, "no sequence has the item 12$"),
        ({"min_utility": 5}, "either a threshold"),
        ({"top_k": None, "min_utility": "5%"}, "use --xi 5%"),
        ({"top_k": None, "min_utility": 0}, "above 0"),
    ],
)
def test_a_bad_question_is_refused(save, question, message):
    with pytest.raises(hausp.InputError, match=message):
        hausp.mine(save("tea[1] mug[2] -1 -2"), **{"top_k": 1} | question)
