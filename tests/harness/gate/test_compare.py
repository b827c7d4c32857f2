"""`hausp-bench compare` on made-up tables."""

import random
from pathlib import Path

import pandas as pd
import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import REQUIRED, write_runs
from hausp_bench.gate.compare import compare
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.study.metrics import SECONDS
from samples import BENCH, made_up_runs, run, write_config

POINTS = [{"dataset": d, "miner": m} for d in ("A", "B", "C") for m in ("surplus", "hausp-pg")]


def table(repeats=5, **change):
    """The change applies to the first point."""
    return made_up_runs([POINTS[0] | change, *POINTS[1:]], repeats, noise=0.01)


def changed(runs, **change):
    return [each.but(**change) for each in runs]


def frame(runs):
    write_runs(runs, Path("frame.csv"))
    return pd.read_csv("frame.csv")


def regressions(base, new, **tolerances):
    found = compare(base, new, Tolerances(**tolerances)).regressions
    return [text.partition(": ")[2] for text in found if text.startswith("A ")]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"digest": "other"}, ["digest changed"]),
        ({"answer": "differs"}, ["the answer is wrong now"]),
        ({"candidates": 101}, ["more candidates"]),
        ({"candidates": 99}, []),
        ({"status": "timeout"}, ["new failure (timeout)"]),
        ({"seconds": 1.3}, ["slower"]),
        ({"seconds": 1.1}, []),
        ({"seconds": 0.5}, []),
        ({"peak_mib": 130}, ["more memory"]),
    ],
)
def test_what_is_a_regression(change, expected):
    assert regressions(table(), table(**change)) == expected


def test_the_ratio_and_the_floors():
    assert regressions(table(), table(seconds=1.1), ratio=1.05) == ["slower"]
    assert not regressions(table(seconds=0.002, peak_mib=1), table(seconds=0.004, peak_mib=2))
    assert not regressions(table(status="timeout"), table(status="timeout"))


@pytest.mark.parametrize(
    ("repeats", "machine", "note"), [(2, "one", "too few repeats"), (5, "two", "unlike machines")]
)
def test_without_evidence_the_counts_alone_are_judged(repeats, machine, note):
    base, new = table(repeats), changed(table(repeats, seconds=9, candidates=101), machine=machine)
    assert regressions(base, new) == ["more candidates"]
    assert note in compare(base, new, Tolerances()).notes[-1]


def test_unnamed_processors_count_as_alike_only_in_turns():
    base, new = (changed(table(seconds=s), machine="aarch64, 2 cores") for s in (1, 2))
    assert not regressions(base, new)
    assert regressions(changed(base, pairing="p"), changed(new, pairing="p")) == ["slower"]


def test_a_wrong_answer_is_named_on_either_side():
    wrong = table(answer="differs")
    comparison = compare(wrong, wrong, Tolerances())
    assert comparison.lines[0].remarks == ["the answer differs from the exact one in base and new"]
    assert "Points whose answer is wrong in the new table: 1." in comparison.notes
    assert not regressions(wrong, table(answer="agrees", digest="mended"))


def noisy(points, repeats, rng, noise, seconds=1):
    clean = made_up_runs([{"dataset": str(n)} for n in range(points)], repeats)
    return [each.but(seconds=seconds * rng.lognormvariate(0, noise)) for each in clean]


@pytest.mark.slow
def test_noise_over_many_points_rarely_raises_an_alarm():
    rng = random.Random(0)
    tries = [(noisy(10, 5, rng, 0.3), noisy(10, 5, rng, 0.3)) for _ in range(200)]
    assert sum(bool(compare(*tables, Tolerances()).regressions) for tables in tries) <= 10


def test_measuring_in_turns_cancels_drift():
    base = [each.but(seconds=1.4**each.repeat) for each in table()]
    new = [each.but(seconds=each.seconds * 1.3) for each in base]
    assert not regressions(base, new)
    in_turns = ([each.but(round=f"r{each.repeat}") for each in runs] for runs in (base, new))
    assert regressions(*in_turns) == ["slower"] * 2


def paced(speed, pacer="1", **change):
    runs = table(**change)
    return [r.but(seconds=r.seconds / speed, pace=500 * speed, pacer=pacer) for r in runs]


def test_a_stored_table_is_compared_by_pace():
    assert not compare(paced(1), paced(0.7), Tolerances(ratio=1.02)).regressions
    assert regressions(paced(1), paced(1.4, seconds=1.05), ratio=1.02) == ["slower"]


@pytest.mark.parametrize("base", [table(), paced(1, pacer="0")], ids=["alone", "another pacer"])
def test_without_a_common_pacer_raw_times_are_compared_and_the_reader_is_told(base):
    comparison = compare(base, paced(0.5), Tolerances())
    assert comparison.lines[0].changes[SECONDS].ratio == pytest.approx(2)
    assert comparison.notes[-1].startswith("Points not paced alike")


def test_a_slowdown_under_the_floor_is_pointed_out():
    comparison = compare(table(seconds=0.002), table(seconds=0.004), Tolerances())
    assert comparison.lines[0].remarks == ["slower, but by under 0.005 s"]


@pytest.mark.parametrize("status", ["crash", "timeout"])
def test_if_nothing_finished_on_both_sides_it_cannot_compare(status):
    failed = changed(table(1), status=status)
    for new in (table(), failed):
        with pytest.raises(InputError, match=f"no point finished on both sides.*base.*{status}"):
            compare(failed, new, Tolerances())
    assert regressions(table(), failed) == [f"new failure ({status})"] * 2
    notes = compare(table(status=status), table(), Tolerances()).notes
    assert "Points not timed, because a side failed: 1." in notes


def with_joins(joins, wobble=0.0, repeats=5):
    runs = made_up_runs(POINTS[:1], repeats)
    return [run.but(extracted={"joins": joins * (1 + wobble * run.repeat)}) for run in runs]


@pytest.mark.parametrize(
    ("base", "new", "if_lower_is_better", "if_higher_is"),
    [
        (with_joins(100), with_joins(100), [], []),
        (with_joins(100), with_joins(101), ["higher joins"], []),
        (with_joins(0, repeats=1), with_joins(-1, repeats=1), [], ["lower joins"]),
        (with_joins(100, 0.01), with_joins(101, 0.01), [], []),
        (with_joins(100, 0.01), with_joins(130, 0.01), ["higher joins"], []),
        (with_joins(100, 0.01), with_joins(70, 0.01), [], ["lower joins"]),
        (with_joins(1.5, repeats=1), with_joins(1.6, repeats=1), [], []),
        (with_joins(100), table(), ["joins missing"], ["joins missing"]),
        (table(), with_joins(100), [], []),
    ],
)
def test_an_extracted_metric_is_judged_on_request(base, new, if_lower_is_better, if_higher_is):
    assert not regressions(base, new)
    assert regressions(base, new, lower_is_better=["joins"]) == if_lower_is_better
    assert regressions(base, new, higher_is_better=["joins"]) == if_higher_is


@pytest.mark.parametrize(
    ("name", "message"),
    [("join", "did you mean.*joins"), ("mine_seconds", "no run reports"), ("joins", "negative")],
)
def test_a_metric_that_cannot_be_judged_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        regressions(with_joins(-1, 0.1), with_joins(-1, 0.1), lower_is_better=[name])


@pytest.mark.slow
def test_a_derived_metric_is_taken_from_the_config(folder):
    metrics = {"hit_rate": "patterns / candidates"}
    write_config({"A": {"path": "absent.txt", "xi": "1%"}}, metrics=metrics)
    write_runs(table(candidates=90), Path("base.csv"))
    write_runs(table(), Path("new.csv"))
    done = run(BENCH, "compare", "base.csv", "new.csv", "--higher-is-better", "hit_rate")
    assert (done.returncode, "REGRESSION: lower hit_rate" in done.stdout) == (1, True)


def test_a_slower_miner_shows_through_three_noisy_repeats():
    rng = random.Random(0)
    base, new = (noisy(40, 3, rng, 0.2, seconds) for seconds in (1, 1.3))
    assert "surplus, all 40 points: slower" in compare(base, new, Tolerances()).regressions


@pytest.mark.slow
def test_a_console_that_lacks_a_letter_still_gets_the_table(folder, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    write_runs(made_up_runs([{"dataset": "Zoë"}]), Path("runs.csv"))
    done = run(BENCH, "compare", "runs.csv", "runs.csv")
    assert done.returncode == 0
    assert r"Zo\xeb" in done.stdout


@pytest.mark.slow
def test_exit_codes_and_markdown(folder):
    base = frame(made_up_runs(POINTS, 5))
    tables = {
        "base": base,
        "bare": base[list(REQUIRED)],
        "slow": base.assign(seconds=2),
        "apart": base.assign(xi=0.5),
        "generated": base.assign(provenance="stand-in"),
        "broken": base.drop(columns="digest"),
    }
    for name, runs in tables.items():
        runs.to_csv(f"{name}.csv", index=False)
    done = [
        run(BENCH, "compare", "base.csv", f"{n}.csv", "--markdown") for n in (*tables, "absent")
    ]
    assert [each.returncode for each in done] == [0, 0, 1, 2, 2, 2, 2]
    assert "| A at 1%, surplus | REGRESSION: slower | 1.0000 | 2.0000 | 2.000 |" in done[2].stdout
