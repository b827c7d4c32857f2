"""Every miner against brute force and against known answers."""

import csv
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hausp
import naive
from hausp.registry import MINERS
from naive import best, brute_force, spmf, triples
from samples import WORKED_EXAMPLE, skewed

EXACT = [name for name, miner in MINERS.items() if miner.exact]
RUNS = [(name, 1) for name in EXACT] + [("surplus", 2), ("surplus", 5), ("surplus-total", 2)]
QUICK_RUNS = [("surplus", 2), ("surplus-total", 2), ("hausp-pg", 1)]

#: Database, threshold, number of patterns, and the one that a printed formula loses.
COUNTEREXAMPLES = {
    "VPEAU_Adv": ([[{1: 1}, {1: 4}, {2: 4}, {3: 1}]], "0.35", 3, (((1,), (2,)), 8, 1)),
    "PEAU_Rev": ([[{1: 70, 2: 59, 3: 32}]], "0.25", 6, (((2, 3),), 91, 1)),
    "TRSAU": (
        [[{1: 2}, {2: 2}, {1: 30}, {3: 1}, {2: 1}, {3: 4}]],
        "0.25",
        13,
        (((1,), (2,), (3,)), 35, 1),
    ),
}


@pytest.mark.parametrize(
    ("miner", "threads"),
    [pytest.param(*run, marks=() if run in QUICK_RUNS else pytest.mark.slow) for run in RUNS],
)
@given(data=st.data())
def test_equals_brute_force(save, miner, threads, data):
    database, xi = data.draw(naive.problems(MINERS[miner].measure))
    result = hausp.mine(save(spmf(database)), xi, miner, threads=threads)
    assert triples(result) == brute_force(database, xi, MINERS[miner].measure)


@pytest.mark.parametrize(("miner", "threads"), RUNS)
@pytest.mark.parametrize("case", ["worked example", *COUNTEREXAMPLES])
def test_examples(save, miner, threads, case):
    worked = (WORKED_EXAMPLE, "0.12", 11, (((3,), (5,)), 114, 2))
    database, xi, count, member = COUNTEREXAMPLES.get(case, worked)
    found = triples(hausp.mine(save(spmf(database)), xi, miner, threads=threads))
    assert found == brute_force(database, xi, MINERS[miner].measure)
    assert member in found
    assert len(found) == count or MINERS[miner].measure == "total"


@pytest.mark.parametrize("case", ["VPEAU_Adv", "TRSAU"])
def test_printed_formulas_lose_patterns_and_say_so(save, case):
    database, xi, _, lost = COUNTEREXAMPLES[case]
    with pytest.warns(hausp.HauspWarning, match="may lose patterns"):
        found = triples(hausp.mine(save(spmf(database)), xi, "hausp-pg-published"))
    assert lost not in found
    assert set(found) < set(brute_force(database, xi))


@pytest.mark.slow
@pytest.mark.parametrize("miner", EXACT)
@given(data=st.data(), limit=st.integers(1, 4))
def test_max_length_equals_brute_force(save, miner, data, limit):
    database, xi = data.draw(naive.problems(MINERS[miner].measure))
    expected = brute_force(database, xi, MINERS[miner].measure)
    result = hausp.mine(save(spmf(database)), xi, miner, max_length=limit)
    assert triples(result) == [row for row in expected if naive.length(row[0]) <= limit]


@pytest.mark.slow
@pytest.mark.parametrize("miner", EXACT)
@given(database=naive.databases(), k=st.integers(1, 60), limit=st.none() | st.integers(1, 4))
def test_top_k_equals_brute_force(save, miner, database, k, limit):
    rows = [row for row in brute_force(database, 0) if naive.length(row[0]) <= (limit or 99)]
    result = hausp.mine(save(spmf(database)), miner=miner, top_k=k, max_length=limit, threads=2)
    assert triples(result) == best(rows, k, MINERS[miner].measure)


@pytest.mark.parametrize(("miner", "threads"), RUNS)
def test_top_k_with_a_threshold_that_rises_on_the_way(save, miner, threads):
    database = hausp.read(save(spmf(skewed())))
    top = hausp.mine(database, miner=miner, top_k=700, threads=threads)
    everything = triples(hausp.mine(database, top.xi, miner))
    assert triples(top) == best(everything, 700, MINERS[miner].measure)


@pytest.mark.parametrize("utility", [0, 1])
def test_top_k_does_not_enumerate_ties(save, utility):
    path = save(spmf([[{item: utility} for item in range(80)]]))
    result = hausp.mine(path, top_k=100, timeout=60)
    assert [found.length for found in result] == [1] * 80 + [2] * 20


def test_candidates_shrink_with_the_bound_and_ignore_copies(save):
    text, counts = spmf(skewed()), {}
    for miner in EXACT:
        seen = {hausp.mine(save(text * n), "0.7%", miner).candidates for n in range(1, 6)}
        assert len(seen) == 1
        counts[miner] = seen.pop()
    assert counts["hausp-pg"] < counts["hausp-pg-trsau"] < counts["hausp-pg-rsau"]


def test_amub_drops_items_that_the_root_filter_keeps(save):
    path = save(spmf([[{1: 50}]] * 2 + [[{item: 1} for item in range(2, 40)]]))
    counts = [hausp.mine(path, "10%", miner).candidates for miner in ("ehausm", "simehausm")]
    assert counts[0] == 1 < counts[1]


@pytest.mark.parametrize("seconds_alone", [0, 0.002])
def test_same_bytes_on_any_number_of_threads(save, tmp_path, monkeypatch, seconds_alone):
    monkeypatch.setattr("hausp.search.run.SECONDS_ALONE", seconds_alone)
    monkeypatch.setattr("hausp.search.spool.MEMORY_BYTES", 1000)
    database, outputs = hausp.read(save(spmf(skewed()))), set()
    for miner, threads in [("hausp-pg", 1), *(("surplus", n) for n in (1, 2, 3, 5, 16))]:
        result = hausp.mine(database, "0.05%", miner, threads=threads)
        result.write(tmp_path / "out")
        outputs.add((tmp_path / "out").read_bytes())
    assert len(result) > 20_000
    assert len(outputs) == 1


@pytest.mark.parametrize("miner", EXACT)
def test_no_cap_on_length(save, miner):
    result = hausp.mine(save("7[1] -1 " * 300 + "-2"), Fraction(1, 300), miner)
    assert [found.length for found in result] == list(range(1, 301))


#: With w = 1, every subsequence of a sequence passes while m|S| is under that sequence's utility.
#: RSAU needs 227 million candidates for the first and 16 billion for the second; BMS is beyond it.
OUT_OF_REACH = dict.fromkeys(
    ["hausp-pg-rsau", "hausp-pg-trsau"],
    (
        ("Kosarak10k.txt", "0.002"),
        ("Scalability_10K.txt", "0.0001"),
        ("BMS_sequence_utility.txt", "0.002"),
        ("BMS_sequence_utility.txt", "0.0005"),
    ),
)


@pytest.mark.slow
@pytest.mark.parametrize(("miner", "threads"), RUNS)
def test_answers_on_the_real_files(shared, miner, threads):
    with (shared / "yardstick/answers.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    rows = [row for row in rows if row["measure"] == MINERS[miner].measure]
    rows = [row for row in rows if (row["file"], row["xi"]) not in OUT_OF_REACH.get(miner, ())]
    assert rows
    for row in rows:
        path = shared / "datasets" / row["file"]
        frame = hausp.mine(path, row["xi"], miner, threads=threads).to_frame()
        found = [len(frame), frame.utility.sum(), frame.length.sum(), frame.length.max()]
        assert found == [int(row[c]) for c in ("patterns", "utility_sum", "length_sum", "longest")]
