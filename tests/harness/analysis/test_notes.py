"""What figures, tables and the console say of their values."""

import pytest

from hausp_bench.analysis.grid import Grid
from hausp_bench.analysis.notes import notes
from hausp_bench.analysis.results import Results
from studies import results_of

pytestmark = pytest.mark.usefixtures("folder")


def said(points, metric="seconds", passes=3, **options):
    return " ".join(
        notes(Grid(results_of(points, passes=passes, **options), "e"), [metric], "Bars")
    )


def longest(length, **point):
    return {"extracted": {"max_pattern_length": length}} | point


def test_only_noisy_values_from_one_pass_or_few_runs_hold_for_one_moment():
    assert said([{}]) == said([{}], "candidates", passes=1) == ""
    assert "Bars hold for one moment only:" in said([{}], passes=1)
    assert "one moment" in said([{}], repeats=2)
    assert "one moment" in said([{}], "rate", passes=1, metrics={"rate": "patterns / seconds"})


def test_a_miner_of_total_utility_beside_others_solves_another_problem():
    total = {"miner": "husp-sp", "measure": "total"}
    assert said([{}, total]).startswith("HUSP-SP solves another problem")
    assert said([total]) == ""


def test_finding_only_single_items_is_noted():
    assert said([longest(1)]) == "Only single items are found, so this says little about pruning."
    assert said([longest(1), longest(2, xi=0.005)]) == ""
    assert "are found on A, so" in said([longest(1), longest(2, dataset="B")])


def test_other_code_on_another_machine_is_noted():
    assert "different code or builds of: Surplus" in said(
        [{"code": "a"}, {"code": "b", "machine": "2"}]
    )
    assert said([{"code": "a"}, {"code": "a", "machine": "2"}]) == ""


def test_a_miner_that_cannot_be_counted_is_named_once():
    failed = {"instrument": "valgrind", "status": "crash", "detail": "illegal instruction"}
    results = results_of([{"xi": xi} | how for xi in (0.01, 0.02) for how in ({}, failed)])
    [line] = [line for line in results.cautions() if "instructions" in line]
    assert "'surplus'" in line and "2 of its points" in line and "illegal instruction" in line


@pytest.mark.parametrize(("drift", "noise", "blamed"), [(0.1, 0.001, True), (0.03, 0.2, False)])
def test_scatter_between_passes_is_blamed_once_and_only_if_it_is_the_cause(drift, noise, blamed):
    points = [{"xi": n / 100, "precision": 0.01} for n in range(1, 5)]
    plain = results_of(points, repeats=12, passes=3)
    runs = [
        run.but(seconds=1 + drift * run.pass_number + noise * (-1) ** run.repeat)
        for sample in plain.samples
        for run in sample.runs
    ]
    results = Results(plain.study, runs)
    assert all(sample.imprecise for sample in results.samples)
    lines = [line for line in results.cautions() if "`passes`" in line]
    assert ["4 of 4 points" in line for line in lines] == [True] * blamed
