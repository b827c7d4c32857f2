"""The thresholds that `hausp stats` suggests."""

import pytest

import hausp
from hausp.registry import FASTEST
from hausp.search.run import Search
from hausp.sweep import choose_sweep
from hausp.threshold import spell_xi
from naive import spmf
from samples import EXPLOSIVE, skewed


@pytest.mark.parametrize("measure", FASTEST)
def test_an_automatic_sweep_spans_ten_to_thousands(save, measure):
    database = hausp.read(save(spmf(skewed())))
    sweep = choose_sweep(database, measure)
    counts = [len(hausp.mine(database, xi, FASTEST[measure])) for xi in sweep]
    assert counts == sorted(set(counts), reverse=True)
    assert 1000 <= counts[0] <= 10_000
    assert 10 <= counts[-1] <= 30


def test_the_sweep_has_a_budget_of_work_on_any_number_of_cores(save, monkeypatch):
    database = hausp.read(save(spmf(skewed())))
    unhurried, sweeps = choose_sweep(database), []
    monkeypatch.setattr("hausp.sweep.MAX_WORK", 0)
    monkeypatch.setattr("hausp.sweep.MAX_PASSES", 20)
    for cores in (1, 2, 7):
        monkeypatch.setattr("hausp.sweep.available_cores", lambda cores=cores: cores)
        sweeps.append(choose_sweep(database))
    assert sweeps == [sweeps[0]] * 3
    assert unhurried[0] < sweeps[0][0] < unhurried[-1]


@pytest.mark.parametrize(
    ("database", "sweep"),
    [(EXPLOSIVE, ["0.02"]), ([[{1: 0}]], ["1"]), ([[{1: 3}, {2: 1}]], ["0.25", "0.5", "0.6"])],
)
def test_the_sweep_of_a_degenerate_database(save, database, sweep):
    assert list(map(spell_xi, choose_sweep(hausp.read(save(spmf(database)))))) == sweep


def test_the_sweep_does_not_follow_a_long_repeat_down(save, monkeypatch):
    run, work = Search.run, []

    def counted(search, sink):
        run(search, sink)
        work.append(search.work)

    monkeypatch.setattr(Search, "run", counted)
    assert choose_sweep(hausp.read(save("1[1] -1 " * 20_000 + "-2")))
    assert 0 < sum(work) < 500 * 20_000
