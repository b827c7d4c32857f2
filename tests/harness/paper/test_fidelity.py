"""Our candidate counts beside the authors' Java's."""

import hashlib
import warnings

import pytest

import hausp
from hausp.internal import percent
from hausp_bench.paper.experiments import PG
from hausp_bench.paper.fidelity import RECORDED, SHA256, agreement, java_counts, java_table
from hausp_bench.stats.samples import samples_of
from samples import ROOT, made_up_runs

FILES = {
    "Sign": "SIGN.txt",
    "Kosarak10K": "Kosarak10k.txt",
    "Leviathan": "Leviathan.txt",
    "Syn10K": "Scalability_10K.txt",
}
ON_SIGN = {"dataset": "Sign", "miner": PG, "xi": 0.012, "candidates": 2882}


def test_a_studys_own_count_replaces_the_recorded_one_and_changes_the_sentence():
    assert agreement(RECORDED) == (
        "within 8% of the authors' Java in 11 of 12 cases, and 47% lower on Syn10K at 0.01%"
    )
    cases = java_counts(samples_of(made_up_runs([ON_SIGN | {"data_sha256": SHA256["Sign"]}])))
    first, second, *_ = java_table(cases).rows
    assert first[1:] == ["Sign", "1.2%", "this run", "2,882", "1,441", "+100.00%"]
    assert second[3] == "recorded"
    assert "in 10 of 12 cases, and 100% higher on Sign at 1.2% and 47%" in agreement(cases)


def test_a_count_on_another_file_of_that_name_is_not_held_against_the_java():
    other = samples_of(made_up_runs([ON_SIGN | {"data_sha256": "0" * 64}]))
    assert java_counts(other) == list(RECORDED)


def test_the_manual_has_the_same_counts():
    page = (ROOT / "docs/departures.md").read_text("utf-8")
    for case in RECORDED:
        assert f"| {case.dataset} | {percent(case.xi)} | {case.java:,} | {case.ours:,} |" in page


@pytest.mark.slow
@pytest.mark.parametrize("case", RECORDED, ids=lambda c: f"{c.miner}-{c.dataset}-{percent(c.xi)}")
def test_our_recorded_counts_are_what_the_miners_give(shared, case):
    file = shared / "datasets" / FILES[case.dataset]
    assert hashlib.sha256(file.read_bytes()).hexdigest() == SHA256[case.dataset]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hausp.HauspWarning)
        assert hausp.mine(file, case.xi, case.miner).candidates == case.ours
