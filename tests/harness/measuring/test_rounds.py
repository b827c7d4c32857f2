"""How a block is repeated, on a made-up machine; and the statistics that decide it."""

import random

import pytest

from hausp_bench.measuring.plan import Task
from hausp_bench.measuring.progress import OtherBlocks, seconds_left
from hausp_bench.measuring.rounds import ATTEMPTS, PointRuns, measure_block
from hausp_bench.measuring.runner import Taken
from hausp_bench.stats.samples import in_turns, ratio, samples_of
from hausp_bench.study.experiments import Limits, Repeats
from hausp_bench.study.points import Point
from hausp_bench.study.runs import Run, Timing


class MadeUpRunner:
    def __init__(self, miner, seconds, noise, calls, columns):
        self.rng, self.seconds, self.noise = random.Random(miner), seconds, noise
        self.calls, self.columns = calls, columns

    def first_timing(self, task):
        return Timing.ALONE

    def take(self, task, timing, beside):
        self.calls.append(task.point.miner)
        took = self.seconds * self.rng.lognormvariate(0, self.noise)
        plain = {"status": "ok", "seconds": took, "wall_seconds": took}
        return [Taken(Run(dataset="D", miner=task.point.miner, xi="1%", **plain | self.columns))]


def track(miner, seconds=0.1, noise=0.0, repeats=None, calls=None, **columns):
    repeats = Repeats.model_validate(repeats or {})
    about = {
        "keywords": {},
        "name": miner,
        "limits": Limits(),
        "experiments": (),
        "timing": "alone",
    }
    runner = MadeUpRunner(miner, seconds, noise, [] if calls is None else calls, columns)
    return PointRuns(Task(point=Point("D", miner, "1%"), repeats=repeats, **about), runner)


def measured(*tracks):
    list(measure_block(tracks))
    return samples_of(run for each in tracks for run in each.runs)


def test_a_whole_number_is_that_many_runs_in_shuffled_rounds():
    calls = []
    samples = measured(*(track(m, 100, 0.5, repeats=20, calls=calls) for m in "abc"))
    assert [[run.repeat for run in s.runs] for s in samples] == [list(range(1, 21))] * 3
    rounds = {tuple(calls[n : n + 3]) for n in range(0, 60, 3)}
    assert len(rounds) > 1
    assert all(sorted(each) == ["a", "b", "c"] for each in rounds)


def test_a_point_is_repeated_until_it_is_precise_or_out_of_runs_or_time():
    assert len(measured(track("steady"))[0].runs) == 5
    [noisy] = measured(track("noisy", noise=0.06))
    assert 5 < len(noisy.runs) < 60
    assert noisy.typical("seconds").is_within(0.03)
    assert len(measured(track("wild", noise=0.5))[0].runs) == 60
    assert len(measured(track("long", 0.9, 0.2))[0].runs) in range(10, 14)
    assert len(measured(track("longer", 100, 0.2))[0].runs) == 5


def test_a_slow_point_sits_out_rounds_that_it_still_shares_with_its_rivals():
    slow, fast = measured(track("slow", 9, 0.2), track("fast", 0.01, 0.2))
    assert [run.round.partition("-")[2] for run in slow.runs] == ["1", "9", "17", "33", "41"]
    assert {run.round for run in slow.runs} < {run.round for run in fast.runs}


def test_a_precise_point_goes_on_beside_a_rival_that_is_timed_alone():
    slow, steady = measured(track("slow", 9, 0.2), track("steady", 0.01))
    assert {run.round for run in slow.runs} < {run.round for run in steady.runs}
    assert len(steady.runs) < 10


@pytest.mark.parametrize("seconds", [0.2, 0.3, 0.6, 1.1])
def test_a_slow_points_runs_last_until_late_in_the_block(seconds):
    slow, _ = measured(track("slow", seconds, 0.2), track("fast", 0.01, 0.5))
    assert int(slow.runs[-1].round.partition("-")[2]) > 45


def test_a_failure_is_not_repeated_and_a_finished_point_is_left_alone():
    old = track("old", noise=0.02)
    measured(old)
    before = list(old.runs)
    *_, failed = measured(old, track("new", noise=0.2), track("failed", status="timeout"))
    assert (old.runs, len(failed.runs)) == (before, 1)


@pytest.mark.parametrize("status", ["ok", "timeout"])
def test_a_disturbed_run_is_tried_again_and_then_kept_and_marked(status):
    calls = []
    [sample] = measured(track("m", repeats=1, calls=calls, disturbed=True, status=status))
    assert (len(calls), len(sample.runs), sample.disturbed) == (ATTEMPTS, 1, 1)


def test_lasting_load_does_not_multiply_a_points_time():
    calls, repeats = [], {"min": 3, "seconds": 10}
    [sample] = measured(track("m", 1, noise=0.2, repeats=repeats, calls=calls, disturbed=True))
    assert len(calls) == len(sample.runs) + ATTEMPTS - 1
    assert 9 <= len(calls) <= 11


def test_a_point_has_about_as_many_runs_in_three_passes_as_in_one():
    def runs_of(passes, **about):
        runs = []
        for number in range(1, passes + 1):
            first = track(f"m{number}", **about)
            point = PointRuns(first.task.but(passes=passes), first.runner, runs, number)
            list(measure_block([point]))
            runs = point.runs
        return [sum(run.pass_number == n + 1 for run in runs) for n in range(passes)]

    assert runs_of(3, repeats=5) == [2, 2, 1]
    assert runs_of(3, seconds=100, noise=0.2, repeats={"min": 3}) == [1, 1, 1]
    assert runs_of(3, noise=0.5) == [20, 20, 20]
    assert sum(runs_of(3, seconds=0.9, noise=0.2)) in range(8, 14)
    assert 0.5 < sum(runs_of(3, noise=0.06)) / sum(runs_of(1, noise=0.06)) < 2


def test_a_run_that_was_paused_is_made_again_even_under_lasting_load():
    point = track("m", repeats=3, disturbed=True)
    take, pauses = point.runner.take, iter([False] * ATTEMPTS + [True, True])

    def with_pauses(*arguments):
        [taken] = take(*arguments)
        late = Taken(taken.run.but(seconds=60, wall_seconds=60), paused=True)
        return [late if next(pauses, False) else taken]

    point.runner.take = with_pauses
    assert [run.seconds for run in measured(point)[0].runs] == [0.1] * 3
    assert point.spent < 1


def test_the_time_left_counts_the_other_blocks():
    tracks = [track(name, 2, repeats=4) for name in "ab"]
    block = measure_block(tracks)
    for _ in range(4):
        next(block)
    assert seconds_left(tracks, OtherBlocks(1, 8, total=11 + len(tracks))) == pytest.approx(
        2 * 2 * 2 + 10 * 8
    )


def test_runs_of_different_rounds_are_not_paired():
    [first], [second] = measured(track("a")), measured(track("b", 0.2))
    assert not in_turns(first, second)
    assert ratio([(second, first)]).value == pytest.approx(2)
