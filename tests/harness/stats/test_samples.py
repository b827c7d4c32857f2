"""Estimates from paced runs, from runs timed alone, and from a mix of them."""

import math
import random
import statistics

import pytest

from hausp_bench.stats.samples import in_turns, ratio, samples_of
from hausp_bench.study.metrics import Formula
from samples import made_up_runs


def runs_at(speeds, seconds=1.0, rounds="r", *, paced=True, **columns):
    """Of a point that takes `seconds` at speed 1, on a machine whose speed changes."""
    [plain] = made_up_runs([columns], 1)
    runs = [
        plain.but(seconds=seconds / speed, mine_seconds=0.5 / speed, round=f"{rounds}{n}")
        for n, speed in enumerate(speeds)
    ]
    if not paced:
        return runs
    pacer = columns.get("pacer", "1")
    return [
        run.but(timing="paced", pace=1000 * speed, pacer=pacer)
        for run, speed in zip(runs, speeds, strict=True)
    ]


def samples(*points):
    return samples_of(run for runs in points for run in runs)


SLOW, USUAL, FAST = [0.5, 0.6, 0.7], [1, 1, 1], [1.2, 1.3, 1.4]


def test_paced_times_are_those_of_the_machines_usual_speed():
    points = runs_at(SLOW, 2, miner="a"), runs_at(USUAL, miner="b"), runs_at(FAST, 3, miner="c")
    slow, _, fast = samples(*points)
    assert slow.values("seconds") == pytest.approx([2] * 3)
    assert slow.values("mine_seconds") == pytest.approx([0.5] * 3)
    assert slow.values("peak_mib") == [100] * 3
    assert slow.raw.values("seconds")[0] == 4
    assert fast.typical("seconds") == pytest.approx((3, 3, 3))


def test_paced_points_need_not_be_neighbours_in_time():
    first, second = samples(runs_at(SLOW, 2, "monday", miner="a"), runs_at(FAST, 1, "friday"))
    assert in_turns(first, second)
    assert ratio([(first, second)]) == pytest.approx((2, 2, 2))


@pytest.mark.parametrize("other", [{"paced": False}, {"pacer": "2"}, {"machine": "two"}])
def test_points_that_were_not_paced_alike_are_compared_raw_and_by_round(other):
    elsewhere = runs_at(FAST * 3, miner="c")
    first, second, _ = samples(runs_at(SLOW, 2, miner="a"), runs_at(SLOW, **other), elsewhere)
    assert in_turns(first, second)
    assert ratio([(first, second)]) == pytest.approx((2, 2, 2))
    first, second = samples(runs_at(SLOW, 2, "monday", miner="a"), runs_at(SLOW, **other))
    assert not in_turns(first, second)
    assert ratio([(first, second)]).low < 1.9


def test_a_paced_point_bounds_its_ratio_to_one_that_hit_the_limit():
    late = made_up_runs([{"miner": "late", "status": "timeout", "limit_seconds": 10}], 1)
    first, second = samples(late, runs_at([0.8, 1, 1.3], 2))
    assert ratio([(first, second)]) == pytest.approx((5, 5, math.inf))
    assert ratio([(second, first)]) == pytest.approx((0.2, 0, 0.2))


@pytest.mark.parametrize("paced", [True, False])
def test_ratios_lose_the_machines_speed_and_still_cover_the_truth(paced):
    rng, estimates = random.Random(0), []
    for _ in range(300):
        speeds = [rng.lognormvariate(0, 0.2) for _ in range(12)]
        points = (runs_at(speeds, n, paced=paced, miner=str(n)) for n in (3, 1))
        noisy = (
            [r.but(seconds=r.seconds * rng.lognormvariate(0, 0.03)) for r in p] for p in points
        )
        estimates.append(ratio([tuple(samples(*noisy))]))
    assert 0.92 < statistics.fmean(low < 3 < high for _, low, high in estimates) < 0.99
    assert statistics.median(high / value for value, _, high in estimates) < 1.035


def test_one_wild_run_among_eight_does_not_move_the_value():
    [sample] = samples(runs_at([1] * 7 + [0.1], paced=False))
    assert sample.typical("seconds").value == pytest.approx(1)


def test_a_derived_metric_is_made_of_corrected_times():
    derived = {"rate": Formula.parse("candidates / seconds"), "half": Formula.parse("rate / 2")}
    [sample] = samples_of(runs_at([0.5, 1, 2], 4), derived)
    assert sample.values("half") == pytest.approx([12.5] * 3)
