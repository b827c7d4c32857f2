"""`hausp-bench compare` on made-up tables."""

import math
import random
from pathlib import Path

import pandas as pd
import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import REQUIRED, write_runs
from hausp_bench.commands.cli import build_parser
from hausp_bench.gate.compare import compare
from hausp_bench.gate.text import last_line, show
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.runs import Instrument, Status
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
        ({"candidates": None}, ["candidates missing"]),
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
    assert f"time and memory of 6 points ({note}" in last_line(compare(base, new, Tolerances()))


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


def gate(base, new, *flags):
    """The command's exit code."""
    write_runs(base, Path("base.csv"))
    write_runs(new, Path("new.csv"))
    arguments = build_parser().parse_args(["compare", "base.csv", "new.csv", *flags])
    return arguments.action(arguments)


def test_points_on_other_data_are_not_judged():
    base = changed(table(), data_sha256="old")
    slow = changed(table(seconds=9, digest="other"), data_sha256="old")
    new = changed(slow[:5], data_sha256="new") + slow[5:]
    assert last_line(compare(base, new, Tolerances())) == (
        "No regression in what was judged: 5 of 6 points. Not judged: 1 point (their data differs)."
    )
    with pytest.raises(InputError, match="different data"):
        compare(base, changed(slow, data_sha256="new"), Tolerances())


def test_tables_pair_across_code():
    base, new = changed(table(), code="old"), changed(table(seconds=2), code="new")
    assert regressions(base, new) == ["slower"]


def on(machine, seconds, dataset="A", **more):
    point = {"machine": machine, "seconds": seconds, "dataset": dataset, **more}
    return made_up_runs([point], 5, noise=0.01)


def test_each_machine_is_held_against_itself():
    found = compare(on("one", 1) + on("two", 4), on("two", 6) + on("one", 1.5), Tolerances())
    assert [line.changes[SECONDS].ratio for line in found.lines] == pytest.approx([1.5, 1.5])
    assert found.regressions == [f"A at 1%, surplus (machine {m}): slower" for m in ("one", "two")]


def test_points_that_swap_machines_are_not_slower():
    found = compare(
        on("one", 1) + on("two", 4, "B"), on("two", 4) + on("one", 1, "B"), Tolerances()
    )
    assert not found.regressions
    assert "time and memory of 2 points (unlike machines)" in last_line(found)


def test_a_machine_that_the_new_table_lacks_leaves_it_incomplete():
    found = compare(on("one", 1) + on("two", 4), on("one", 1), Tolerances())
    assert (found.regressions, found.is_complete) == ([], False)


def test_two_versions_in_one_table_are_not_pooled():
    both = on("one", 1, code="fast") + on("one", 2, code="slow")
    assert not compare(both, both, Tolerances()).regressions
    assert compare(both[:5], both, Tolerances()).regressions == [
        "A at 1%, surplus (code fast to slow): slower"
    ]


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        (
            {"clock": "own"},
            {"clock": "process"},
            "Unlike clocks: own in the base table, and process",
        ),
        ({"cores": 2}, {"cores": 0.5}, "usable cores: 2 in the base table, and 0.5"),
        ({"cores": 2, "timing": "paced"}, {"cores": 1, "timing": "paced"}, "REGRESSION: slower"),
        ({}, {"clock": "own", "cores": 2}, "REGRESSION: slower"),
    ],
)
def test_unlike_conditions_are_named_and_leave_the_counts(before, after, said):
    found = compare(on("one", 1, **before), on("one", 2, candidates=101, **after), Tolerances())
    assert said in show(found, markdown=False)
    assert len(found.regressions) == 1 + ("slower" in said)


@pytest.mark.parametrize("untimed", [{"discarded": "a trial"}, {"instrument": "valgrind"}])
def test_the_answer_of_an_untimed_run_counts_and_its_time_does_not(untimed):
    extra = table()[0].but(seconds=99, **untimed)
    assert not regressions(table(), [*table(), *[extra] * 9])
    assert regressions(table(), [*table(), extra.but(digest="other")]) == ["digest changed"]
    assert regressions(table(), [*table(), extra.but(answer="differs")]) == [
        "the answer is wrong now"
    ]


def steps(dataset, *logs):
    """Runs in the rounds r0, r1, ..., whose times have these logarithms."""
    runs = made_up_runs([{"dataset": dataset, "peak_mib": None}], len(logs))
    return [r.but(seconds=math.exp(logs[n]), round=f"r{n}") for n, r in enumerate(runs)]


def test_the_risk_of_a_false_alarm_is_split_between_points_and_miners():
    """A's p-value is 0.018. Of two tests, that passes Holm's bar at 0.05, and not at 0.025."""
    slower, same = steps("A", 0.2, 0.3, 0.4), steps("B", 0, 0, 0)
    base = steps("A", 0, 0, 0)
    assert regressions(base + same, slower + same) == []
    other_miner = changed(same, miner="hausp-pg")
    assert regressions(base + other_miner, slower + other_miner) == ["slower"]


def test_drift_that_all_points_of_a_table_share_is_no_evidence():
    def drifting(*logs):
        return changed([run for name in "ABCDEFGHIJKL" for run in steps(name, *logs)], round="")

    found = compare(drifting(0, 0.3, -0.3), drifting(0.6, 0, 0.3), Tolerances())
    assert not found.regressions
    assert found.lines[-1].remarks == ["slower, but within the noise"]


def test_a_ratio_is_shown_with_its_interval():
    found = compare(steps("A", 0, 0, 0), steps("A", 0.2, 0.3, 0.4), Tolerances())
    assert "| 1.350 | \\[1.053, 1.731\\] |" in show(found, markdown=True)


@pytest.mark.parametrize(
    ("new", "left_out", "with_counts_only"),
    [
        (table()[:5], "1 of 6 points. Not judged: 5 points (only in the base table)", 2),
        (changed(table(), machine="two"), "time and memory of 6 points (unlike machines)", 0),
        (table(2), "time and memory of 6 points (too few repeats", 0),
        (table(peak_mib=None), "memory of 1 point (not in the new table)", 0),
    ],
)
def test_complete_fails_on_what_was_not_judged(folder, capsys, new, left_out, with_counts_only):
    assert gate(table(), new) == 0
    assert left_out in capsys.readouterr().out.splitlines()[-1]
    assert gate(table(), new, "--complete") == 2
    assert gate(table(), new, "--complete", "--counts-only") == with_counts_only


def test_what_complete_lets_pass(folder, capsys):
    assert gate(table()[:5], table(), "--complete") == 0
    assert capsys.readouterr().out.endswith("No regression. Judged: 1 of 1 point.\n")
    assert gate(table(status="timeout"), table(status="timeout"), "--complete") == 0
    assert gate(table(status="crash"), table(status="crash"), "--complete") == 2
    assert gate(table(digest=""), table(digest="", patterns=None), "--complete") == 2
    assert gate(table(), table(digest="other")[:5], "--complete") == 1


def test_a_ratio_may_be_a_percentage_and_an_odd_one_is_questioned(folder, capsys):
    assert gate(table(), table(seconds=1.12), "--ratio", "110%") == 1
    assert gate(table(), table(seconds=1.08), "--ratio", "110%") == 0
    assert not capsys.readouterr().err
    for given in ("110", "10"):
        assert gate(table(), table(seconds=3), "--ratio", given) == 0
        assert capsys.readouterr().err.endswith("write 1.1\n")
    for given in ("10%", "0.1", "fast", "nan"):
        with pytest.raises(SystemExit):
            gate(table(), table(), "--ratio", given)
        assert "write 1.1 or 110%" in capsys.readouterr().err


TOOLCHAIN = "valgrind 3.19; glibc 2.36; Python 3.11.7"


def counted(*counts, toolchain=TOOLCHAIN, repeats=1, **point):
    timed = made_up_runs([point], repeats, noise=0.01)
    untimed = timed[0].but(
        instrument=Instrument.VALGRIND, seconds=None, peak_mib=None, toolchain=toolchain
    )
    return timed + [untimed.but(extracted={"instructions": count}) for count in counts]


def test_instructions_are_judged_with_one_timed_run_on_any_machine(folder):
    base, new = counted(1000, 1001), counted(1010, 1010, machine="two", cores=8)
    assert regressions(base, new, counts_only=True) == ["more instructions"]
    assert regressions(base, new, lower_is_better=["instructions"]) == ["more instructions"]
    assert gate(base, new, "--instructions-ratio", "101.5%", "--counts-only", "--complete") == 0
    assert not regressions(base, counted(1004, 1005))


@pytest.mark.parametrize(
    ("new", "said", "with_any_toolchain"),
    [
        (
            counted(2000, 2000, toolchain=TOOLCHAIN.replace("2.36", "2.39")),
            "Unlike toolchains: glibc 2.36 in the base table, and glibc 2.39 in the new one.",
            0,
        ),
        (counted(2000, 2010), "0.50% apart", 2),
        (counted(), "instructions of 1 point (not counted in the new table)", 2),
        (
            counted() + changed(counted(1)[1:], status=Status.CRASH),
            "valgrind could not count it",
            2,
        ),
    ],
)
def test_counts_that_do_not_compare_are_not_judged(folder, capsys, new, said, with_any_toolchain):
    flags = "--counts-only", "--complete"
    assert gate(counted(1000, 1000), new) == 0
    assert said in capsys.readouterr().out
    assert gate(counted(1000, 1000), new, *flags) == 2
    assert gate(counted(1000, 1000), new, *flags, "--any-toolchain") == with_any_toolchain


def test_fewer_instructions_ask_for_a_new_baseline():
    found = compare(counted(1000, 1000), counted(900, 900), Tolerances())
    assert (found.regressions, found.lines[0].remarks) == ([], ["fewer instructions"])
    assert "refresh the baseline" in found.notes[-1]


@pytest.mark.parametrize(("count", "said"), [(1000, True), (1500, False)])
def test_the_line_says_if_time_rose_and_the_count_did_not(count, said):
    base, new = counted(1000, 1000, repeats=5), counted(count, count, repeats=5, seconds=1.5)
    [line] = compare(base, new, Tolerances()).lines
    assert "slower" in line.regressions
    assert ("time rose, but instructions did not" in line.remarks) == said


def test_a_miners_own_metric_named_instructions_keeps_its_meaning():
    base, new = (changed(table(), extracted={"instructions": n}) for n in (1000, 1001))
    assert not regressions(base, changed(new, extracted={"instructions": 2000}))
    assert regressions(base, new, lower_is_better=["instructions"]) == ["higher instructions"] * 2
