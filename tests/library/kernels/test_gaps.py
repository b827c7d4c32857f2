"""Greatest gaps, in itemsets and in time, against brute force."""

from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import MINERS
from naive import best, passing, spmf, triples
from samples import skewed

# With a gap `husp-sp` runs the very search of `surplus-total`.
ABLE = [name for name, miner in MINERS.items() if miner.gap_backend and name != "husp-sp"]

#: Table 1 of the paper on FUCPM (Zhang et al.), with a to f as 1 to 6.
CONTIGUOUS_EXAMPLE = """\
2[4] 6[4] -1 1[6] 5[2] -1 3[6] 5[1] -1 -2
1[3] -1 3[6] 4[2] -1 1[3] 2[2] 5[2] -1 -2
2[4] 6[2] -1 6[2] -1 1[9] 4[2] -1 -2
4[2] -1 2[8] 6[5] -1 3[3] 5[2] -1 6[1] -1 -2
1[6] -1 1[3] 3[9] -1 3[3] 6[2] -1 2[2] -1 -2
"""


def log(database, times):
    rows = (
        f"{customer},{time},{item},{utility}\n"
        for customer, sequence in enumerate(database)
        for time, itemset in zip(times[customer], sequence, strict=True)
        for item, utility in itemset.items()
    )
    return "sequence,time,item,utility\n" + "".join(rows)


@pytest.mark.parametrize("miner", ABLE)
@pytest.mark.parametrize("filtered", [False, pytest.param(True, marks=pytest.mark.slow)])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), database=naive.databases(), k=st.integers(1, 30))
def test_gaps_equal_brute_force(save, miner, filtered, data, database, k):
    steps = [data.draw(st.lists(st.integers(1, 4), min_size=9, max_size=9)) for _ in database]
    times = [list(accumulate(own))[: len(s)] for own, s in zip(steps, database, strict=True)]
    limits = {"max_gap": st.integers(1, 3), "max_time_gap": st.integers(1, 8)}
    gaps = data.draw(st.fixed_dictionaries({}, optional=limits).filter(bool))
    filters = data.draw(naive.filters(database)) if filtered else {}

    def may_follow(sequence, first, second):
        elapsed = times[sequence][second] - times[sequence][first]
        return second - first <= gaps.get("max_gap", 99) and elapsed <= gaps.get("max_time_gap", 99)

    measure, every = MINERS[miner].measure, naive.all_patterns(database, may_follow)
    rows = [(pattern, *every[pattern]) for pattern in sorted(every, key=naive.order)]
    wanted = passing(rows, len(database), **filters)
    values = sorted({naive.value(*row[:2], measure) for row in rows} - {0}) or [1]
    m = data.draw(st.sampled_from(values)) + data.draw(st.sampled_from([0, Fraction(1, 1000)]))
    timed = "max_time_gap" in gaps
    loaded = hausp.read(save(log(database, times), "log.csv") if timed else save(spmf(database)))

    switches = data.draw(naive.switches()) if filtered else {}
    found = hausp.mine(loaded, miner=miner, min_utility=m, threads=2, **gaps, **filters, **switches)
    high = [row for row in wanted if naive.value(*row[:2], measure) >= m]
    assert triples(found) == naive.uncontained(high, **switches)
    top = hausp.mine(loaded, miner=miner, top_k=k, threads=2, **gaps, **filters)
    assert triples(top) == best(wanted, k, measure)
    assert [len(top.sequences(pattern)) for pattern in top] == [each.support for each in top]


def test_the_published_example_of_contiguous_patterns(save):
    found = hausp.mine(save(CONTIGUOUS_EXAMPLE), "25%", "husp-sp", max_gap=1)
    assert [row[:2] for row in triples(found)] == [(((1,), (3,)), 36), (((2, 6),), 27)]


def test_a_removed_item_keeps_its_place(save):
    """Item 2 is in no pattern, yet it still stands between 1 and 3."""
    path = save("1[50] -1 2[0] -1 3[50] -1 -2\n")
    assert [each.pattern for each in hausp.mine(path, "50%", max_gap=1)] == [((1,),), ((3,),)]
    assert ((1,), (3,)) in [each.pattern for each in hausp.mine(path, "50%", max_gap=2)]


@pytest.mark.parametrize("threads", [1, 5])
@pytest.mark.parametrize(("miner", "xi"), [("surplus", "0.1%"), ("husp-sp", "1%")])
def test_a_gap_as_long_as_any_sequence_changes_nothing(save, miner, xi, threads):
    database = hausp.read(save(spmf(skewed())))
    expected = triples(hausp.mine(database, xi, miner))
    assert len(expected) > 500
    assert triples(hausp.mine(database, xi, miner, max_gap=11, threads=threads)) == expected
