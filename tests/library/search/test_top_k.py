"""What top-k costs. Its answers are compared with brute force beside the miners' own."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import MINERS
from hausp.search.top_k import _Descent
from naive import best, brute_force, spmf, triples
from samples import skewed


def alike(worth):
    """2**60 patterns that all tie."""
    return [{item: worth} for item in range(60)]


def top_four(path, miner):
    hausp.mine(path, "100%", miner)  # Lest compiling use up the time.
    result = hausp.mine(path, None, miner, top_k=4, timeout=60)
    assert result.candidates < 50_000
    return [item for found in result for (item,) in found.pattern]


@pytest.mark.parametrize("miner", ["surplus", "hausp-pg", "hausp-pg-rsau", "simehausm"])
@pytest.mark.parametrize("worth", [10, 10**10, 10**17 + 1])
def test_ties_for_the_first_place_do_not_stall_it(save, miner, worth):
    assert top_four(save(spmf([alike(worth), [{99: 7}]])), miner) == [0, 1, 2, 3]


@pytest.mark.parametrize(("worth", "above"), [(10**10, 3 * 10**10), (10**16, 10**17)])
def test_ties_for_a_later_place_do_not_stall_it(save, worth, above):
    assert top_four(save(spmf([alike(worth), [{99: above}]])), "surplus") == [99, 0, 1, 2]


def repetitive():
    """Long sequences of few items, on which a lower threshold costs steeply more."""
    rng = random.Random(1)
    return [
        [{int(rng.paretovariate(0.7)): rng.randint(1, 10)} for _ in range(60)] for _ in range(30)
    ]


@pytest.mark.parametrize(
    ("database", "searches"),
    [(repetitive(), 3), ([*repetitive(), [{0: 30_000}]], 8), (skewed(), 3)],
    ids=["steep", "steep below an outlier", "gentle"],
)
def test_it_costs_a_few_searches_at_most(save, database, searches):
    k, loaded = 300, hausp.read(save(spmf(database)))
    top, again = (hausp.mine(loaded, top_k=k, threads=1) for _ in range(2))
    plain = hausp.mine(loaded, top.xi)
    assert triples(top) == best(triples(plain), k, "average")
    assert top.candidates == again.candidates < searches * plain.candidates


@pytest.mark.parametrize("miner", ["surplus", "surplus-total", "husp-sp"])
@settings(max_examples=settings().max_examples // 3)
@given(database=naive.databases(), k=st.integers(1, 30), threads=st.integers(1, 2))
@pytest.mark.slow
def test_searches_that_are_given_up_lose_nothing(save, monkeypatch, miner, database, k, threads):
    monkeypatch.setattr("hausp.search.top_k._RUNAWAY", 0.05)
    top = hausp.mine(save(spmf(database)), None, miner, top_k=k, threads=threads)
    assert triples(top) == best(brute_force(database, 0), k, MINERS[miner].measure)


@pytest.mark.parametrize("miner", ["surplus", "hausp-pg"])
@pytest.mark.parametrize("above", [[], [[{999: 50}]]], ids=["first place", "later place"])
def test_long_ties_are_taken_by_length(save, miner, above):
    database = hausp.read(save(spmf([[{item: 1} for item in range(400)]] * 3 + above)))
    top = hausp.mine(database, None, miner, top_k=1000, threads=1)
    assert triples(top) == triples(hausp.mine(database, None, miner, top_k=1000, max_length=2))
    assert top.candidates < 30_000


def test_short_steps_do_not_repeat_a_search_between_two_values():
    descent, no_values, miss = _Descent(Fraction(1000), 10), np.empty(0), Fraction(900)
    descent.ran_away(Fraction(990))
    for m in (995, 993):
        assert descent.next_threshold() > miss
        descent.fell_short(Fraction(m), no_values, miss, candidates=50)
    assert miss - 1 < descent.next_threshold() <= miss


def test_ties_by_total_utility_at_the_greatest_length(save):
    top = hausp.mine(save(spmf([alike(1)] * 3)), None, "surplus-total", top_k=10, max_length=6)
    assert [found.pattern[-1] for found in top] == [(item,) for item in range(5, 15)]
    assert top.candidates < 10_000


@pytest.mark.parametrize("miner", ["surplus", "surplus-total"])
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data(), database=naive.databases(), k=st.integers(1, 30), threads=st.integers(1, 2))
def test_taking_ties_by_length_loses_nothing(save, monkeypatch, miner, data, database, k, threads):
    monkeypatch.setattr("hausp.search.top_k._SHORT_TIES", 0)
    monkeypatch.setattr("hausp.search.top_k._FEW_WORDS", 1 - 4 * k)
    monkeypatch.setattr("hausp.search.top_k._LONG_TIES", data.draw(st.sampled_from([1, 16])))
    tying = [[{item: u % 2 for item, u in each.items()} for each in own] for own in database]
    filters = data.draw(naive.filters(tying))
    top = hausp.mine(save(spmf(tying)), None, miner, top_k=k, threads=threads, **filters)
    wanted = naive.passing(brute_force(tying, 0), len(tying), **filters)
    assert triples(top) == best(wanted, k, MINERS[miner].measure)


@pytest.mark.parametrize("k", [2**63 - 1, 10**400], ids=["64 bits", "past floats"])
def test_k_may_be_any_size(save, k):
    assert len(hausp.mine(save("1[1] -1 2[3] -1 -2"), top_k=k)) == 3
