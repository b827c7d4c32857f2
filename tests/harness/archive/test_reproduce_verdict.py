"""The verdict on two made-up tables."""

import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.archive.reproduce_verdict import claimed, judge_reproduction
from samples import ROOT, made_up_runs


def table(fast=(), slow=(), repeats=6, noise=0.01, **both):
    """Unless changed, `fast` is twice as fast as `slow`."""
    points = [
        {"miner": "fast", "seconds": 1} | dict(fast),
        {"miner": "slow", "seconds": 2} | dict(slow),
    ]
    runs = made_up_runs([{"experiments": "e"} | point | both for point in points], repeats, noise)
    return [run.but(round=f"r{run.repeat}", pass_number=1 + run.repeat % 3) for run in runs]


def judged(original, new, tolerance=1.5):
    """What decides, and what is only listed."""
    found = judge_reproduction(original, new, tolerance)
    return [each.what for each in found.deciding], [each.what for each in found.only_listed]


MOVED = "the speed-up moved by more than a factor of 1.5"


@pytest.mark.parametrize(
    ("was", "now", "deciding", "listed"),
    [
        (2, 2, [], []),
        (2, 2.9, [], []),
        (2, 1.4, [], []),
        (2, 3.3, [MOVED], []),
        (2, 1.2, [MOVED], []),
        (1.3, 0.93, ["a clear win is reversed"], []),
        (1 / 1.3, 1 / 0.93, ["a clear win is reversed"], []),
        (1.3, 1, [], []),
        (1.1, 0.9, [], ["a narrow win is reversed"]),
        (1.1, 0.5, [MOVED], []),
    ],
)
def test_a_speed_up_must_hold_on_a_machine_of_any_speed(was, now, deciding, listed):
    new = table({"seconds": 7}, {"seconds": 7 * now}, machine="another")
    assert judged(table(slow={"seconds": was}), new) == (deciding, listed)


def test_the_tolerance_and_both_intervals_count():
    moved = {"seconds": 3.3}
    assert judged(table(), table(slow=moved), tolerance=2) == ([], [])
    assert judged(table(noise=0.4), table(slow=moved)) == ([], [])
    assert judged(table(), table(slow=moved, noise=0.4)) == ([], [])


def test_a_difference_is_named_with_both_values():
    new = table({"seconds": 4, "digest": "x", "patterns": 9}, {"candidates": 1234}, noise=0)
    assert list(map(str, judge_reproduction(table(noise=0), new, 1.5).deciding)) == [
        "A at 1%, fast: another answer; was 10 patterns (d), is 9 patterns (x)",
        "A at 1%, slow: another count of candidates; was 100, is 1,234",
        "A at 1%, fast against slow: a clear win is reversed; "
        "was 2.00 [2.00, 2.00], is 0.500 [0.500, 0.500]",
    ]


@pytest.mark.parametrize(
    ("was", "now", "deciding"),
    [
        ({}, {"digest": "x"}, ["another answer"]),
        ({}, {"digest": ""}, ["another answer"]),
        ({"digest": ""}, {}, []),
        ({"digest": ""}, {"patterns": 11}, ["another answer"]),
        ({}, {"candidates": 99}, ["another count of candidates"]),
        ({}, {"candidates": None}, ["another count of candidates"]),
        ({"extracted": {"scans": 4}}, {"extracted": {"scans": 5}}, ["another count of scans"]),
        ({"extracted": {"load": 0.4}}, {"extracted": {"load": 0.5}}, []),
        ({}, {"peak_mib": 900}, []),
        ({}, {"status": "crash"}, ["a crash on one side"]),
    ],
)
def test_answers_and_counts_must_be_the_same(was, now, deciding):
    assert judged(table(was), table(now))[0] == deciding


def test_one_wrong_run_is_enough_even_if_its_time_was_discarded():
    new = table()
    new.append(new[0].but(digest="x", discarded="disturbed"))
    assert judged(table(), new)[0] == ["another answer"]


def test_what_varied_in_the_original_does_not_decide():
    original = [run.but(candidates=run.repeat, digest=f"d{run.repeat}") for run in table()]
    deciding, listed = judged(original, table())
    assert not deciding
    assert set(listed) == {
        "its count of candidates varies",
        "the original's runs gave several answers",
    }


@pytest.mark.parametrize("miner", ["fast", "slow"])
def test_a_limit_on_one_side_is_only_listed(miner):
    limited = table(**{miner: {"status": "timeout"}})
    for deciding, listed in (judged(table(), limited), judged(limited, table())):
        assert (deciding, listed[0]) == ([], "a limit on one side")


def test_too_few_cores_excuse_a_speed_up_but_not_an_answer():
    original, slowed = table({"threads": 4}, cores=8), {"threads": 4, "seconds": 3}
    assert judged(original, table(slowed, cores=4))[0] == ["a clear win is reversed"]
    assert judged(original, table(slowed | {"digest": "x"}, cores=1)) == (
        ["another answer"],
        ["too few cores", "a clear win is reversed, but a machine had too few cores"],
    )


def test_single_runs_judge_no_speed_up_and_say_so():
    found = judge_reproduction(table(repeats=1), table({"seconds": 9}, repeats=1), 1.5)
    assert (len(found.deciding), len(found.only_listed)) == (0, 1)
    assert "0 of 1 speed-ups" in found.summary[0]
    assert "a single run has no interval: 1" in found.summary[1]


@pytest.mark.parametrize("apart", [{"experiments": "other"}, {"xi": 0.02}, {"experiments": ""}])
def test_only_points_of_one_experiment_and_question_are_rivals(apart):
    assert judged(table(apart), table(apart | {"seconds": 9})) == ([], [])


def test_variants_of_one_miner_are_rivals():
    on, off = ({"miner": "mine", "parameters": {"prune": value}} for value in ("on", "off"))
    [found] = judge_reproduction(table(on, off), table(on | {"seconds": 9}, off), 1.5).deciding
    assert found.where == "A at 1%, mine (prune on) against mine (prune off)"


def test_rows_that_only_check_answers_are_ignored():
    checking = {"experiments": ""}
    assert judged(table(checking), table(checking | {"digest": "x"})) == ([], [])


def test_with_no_point_finished_it_cannot_tell():
    with pytest.raises(InputError, match=r"cannot tell: .* was finished, and is timeout"):
        judge_reproduction(table(), table(status="timeout"), 1.5)


@pytest.mark.parametrize("release", "123")
def test_tables_of_earlier_releases_are_originals(release):
    runs = claimed(read_runs(ROOT / f"tests/released/{release}/results/paper/runs.csv"))
    assert judged(runs, runs)[0] == []
    changed = [runs[0].but(digest="x"), *runs[1:]]
    assert judged(runs, changed)[0] == ["another answer"]
