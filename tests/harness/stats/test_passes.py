"""Intervals from passes hold when a study is run again, by simulation."""

import numpy as np
import pytest

from hausp_bench.stats.samples import pooled, ratio, samples_of
from hausp_bench.study.runs import Run

PLAIN = Run(dataset="D", miner="m", status="ok", experiments="e", machine="one", xi=0.5)


def study(rng, passes=3, timing="paced", drift=0.0, miner_luck=0.0):
    """Three miners at six thresholds. Every true time is 1 s, and each pass has its own luck."""
    runs = []
    for number in range(1, passes + 1):
        shared = rng.normal(0, drift)
        for miner in "abc":
            own = rng.normal(0, miner_luck)
            for xi in range(1, 7):
                logs = shared + own + rng.normal(0, 0.026) + rng.normal(0, 0.045, 12 // passes)
                about = {"miner": miner, "xi": xi, "pass_number": number, "timing": timing}
                about |= {"pace": 1.0} if timing == "paced" else {}
                runs += [
                    PLAIN.but(**about, seconds=float(np.exp(log)), round=f"{number}-{n}")
                    for n, log in enumerate(logs)
                ]
    return samples_of(runs)


def coverage(estimates):
    return np.mean([low <= 1 <= high for _, low, high in estimates])


def test_one_pass_is_too_sure_of_itself_and_three_are_not():
    rng = np.random.default_rng(0)
    once, spread = (
        [s.typical("seconds") for _ in range(30) for s in study(rng, passes)] for passes in (1, 3)
    )
    assert coverage(once) < 0.85
    assert 0.93 < coverage(spread) < 0.99
    assert np.median([high / value for value, _, high in spread]) < 1.05


@pytest.mark.parametrize(
    "noise", [{}, {"miner_luck": 0.05}, {"timing": "alone", "drift": 0.2}], ids=str
)
def test_ratios_hold_too_and_drift_that_rivals_share_cancels(noise):
    rng = np.random.default_rng(0)
    studies = [study(rng, **noise) for _ in range(80)]
    pairs = [list(zip(samples[:6], samples[6:12], strict=True)) for samples in studies]
    single = [ratio([pair]) for own in pairs for pair in own]
    assert coverage(single) > 0.92
    assert coverage([ratio(own) for own in pairs]) > 0.88
    if "drift" in noise:
        assert np.median([high / value for value, _, high in single]) < 1.08


def test_a_points_interval_does_not_depend_on_other_experiments_or_machines():
    rng = np.random.default_rng(0)
    own, wild = ([r for s in study(rng, drift=d) for r in s.runs] for d in (0, 0.5))
    alone = samples_of(own)[0].typical("seconds")
    for change in ({"experiments": "f", "dataset": "E"}, {"machine": "two"}):
        together = samples_of(own + [run.but(**change) for run in wild])
        assert together[0].typical("seconds") == alone
    assert (
        pooled(samples_of(own + [r.but(dataset="E") for r in wild]))[0].typical("seconds") != alone
    )


@pytest.mark.parametrize(
    "change", [{"machine": "two"}, {"code": "edited"}, {"clock": "own"}, {"cores": 1}]
)
def test_runs_under_other_conditions_are_no_repeats(change):
    samples = samples_of([PLAIN.but(seconds=1), PLAIN.but(seconds=4, **change)])
    assert [sample.median("seconds") for sample in samples] == [1, 4]


@pytest.mark.parametrize("exponent", [0.8, 1, 1.4])
def test_a_study_beside_a_lasting_neighbour_still_finds_the_time_at_the_usual_pace(exponent):
    rng, estimates = np.random.default_rng(0), []
    for _ in range(20):
        runs = []
        for xi, n in np.ndindex(6, 12):
            pace = rng.lognormal(-0.25, 0.12)
            about = {"xi": xi + 1, "pass_number": n % 3 + 1, "round": str(n), "usual_pace": 1.0}
            seconds = pace**-exponent * rng.lognormal(0, 0.04)
            runs.append(PLAIN.but(**about, timing="paced", pace=pace, seconds=seconds))
        estimates += [sample.typical("seconds") for sample in samples_of(runs)]
    assert coverage(estimates) > 0.93
    assert np.median([high / value for value, _, high in estimates]) < 1.07


def test_many_equal_times_have_an_interval_of_no_width():
    runs = (PLAIN.but(seconds=0.021, precision=0.03, round=str(n)) for n in range(45))
    _, low, high = samples_of(runs)[0].mean_log("seconds").interval()
    assert low == pytest.approx(high)


def test_fewer_than_three_runs_or_one_pass_hold_for_one_moment():
    def spans(*passes):
        return samples_of(PLAIN.but(pass_number=number) for number in passes)[0].spans_passes

    assert [spans(1, 2, 3), spans(1, 1, 1), spans(1, 2)] == [True, False, False]
