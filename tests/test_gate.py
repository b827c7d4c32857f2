"""`hausp-bench compare` on made-up tables, and `revisions` on a made-up repository."""

import shutil
import subprocess

import numpy as np
import pytest

from hausp import InputError
from hausp_bench.gate.compare import compare
from hausp_bench.gate.limits import Tolerances
from hausp_bench.tables.runs import REQUIRED, read_runs
from samples import BENCH, ROOT, STAND_IN, run, runs_table, write_config

POINTS = [{"dataset": d, "miner": m} for d in ("A", "B", "C") for m in ("surplus", "hausp-pg")]


def table(repeats=5, **change):
    """The change applies to the first point."""
    return runs_table([POINTS[0] | change, *POINTS[1:]], repeats)


def regressions(base, new, **tolerances):
    found = compare(base, new, Tolerances(**tolerances)).regressions
    return [text.partition(": ")[2] for text in found if text.startswith("A ")]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"digest": "other"}, ["digest changed"]),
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
    base, new = table(repeats), table(repeats, seconds=9, candidates=101).assign(machine=machine)
    assert regressions(base, new) == ["more candidates"]
    assert note in compare(base, new, Tolerances()).notes[-1]


def test_noise_over_many_points_rarely_raises_an_alarm():
    rng, clean = np.random.default_rng(0), runs_table([{"dataset": str(n)} for n in range(10)], 5)

    def noisy():
        return clean.assign(seconds=rng.lognormal(0, 0.3, len(clean)))

    assert sum(bool(compare(noisy(), noisy(), Tolerances()).regressions) for _ in range(40)) <= 2


def test_measuring_in_turns_cancels_drift():
    base = runs_table(POINTS, 5, noise=0.7)
    new = base.assign(seconds=base.seconds * 1.3)
    assert not regressions(base, new)
    assert regressions(base.assign(pairing="p"), new.assign(pairing="p")) == ["slower"] * 2


def test_a_slower_miner_shows_through_three_noisy_repeats():
    rng, clean = np.random.default_rng(0), runs_table([{"dataset": str(n)} for n in range(40)], 3)
    base, new = (clean.assign(seconds=rng.lognormal(0, 0.2, len(clean)) * f) for f in (1, 1.3))
    assert "surplus, all 40 points: slower" in compare(base, new, Tolerances()).regressions


def test_exit_codes_and_markdown(folder):
    tables = {
        "base": table(),
        "bare": table()[list(REQUIRED)],
        "slow": table(seconds=2),
        "apart": table().assign(xi=0.5),
        "generated": table().assign(provenance="stand-in"),
        "broken": table().drop(columns="digest"),
    }
    for name, runs in tables.items():
        runs.to_csv(f"{name}.csv", index=False)
    done = [
        run(BENCH, "compare", "base.csv", f"{n}.csv", "--markdown") for n in (*tables, "absent")
    ]
    assert [each.returncode for each in done] == [0, 0, 1, 2, 2, 2, 2]
    assert "| A at 1%, surplus | REGRESSION: slower | 1.0000 | 2.0000 | 2.00 |" in done[2].stdout


def test_a_table_that_a_spreadsheet_saved(save):
    plain = table().to_csv(index=False)
    resaved = table().to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    assert read_runs(save(resaved)).equals(read_runs(save(plain)))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 2}, "upgrade"), ({"seconds": "fast"}, "seconds"), ({"status": "OK?"}, "status")],
)
def test_a_bad_table_gives_its_line(save, change, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_runs(save(table().assign(**change).to_csv(index=False)))


@pytest.mark.parametrize("stored", ["tests/baseline.csv", "results/reference/runs.csv"])
def test_stored_tables_still_open(stored):
    runs = read_runs(ROOT / stored)
    assert len(runs) == len((ROOT / stored).read_text().splitlines()) - 1
    assert set(runs.format) == {1}


def test_two_revisions_are_measured_each_with_its_own_code(folder):
    shutil.copytree(ROOT / "miners", "miners", ignore=shutil.ignore_patterns("__pycache__"))
    write_config({"D": {"stand_in": STAND_IN, "xi": ["2%"]}})
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "base"]):
        subprocess.run([*git, *command], check=True)
    arguments = ("revisions", "HEAD", "--preset", "paper")
    assert run(BENCH, *arguments).returncode == 0
    goal = folder / "miners/hausp/query.py"
    goal.write_text(goal.read_text().replace("Goal(self.xi *", "Goal(2 * self.xi *"))
    done = run(BENCH, *arguments)
    assert (done.returncode, "digest changed" in done.stdout) == (1, True)
    assert "cannot get revision 'nope'" in run(BENCH, "revisions", "nope").stderr
