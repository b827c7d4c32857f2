"""What top-k costs. Its answers are compared with brute force beside the miners' own."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import MINERS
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


@pytest.mark.parametrize("miner", ["surplus", "husp-sp"])
@settings(max_examples=settings().max_examples // 3)
@given(database=naive.databases(), k=st.integers(1, 30), threads=st.integers(1, 2))
@pytest.mark.slow
def test_searches_that_are_given_up_lose_nothing(save, monkeypatch, miner, database, k, threads):
    monkeypatch.setattr("hausp.search.top_k._RUNAWAY", 0.05)
    top = hausp.mine(save(spmf(database)), None, miner, top_k=k, threads=threads)
    assert triples(top) == best(brute_force(database, 0), k, MINERS[miner].measure)
