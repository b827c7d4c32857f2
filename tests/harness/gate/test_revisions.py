"""`hausp-bench revisions` on made-up repositories."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.commands.cli import build_parser
from hausp_bench.gate.tolerances import Tolerances
from repositories import commit_all, git
from samples import BENCH, ROOT, STAND_IN, run, write_config


@pytest.mark.slow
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


@pytest.mark.slow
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


def study_of_a_script(save, **miner):
    """`code/miner.sh` says how long it took, so that no test depends on the machine's load."""
    extract = {"seconds": r"took (\S+)"}
    miner = {"command": "sh code/miner.sh", "extract": extract, **miner}
    write_config({"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["m"], miners={"m": miner}, repeats=3)
    save("data\nresults\n.snakemake\n", ".gitignore")
    Path("code").mkdir()


@pytest.mark.slow
def test_a_miner_that_is_left_out_of_archives_is_still_compared(folder, save):
    study_of_a_script(save)
    save("code export-ignore\n", ".gitattributes")
    commit_all()
    save("echo took 1", "code/miner.sh")
    done = run(BENCH, "revisions", "HEAD")
    assert (done.returncode, "no point finished on both sides" in done.stderr) == (2, True)
    commit_all()
    save("echo took 7", "code/miner.sh")
    done = run(BENCH, "revisions", "HEAD")
    assert (done.returncode, "REGRESSION: slower" in done.stdout) == (1, True)


@pytest.mark.slow
def test_git_bisect_finds_the_slow_commit_among_those_that_do_not_build_or_run(folder, save):
    study_of_a_script(save, build="sh -n code/miner.sh")
    fast, slow, unbuilt, crashing = "echo took 1", "echo took 2", "echo (", "exit 1"
    commits = []
    for script in (fast, unbuilt, crashing, unbuilt, fast, slow, slow):
        save(f"{script}\n# version {len(commits)}\n", "code/miner.sh")
        commits.append(commit_all())
    for revision, usual in ((commits[1], 2), (commits[2], 1)):
        assert run(BENCH, "revisions", commits[0], revision).returncode == usual
        assert run(BENCH, "revisions", commits[0], revision, "--bisect").returncode == 125
    git("bisect", "start", "HEAD", commits[0])
    git("bisect", "run", *BENCH, "revisions", commits[0], "HEAD", "--bisect")
    assert git("rev-parse", "refs/bisect/bad") == commits[5]
    assert "git bisect skip" in git("bisect", "log")


@pytest.mark.slow
def test_as_a_hook_it_stops_a_slow_commit_and_keeps_the_build_from_the_repository(
    folder, save, monkeypatch, capfd
):
    """In a linked worktree, git gives a hook `GIT_DIR` and `GIT_INDEX_FILE` as absolute paths."""
    (folder / "main/study").mkdir(parents=True)
    monkeypatch.chdir("main/study")
    study_of_a_script(save, build="git init -q && touch built && git add built")
    Path("code/miner.sh").write_text("echo took 1")
    commit_all("..")
    git("worktree", "add", "-q", folder / "linked")
    hook = f"#!/bin/sh\ncd study && exec {shlex.join(BENCH)} revisions HEAD\n"
    save(hook, "main/.git/hooks/pre-commit").chmod(0o755)
    monkeypatch.chdir(folder / "linked/study")
    Path("code/miner.sh").write_text("echo took 2")
    with pytest.raises(subprocess.CalledProcessError):
        git("commit", "-qam", "slower")
    assert "REGRESSION: slower" in capfd.readouterr().err
    Path("code/miner.sh").write_text("echo took 0.5")
    git("commit", "-qam", "faster")
    assert git("show", "--name-only", "--format=%s").split() == ["faster", "study/code/miner.sh"]


@pytest.mark.slow
def test_a_change_that_only_adds_waiting_is_caught(folder, save):
    function = "import time\ndef mine(path, xi):\n    sum(range(10**6))\n    {}\n    return []\n"
    miner = {"callable": "miner.py:mine", "exact": False}
    write_config({"D": {"stand_in": STAND_IN, "xi": "2%"}}, ["m"], miners={"m": miner}, repeats=8)
    save(function.format("pass"), "miner.py")
    commit_all()
    save(function.format("time.sleep(0.5)"), "miner.py")
    done = run(BENCH, "revisions", "HEAD")
    assert (done.returncode, "REGRESSION: slower" in done.stdout) == (1, True)


@pytest.mark.parametrize("folder", [".github", "workflow/resources/blank/dot-github"])
def test_the_shipped_workflows_need_nothing_that_a_fork_lacks(folder):
    text = (ROOT / folder / "workflows/benchmark.yml").read_text()
    assert not re.search(r"\b(vars|secrets)\.", text)

    def arguments(job):
        [step] = [s for s in yaml.safe_load(text)["jobs"][job]["steps"] if "shell" in s]
        return build_parser().parse_args(step["run"].partition("|")[0].split()[1:])

    assert arguments("compare").ratio < Tolerances().ratio
    assert arguments("baseline").counts_only and arguments("baseline").complete
