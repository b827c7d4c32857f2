"""`hausp-bench history` on made-up repositories, and its steps on made-up runs."""

import csv
import math
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.gate.commit_steps import steps_of
from hausp_bench.gate.commits import Commit, CommitRuns, Visit, commits_in
from hausp_bench.gate.history import what_changed
from hausp_bench.gate.same_code import have_same_code
from hausp_bench.gate.sides import Repository, built
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.study.runs import Instrument, Status
from repositories import commit_all, git
from samples import BENCH, STAND_IN, made_up_runs, run, write_config


def commit(subject, **files):
    for name, text in files.items():
        Path(name).write_text(text)
    commit_all()
    git("commit", "-q", "--amend", "-m", subject)
    return git("rev-parse", "--short=12", "HEAD")


def test_a_range_has_its_start_and_the_first_parents(folder):
    start = commit("start", a="1")
    git("checkout", "-qb", "side")
    commit("aside", b="1")
    git("checkout", "-q", "-")
    commit("\x1b[31mred\ttext", a="2")
    git("merge", "-q", "-m", "merged", "side")
    for span in (f"{start}..HEAD", f"{start}..", start):
        assert [c.subject for c in commits_in(folder, span)] == ["start", "[31mred text", "merged"]
    for span, message in (
        ("HEAD^...HEAD", "as A..B"),
        ("..HEAD", "as A..B"),
        ("HEAD..HEAD", "no commit after"),
        ("side..HEAD^", "side is not an ancestor"),
        ("nope..HEAD", "revision 'nope'"),
    ):
        with pytest.raises(InputError, match=message):
            commits_in(folder, span)


@pytest.mark.parametrize(
    ("entry", "file", "is_same"),
    [
        ({}, "helper", False),
        ({}, "../helper", False),
        ({}, ".gitignore", True),
        ({"build": "date +%N > stamp"}, "../NOTES.md", True),
        ({"build": "cp .flags built"}, ".flags", False),
        ({"watch": ["NOTES.md"]}, "NOTES.md", False),
        ({"code": ["miner"]}, "../helper", True),
        ({"code": ["miner"]}, "miner", False),
    ],
)
def test_which_commits_change_the_code(folder, monkeypatch, tmp_path_factory, entry, file, is_same):
    Path("study").mkdir()
    monkeypatch.chdir("study")
    miners = {"m": {"command": "sh miner", **entry}}
    write_config({"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["m"], miners=miners)
    Path("miner").touch()
    commits = []
    for text in ("old", "new"):
        Path(file).write_text(text)
        commits.append(commit_all(".."))
    repository = Repository.here(None)
    sides = [built(repository.side(each, tmp_path_factory.mktemp("side"))) for each in commits]
    assert have_same_code(repository, *sides) == is_same


def version(logs=(0,) * 4, count=1000, **point):
    """Of one point: runs whose times have these logarithms, and two counts."""
    timed = made_up_runs([point], len(logs))
    timed = [r.but(seconds=math.exp(logs[n]), round=f"r{n}") for n, r in enumerate(timed)]
    counted = timed[0].but(instrument=Instrument.VALGRIND, extracted={"instructions": count})
    return (*timed, counted, counted)


def found(own, previous, start=()):
    runs = CommitRuns(status="ok", own=own, previous=previous, start=start)
    return steps_of(Visit(Commit("b", ""), Commit("a", ""), runs), Tolerances(1.01, 0))


@pytest.mark.parametrize(
    ("own", "said"),
    [
        (version(), ""),
        (
            version([0.02, 0.021, 0.019, 0.02]),
            "surplus: seconds +2.0% [+1.9%, +2.2%] (total +2.0%)",
        ),
        (version([-0.02] * 4), "surplus: seconds -2.0% [-2.0%, -2.0%] (total -2.0%)"),
        (version([0.005] * 4), ""),
        (version([0.2, -0.1, 0.1, 0]), ""),
        (version([0.5]), ""),
        (version(count=1004), ""),
        (version(count=1015), "surplus: instructions +1.50% (total +1.5%)"),
        (version(candidates=99), "surplus: candidates -1.00% (total -1.0%)"),
        (version(digest="other"), "surplus: the answer changed at 1 of 1 points"),
        (version(status=Status.TIMEOUT), "surplus: new failure (timeout) at 1 of 1 points"),
    ],
)
def test_only_a_real_step_is_listed(own, said):
    assert what_changed(found(own, version())) == said


def test_a_total_is_measured_against_the_start_and_a_single_run_still_gives_a_ratio():
    steps = found(version([0.3], 1100), version([0.2], 1050), version([0], 1000)).steps
    ratios = {each.metric.name: (each.step.value, each.total.value) for each in steps}
    assert ratios["seconds"] == pytest.approx((math.exp(0.1), math.exp(0.3)))
    assert ratios["instructions"] == pytest.approx((1100 / 1050, 1.1))


@pytest.mark.slow
def test_each_commit_is_measured_once_and_named_for_what_it_did(folder, save):
    """The miner says how long it took, so that nothing depends on the machine's load."""
    extract = {"seconds": r"took (\S+)", "patterns": r"found (\d+)"}
    build = "sh -n miner && date +%s%N > stamp"  # No two builds are alike.
    miner = {"command": "sh miner", "extract": extract, "build": build, "exact": False}
    write_config({"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["m"], miners={"m": miner}, repeats=3)
    save("data\nresults\nfigures\n.snakemake\n", ".gitignore")
    start = commit("Start", miner="echo took 1 found 5")
    slow = commit("=Slow *and* <b>$bold$", miner="echo took 1.05 found 5")
    commit("Document", **{"NOTES.md": "words"})
    unbuilt = commit("Break the build", miner="echo (")
    crashing = commit("Crash", miner="exit 1")
    wrong = commit("Lose a pattern", miner="echo took 1.05 found 4")

    def history(*flags):
        done = run(BENCH, "history", f"{start}..HEAD", *flags)
        assert done.returncode == 0, done.stderr
        with Path("results/paper/history.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if row["metric"] == "seconds"]
        return done, {row["commit"]: row for row in rows}

    done, rows = history()
    assert [line.split()[0] for line in done.stdout.splitlines()] == [*rows]
    assert [(c, row["status"], row["step"], row["total"]) for c, row in rows.items()] == [
        (slow, "ok", "1.05000", "1.05000"),
        (unbuilt, "does not build", "", ""),
        (crashing, "finishes no point", "", ""),
        (wrong, "ok", "1.00000", "1.05000"),
    ]
    assert f"{wrong} Lose a pattern -- m: the answer changed" in done.stdout
    assert (rows[wrong]["previous"], rows[wrong]["answer_changed"]) == (slow, "True")
    assert rows[slow]["subject"].startswith("'=")
    assert {f.name for f in Path("figures/paper").iterdir()} == {"history.pdf", "history.png"}

    last = commit("Creep", miner="echo took 1.0563 found 4")
    done, rows = history("--markdown")
    assert (done.stderr.count("measuring "), f"measuring {last}" in done.stderr) == (1, True)
    assert (rows[last]["step"], rows[last]["total"]) == ("1.00600", "1.05630")
    assert last not in done.stdout
    assert done.stdout.startswith(rf"- `{slow}` =Slow \*and\* \<b\>\$bold\$ -- m: seconds +5.0%")
