"""Closed and maximal patterns. With filters and gaps, they are tested beside those."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import FASTEST
from naive import brute_force, spmf, triples
from samples import HAUSP, WORKED_EXAMPLE, run, skewed


@pytest.mark.parametrize("switch", ["closed", "maximal"])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), measure=st.sampled_from(list(FASTEST)))
def test_equals_brute_force(save, switch, data, measure):
    database, xi = data.draw(naive.problems(measure))
    found = hausp.mine(save(spmf(database)), xi, FASTEST[measure], **{switch: True})
    expected = naive.uncontained(brute_force(database, xi, measure), **{switch: True})
    assert (triples(found), len(found)) == (expected, len(expected))


@pytest.mark.parametrize("switch", ["closed", "maximal"])
def test_a_search_of_many_slices(save, monkeypatch, switch):
    monkeypatch.setattr("hausp.search.closure._SLICE", 7)
    database = hausp.read(save(spmf(skewed())))
    everything = triples(hausp.mine(database, "0.3%"))
    found = triples(hausp.mine(database, "0.3%", threads=3, **{switch: True}))
    assert found == naive.uncontained(everything, **{switch: True})
    assert 7 < len(found) < len(everything)


def test_the_container_may_be_several_items_longer(save):
    """Item 1 averages 10 alone, less with item 2, and 10 again with items 2 and 3."""
    path = save("1[10] -1 2[9] -1 -2\n1[0] -1 2[0] -1 3[30] -1 -2\n")
    assert ((1,), (2,)) not in [each.pattern for each in hausp.mine(path, min_utility=10)]
    [found] = hausp.mine(path, min_utility=10, maximal=True)
    assert found.pattern == ((1,), (2,), (3,))


def test_many_patterns_of_which_many_are_maximal(save):
    path = save(spmf([[{item: 1} for item in range(19)]]))
    found = hausp.mine(path, min_utility=1, max_length=8, maximal=True)
    assert [sum(each.pattern, ()) for each in found] == list(combinations(range(19), 8))


def test_the_flags_take_no_value(save):
    done = run(HAUSP, "mine", "--maximal", save(spmf(WORKED_EXAMPLE)), "--xi", "12%")
    expected = naive.uncontained(brute_force(WORKED_EXAMPLE, "0.12"), maximal=True)
    assert len(done.stdout.splitlines()) == len(expected) < 11


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"top_k": 5, "closed": True}, "--closed .* cannot go with --top-k"),
        ({"top_k": 5, "maximal": True}, "--maximal .* cannot go with --top-k"),
        ({"xi": "1%", "maximal": "perhaps"}, "true or false"),
    ],
)
def test_a_bad_question_is_refused_before_reading(question, message):
    with pytest.raises(hausp.InputError, match=message):
        hausp.mine("no-such-file.txt", **question)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "xi", "miner", "counts"),
    [
        ("SIGN.txt", "2%", "surplus-total", [7940, 640]),
        ("Leviathan.txt", "0.2%", "surplus", [2824, 1528]),
        ("Kosarak10k.txt", "0.2%", "surplus", [176, 58]),
    ],
)
def test_the_real_files(shared, file, xi, miner, counts):
    database = hausp.read(shared / "datasets" / file)
    found = [hausp.mine(database, xi, miner, **{name: True}) for name in ("closed", "maximal")]
    assert list(map(len, found)) == counts
