"""`hausp-bench revisions` on made-up repositories."""

import shutil
import subprocess
from pathlib import Path

import pytest

from hausp_bench.analysis.runs_csv import read_runs
from samples import BENCH, ROOT, STAND_IN, run, write_config


def commit_all():
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "base"]):
        subprocess.run([*git, *command], check=True)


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
