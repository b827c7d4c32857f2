"""Intervals keep their 95% where a point stops as soon as it is precise, by seeded simulation."""

import math
import random
import statistics
from types import SimpleNamespace

import pytest

from hausp_bench.stats import stopping
from hausp_bench.stats.estimates import trimmed_mean
from hausp_bench.stats.samples import Sample, ratio
from hausp_bench.stats.stopping import after_stopping, runs_needed
from samples import made_up_runs

PRECISION, FEWEST, MOST = 0.03, 5, 60
#: 95%, less three standard errors of a simulation of 1,000 points.
LEAST_COVERAGE = 0.93


def until_precise(draw):
    """The logarithms of a point's times. Whole `Run`s would make the simulation slow."""
    runs = []
    while len(runs) < FEWEST or len(runs) < min(MOST, runs_needed(runs, PRECISION)):
        runs.append(SimpleNamespace(round=str(len(runs)), seconds=math.exp(draw()), pace=None))
    return [math.log(run.seconds) for run in runs]


def trials(noise, count, outliers=0.0):
    """For each: its number of runs, and whether its interval holds the true time."""
    rng = random.Random(0)

    def draw():
        return rng.gauss(0, noise * (5 if rng.random() < outliers else 1))

    for _ in range(count):
        logs = until_precise(draw)
        _, low, high = after_stopping(trimmed_mean(logs), len(logs), PRECISION).interval()
        yield len(logs), low < 0 < high


@pytest.mark.slow
@pytest.mark.parametrize("outliers", [0, 0.1])
@pytest.mark.parametrize("noise", [0.005, 0.02, 0.04, 0.06, 0.09, 0.15])
def test_intervals_cover_the_truth_at_every_level_of_noise(noise, outliers):
    covered = [covers for _, covers in trials(noise, 1000, outliers)]
    assert statistics.fmean(covered) >= LEAST_COVERAGE


@pytest.mark.slow
def test_so_do_those_of_the_points_that_stopped_soonest():
    every = (trial for percent in range(1, 11) for trial in trials(percent / 100, 300))
    covered = [covers for runs, covers in every if runs <= 7]
    assert len(covered) > 500
    assert statistics.fmean(covered) >= 0.95


@pytest.mark.slow
def test_without_the_allowance_they_would_not(monkeypatch):
    def coverage():
        return statistics.fmean(covers for _, covers in trials(0.06, 1000))

    assert coverage() >= 0.945
    monkeypatch.setattr(stopping, "_ALLOWANCE", 0)
    assert coverage() < LEAST_COVERAGE


@pytest.mark.parametrize(("noise", "most"), [(0.01, 5.5), (0.02, 8), (0.03, 11)])
def test_a_steady_point_needs_few_runs(noise, most):
    assert statistics.fmean(runs for runs, _ in trials(noise, 200)) < most


def in_rounds(times, **columns):
    [plain] = made_up_runs([columns], 1)
    return [plain.but(seconds=seconds, round=f"r{n}") for n, seconds in enumerate(times)]


def test_a_point_that_stopped_is_reported_as_precise_and_with_the_allowance():
    times = [1, 1.01, 0.99, 1.005, 0.995]
    assert runs_needed(in_rounds(times), PRECISION) == len(times)
    fixed, stopped = (Sample(tuple(in_rounds(times, precision=p))) for p in (None, PRECISION))
    widths = [math.log(e.high / e.low) for e in (s.typical("seconds") for s in (fixed, stopped))]
    assert widths[1] == pytest.approx(1.8 * widths[0])
    assert not stopped.imprecise
    other = Sample(tuple(in_rounds([1] * 5)))
    assert ratio([(stopped, other)]).high > ratio([(fixed, other)]).high


def test_the_pace_or_a_rival_cancels_the_machines_speed():
    times = [1, 1.5, 0.7, 1.2, 0.9]
    assert runs_needed(in_rounds(times), PRECISION) > MOST
    paced = [run.but(pace=100 / run.seconds) for run in in_rounds(times)]
    assert runs_needed(paced, PRECISION) == len(times)
    rival = in_rounds([2 * seconds for seconds in times])
    assert runs_needed(in_rounds(times), PRECISION, rival) == len(times)


def test_without_a_precision_no_number_of_runs_is_enough():
    assert runs_needed(in_rounds([1] * 5), None) > 10**6
