"""Prices by rank, on databases in which few items repeat many times."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hausp
import naive
from naive import best, brute_force, spmf, triples

NEVER = 2**31


@pytest.fixture
def use_ranks(monkeypatch):
    """Sets the length of sequence from which nodes use them."""
    return lambda length: monkeypatch.setattr("hausp.search.surplus.LONG_SEQUENCE", length)


@st.composite
def repeating(draw):
    """Two or three items in sequences of up to ten entries, in single itemsets or in pairs."""
    items = st.integers(0, draw(st.integers(1, 2)))
    scale = draw(st.sampled_from([1, 1, 2**20, 2**50]))
    utilities = st.sampled_from([0, 1, 2, 3, 5, 8, 9, 20]).map(lambda utility: utility * scale)
    width = draw(st.integers(1, 2))
    itemsets = st.dictionaries(items, utilities, min_size=1, max_size=width)
    sequences = st.lists(itemsets, min_size=5 // width, max_size=10 // width)
    return draw(st.lists(sequences, min_size=1, max_size=4))


def long_sequences(seed, width):
    rng = random.Random(seed)

    def itemset():
        items = [int(rng.paretovariate(0.8)) % 12 for _ in range(rng.randint(1, width))]
        return {item: int(rng.expovariate(0.2)) for item in items}

    return [[itemset() for _ in range(rng.randint(10, 60))] for _ in range(20)]


@given(database=repeating() | naive.databases(), data=st.data(), length=st.sampled_from([0, 4]))
def test_equals_brute_force(save, use_ranks, database, data, length):
    use_ranks(length)
    support, k = data.draw(st.sampled_from([1, 1, 2])), data.draw(st.integers(1, 60))
    rows = [row for row in brute_force(database, 0) if row[2] >= support]
    loaded = hausp.read(save(spmf(database)))
    top = hausp.mine(loaded, top_k=k, min_support=support, threads=2)
    assert triples(top) == best(rows, k, "average")
    if top.xi:  # A threshold that a pattern ties.
        m = top.xi * naive.total(database)
        found = hausp.mine(loaded, top.xi, min_support=support, threads=2)
        assert triples(found) == [row for row in rows if naive.value(*row[:2], "average") >= m]


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("filters", [{}, {"min_length": 4, "contains": [3]}])
def test_long_sequences_give_the_same_from_fewer_candidates(save, use_ranks, seed, width, filters):
    database = hausp.read(save(spmf(long_sequences(seed, width))))
    xi = hausp.mine(database, top_k=60, **filters).xi
    by_rank = hausp.mine(database, xi, threads=3, **filters)
    use_ranks(NEVER)
    by_peak = hausp.mine(database, xi, **filters)
    assert triples(by_rank) == triples(by_peak)
    assert by_rank.candidates < by_peak.candidates
