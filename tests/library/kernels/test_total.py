"""Total utility: the repeated removal test, and the bound by a greatest length."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from naive import brute_force, passing, spmf, triples
from samples import skewed

SEARCHES = [("surplus-total", {}), ("husp-sp", {}), ("surplus-total", {"max_gap": 99})]


@pytest.mark.parametrize(("miner", "gap"), SEARCHES)
@settings(max_examples=settings().max_examples // 2)
@given(problem=naive.problems("total"), limit=st.integers(1, 9), long=st.sampled_from([0, 24]))
def test_a_greatest_length_equals_brute_force(save, monkeypatch, miner, gap, problem, limit, long):
    monkeypatch.setattr("hausp.search.surplus.LONG_SEQUENCE", long)
    database, xi = problem
    found = hausp.mine(save(spmf(database)), xi, miner, max_length=limit, **gap)
    assert triples(found) == passing(brute_force(database, xi, "total"), 0, max_length=limit)


@pytest.mark.parametrize(("miner", "gap"), SEARCHES)
def test_a_greatest_length_prunes_what_only_longer_patterns_could_reach(save, miner, gap):
    light = save(spmf([[{item: 1} for item in range(200)]]))
    assert hausp.mine(light, None, miner, min_utility=5, max_length=4, **gap).candidates <= 200


@pytest.mark.parametrize(("miner", "gap"), SEARCHES)
def test_a_greatest_length_that_cuts_nothing_costs_little(save, miner, gap):
    """The bound by length alone would search as for a twentieth of the threshold."""
    database = hausp.read(save(spmf(skewed())))
    free, held = (hausp.mine(database, "2%", miner, max_length=n, **gap) for n in (None, 20))
    assert triples(held) == triples(free)
    assert held.candidates < 10 * free.candidates


def test_repeating_the_removal_test_gives_the_same_from_fewer_candidates(save, monkeypatch):
    database = hausp.read(save(spmf(skewed())))
    repeated = hausp.mine(database, "1%", "surplus-total", threads=3)
    monkeypatch.setattr("hausp.search.surplus.REPEAT_BELOW", 0.0)
    once = hausp.mine(database, "1%", "surplus-total")
    assert triples(repeated) == triples(once) == triples(hausp.mine(database, "1%", "husp-sp"))
    assert repeated.candidates < once.candidates


def test_an_item_is_removed_that_only_removed_items_could_lift(save, monkeypatch):
    """After item 1, items 3 and 4 are too rare, and without them item 2 cannot reach 10."""
    monkeypatch.setattr("hausp.search.surplus.REPEAT_BELOW", 0.0)
    database = [[{1: 1}, {2: 1}, {last: 4}] for last in (3, 4)] + [[{3: 20}], [{4: 20}]]
    found = hausp.mine(save(spmf(database)), None, "surplus-total", min_utility=10)
    assert (len(found), found.candidates) == (2, 4)


@pytest.mark.parametrize(("miner", "least"), [("surplus-total", 200), ("surplus", 100)])
def test_the_last_item_cannot_count_on_the_gain_of_another(save, miner, least):
    """Item 0 needs item 99, which leaves no room for any of the fifty between them."""
    database = [[{0: 60}, *({item: 1} for item in range(1, 51)), {99: 300}]]
    found = hausp.mine(save(spmf(database)), None, miner, min_utility=least, max_length=2)
    assert (len(found), found.candidates) == (52, 52 + 51)
