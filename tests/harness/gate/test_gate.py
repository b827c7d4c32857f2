"""`hausp-bench compare` on made-up tables, and `revisions` on made-up repositories."""

import random
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import REQUIRED, read_runs, write_runs
from hausp_bench.gate.command import Tolerances
from hausp_bench.gate.compare import compare
from samples import BENCH, ROOT, STAND_IN, made_up_runs, run, write_config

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


def test_a_slower_miner_shows_through_three_noisy_repeats():
    rng = random.Random(0)
    base, new = (noisy(40, 3, rng, 0.2, seconds) for seconds in (1, 1.3))
    assert "surplus, all 40 points: slower" in compare(base, new, Tolerances()).regressions


def test_a_console_that_lacks_a_letter_still_gets_the_table(folder, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    write_runs(made_up_runs([{"dataset": "Zoë"}]), Path("runs.csv"))
    done = run(BENCH, "compare", "runs.csv", "runs.csv")
    assert done.returncode == 0
    assert r"Zo\xeb" in done.stdout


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
    assert "| A at 1%, surplus | REGRESSION: slower | 1.0000 | 2.0000 | 2.00 |" in done[2].stdout


def test_a_table_that_a_spreadsheet_saved(save, folder):
    runs = made_up_runs(
        [{"parameters": {"Cut": "0.5", "mode": "=a,b"}, "extracted": {"depth": 2.5}}]
    )
    resaved = frame(runs).to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    assert read_runs(save(resaved)) == read_runs(Path("frame.csv")) == runs


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 3}, "upgrade"), ({"seconds": "fast"}, "seconds"), ({"status": "OK?"}, "status")],
)
def test_a_bad_table_gives_its_line(save, folder, change, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_runs(save(frame(table()).assign(**change).to_csv(index=False)))


def commit_all():
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "base"]):
        subprocess.run([*git, *command], check=True)


def test_two_revisions_are_measured_each_with_its_own_code(folder):
    shutil.copytree(ROOT / "miners", "miners", ignore=shutil.ignore_patterns("__pycache__"))
    write_config({"D": {"stand_in": STAND_IN, "xi": ["2%"]}}, repeats=2)
    commit_all()
    arguments = ("revisions", "HEAD", "--preset", "paper")
    assert run(BENCH, *arguments).returncode == 0
    parser = folder / "miners/hausp/threshold.py"
    parser.write_text(parser.read_text().replace("    return value\n", "    return 2 * value\n"))
    done = run(BENCH, *arguments)
    assert (done.returncode, "digest changed" in done.stdout) == (1, True)
    assert "cannot get revision 'nope'" in run(BENCH, "revisions", "nope").stderr


def test_a_studys_own_miner_is_built_on_each_side(folder, save, monkeypatch):
    (folder / "study").mkdir()
    monkeypatch.chdir("study")
    Path("source").write_text("echo took 1 s, found 5")
    extract = {"seconds": r"took (\S+)", "patterns": r"found (\d+)"}
    miner = {"build": "cp source built", "command": "sh built", "extract": extract}
    write_config(
        {"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["m", "surplus"], miners={"m": miner}, repeats=3
    )
    save("built\ndata\nresults\n.snakemake\nsecret\n", ".gitignore")
    with monkeypatch.context() as above:
        above.chdir(folder)
        commit_all()
    done = run(BENCH, "revisions", "HEAD", "--ratio", "1.05")
    assert (done.returncode, "no file of 'm' differs" in done.stderr) == (0, True)
    assert "the answer differs from the exact one in base and new" in done.stdout
    Path("source").write_text("echo took 1.1 s, found 5")
    done = run(BENCH, "revisions", "HEAD", "--ratio", "1.05")
    assert (done.returncode, "REGRESSION: slower" in done.stdout) == (1, True)
    assert {each.miner for each in read_runs(Path("results/paper/new.csv"))} == {"m"}

    Path("secret").write_text("true")
    write_config(
        {"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["n"], miners={"n": {"command": "sh secret"}}
    )
    done = run(BENCH, "revisions", "HEAD")
    assert (done.returncode, "crashes on both sides" in done.stderr) == (2, True)
