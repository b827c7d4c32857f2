"""What a Snakemake user does, through plain `snakemake` in a study that `init` made."""

import contextlib
import os
import re
import shutil
import signal
import sys
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

from hausp_bench.measuring.records import read_records
from hausp_bench.study.paths import Outputs, data_file, data_record
from naive import spmf
from samples import BENCH, run, skewed, write_config

pytestmark = pytest.mark.slow
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
OUT = Outputs.of("paper")


def write_study(thresholds=("2%",), **top):
    """Two experiments that share one of their three points."""
    datasets = {name: {"path": "data.txt", "xi": ["2%"]} for name in "DE"}
    a = {"datasets": ["D"], "miners": ["surplus", "hausp-pg"], "figures": {"a": ["seconds"]}}
    b = {"datasets": ["D", "E"], "miners": ["hausp-pg"], "tables": {"b": ["patterns"]}}
    b |= {"xi": {"E": list(thresholds)}, "figures": {"b": ["seconds"]}, "title": "A *b_"}
    write_config(datasets, experiments={"a": a, "b": b}, **top)


def new_study():
    assert run(BENCH, "init", ".", "--blank").returncode == 0
    Path("data.txt").write_text(spmf(skewed()))
    write_study()


def snakemake(*arguments, code=0, **options):
    done = run(SNAKEMAKE, *arguments, **options)
    assert done.returncode == code, done.stderr
    return done.stdout + done.stderr


def jobs(said):
    return {rule: int(count) for rule, count in re.findall(r"(?m)^([a-z]+) +(\d+)$", said)}


def records():
    files = OUT.records.glob("*/*/*.jsonl")
    return {(file, each.repeat): each for file in files for each in read_records(file)}


def files():
    """With their times. Snakemake keeps its own log, even of a dry run."""
    every = [
        *Path().glob("[!.]*"),
        *Path().glob("[!.]*/**/*"),
        *Path(".snakemake/hausp").rglob("*"),
    ]
    return {file: file.stat().st_mtime_ns for file in every}


@pytest.fixture(scope="module")
def finished_once(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("finished")):
        new_study()
        snakemake()
    return folder


@pytest.fixture
def finished(finished_once, folder):
    shutil.copytree(finished_once, folder, dirs_exist_ok=True)


def test_a_dry_run_shows_the_jobs_and_does_nothing(folder, save):
    new_study()
    miners = {"m": {"command": "true", "build": "touch built"}}
    datasets = {name: {"path": "data.txt", "xi": xi} for name, xi in [("D", "2%"), ("E", "auto")]}
    experiments = {name: {"datasets": [name], "miners": ["m", "surplus"]} for name in datasets}
    write_config(datasets, miners=miners, experiments=experiments)
    home = {"HOME": str(save("", "not-a-folder")), "XDG_CACHE_HOME": ""}
    before, said = files(), snakemake("-n", env=os.environ | home)
    assert {"dataset": 2, "measure": 1, "experiment": 2, "figure": 6}.items() < jobs(said).items()
    assert "To measure:\n  2 points on D\n  the points on E, once it is prepared" in said
    assert re.search(r'label = "measure\\nblock: D/D"', snakemake("--dag"))
    assert files() == before


def test_a_figure_needs_only_what_it_shows(folder):
    new_study()
    snakemake(OUT.figures / "a.pdf")
    assert sorted(run.miner for run in records().values()) == ["hausp-pg", "surplus"]
    assert not data_file("E").exists()
    assert snakemake("-n").count("\n  1 point on E\n") == 1


def test_a_shared_point_is_measured_once_and_a_new_one_alone(finished):
    assert pd.read_csv(OUT.runs).experiments.tolist() == ["a", "a b", "b"]
    assert "Nothing to be done" in snakemake("-n")
    write_study(["2%", "3%", "4%"])
    first, before, said = records(), files(), snakemake("-n")
    assert (jobs(said)["measure"], jobs(said)["figure"], files()) == (1, 1, before)
    assert re.search(r"To measure:\n  2 points on E, about \d+ s\n", said)
    snakemake()
    assert first.items() < records().items()
    assert len(records()) == len(pd.read_csv(OUT.runs)) == 5
    assert files()[OUT.figures / "a.png"] == before[OUT.figures / "a.png"]
    assert "4%" in (OUT.tables / "b.csv").read_text()


def test_forcing_measures_again_and_keeps_the_old_runs(finished):
    assert "in all, 3 points" in snakemake("-n", "--forceall")
    snakemake("-f", OUT.block("E/b"))
    assert len(records()) == 4
    snakemake("-R", "measure")
    assert len(pd.read_csv(OUT.runs)) == 3
    assert len(pd.read_csv(OUT.results / "superseded.csv")) == 4
    assert "Nothing to be done" in snakemake("-n")


@pytest.mark.parametrize("harm", ["deleted", "cut"])
def test_outputs_are_remade_without_measuring(finished, harm):
    harmed = [OUT.runs, data_record("D"), data_file("E"), OUT.block("D/a"), OUT.experiment("b")]
    first, contents = records(), [file.read_bytes() for file in harmed]
    for file, content in zip(harmed, contents, strict=True):
        file.unlink() if harm == "deleted" else file.write_bytes(content[: len(content) // 2])
    (OUT.figures / "a.pdf").unlink()
    snakemake()
    assert (records(), [file.read_bytes() for file in harmed]) == (first, contents)
    assert (OUT.figures / "a.pdf").is_file()
    assert "Nothing to be done" in snakemake("-n")


def test_each_harm_is_noticed_by_itself(finished):
    OUT.runs.write_text(OUT.runs.read_text().rsplit("\n", 2)[0])
    assert jobs(snakemake("-n")).keys() == {"redo", "runs", "report", "check", "all", "total"}
    OUT.block("D/a").unlink()  # As a failed job leaves it.
    assert jobs(snakemake("-n", OUT.figures / "a.pdf"))["figure"] == 1
    next(OUT.records.glob("E/*/*.jsonl")).unlink()
    assert jobs(snakemake("-n"))["measure"] == 2
    shutil.rmtree(".snakemake")  # Without its notes, Snakemake would not see a changed config.
    assert jobs(snakemake("-n"))["measure"] == 3
    snakemake(OUT.runs)
    assert len(pd.read_csv(OUT.runs)) == 3


WRONG = {"m": {"command": "sh miner.x"}}


def study_of_a_script(text, **top):
    Path("miner.x").write_text(text)
    write_config({"D": {"path": "data.txt", "xi": ["99%"]}}, ["m"], miners=WRONG, **top)


def test_no_habit_lets_a_wrong_miner_pass(folder):
    new_study()
    rule = 'shell.prefix("export A=1; ")\nassert config["datasets"]["D"]["path"] == "data.txt"\n'
    Path("Snakefile").write_text(Path("Snakefile").read_text() + rule)
    figures = {"all": {"datasets": ["D"], "miners": ["m"], "figures": {"f": ["seconds"]}}}
    study_of_a_script("", experiments=figures)
    snakemake()
    study_of_a_script("echo '1 -1 #UTIL: 1'", experiments=figures)
    snakemake("--touch")
    said = snakemake("--rerun-triggers", "mtime", code=1)
    assert "WRONG" in said
    snakemake("--touch")
    assert "WRONG" in snakemake(code=1)
    study_of_a_script("# mended", experiments=figures)
    assert "'m' is measured again (1 point, about 1 s), as miner.x changed" in snakemake("-n")
    assert "miner.x changed" in snakemake("--executor", "dryrun")


def test_passes_are_jobs_and_forcing_a_block_repeats_them_all(folder):
    new_study()
    write_study(passes=3, repeats=3)
    said = snakemake("-n", OUT.block("E/b"))
    assert jobs(said)["measure"] == 3
    assert f"{OUT.block('E/b.pass2')}" in said
    study_of_a_script("", passes=2, repeats=2, timing="alone")
    snakemake(OUT.block("D/all"))
    own = [each for each in records().values() if each.miner == "m"]
    assert [each.pass_number for each in own] == [1, 2]
    first, second = (datetime.fromisoformat(each.finished) for each in own)
    assert (second - first).total_seconds() > 10
    assert jobs(snakemake("-n", "-f", OUT.block("D/all")))["measure"] == 2


def test_as_a_module_the_renamed_measuring_rule_can_be_forced(finished):
    module = "module study:\n    snakefile: RULES\n\nuse rule * from study as my_*\n"
    Path("Snakefile").write_text(f"from hausp_bench import RULES\n\n{module}")
    assert "Nothing to measure" in snakemake("-n", OUT.runs)
    assert "in all, 3 points" in snakemake("-n", OUT.runs, "-R", "my_measure")


def test_the_report_has_captions(finished):
    assert not re.search("ERROR|WARNING", snakemake("--report", "snakemake.html"))
    page = Path("snakemake.html").read_text()
    assert "a.png" in page
    assert "A *b_" in page
    assert "One row for each run" in page


KILL_AT_THE_END_OF_A_STEP = """
import atexit, os, signal, sys
if sys.orig_argv[3:5] == ["hausp_bench.commands.steps", os.environ["STEP"]]:
    atexit.register(os.killpg, 0, signal.SIGKILL)
"""


def test_after_a_kill_at_each_step_the_same_command_finishes(folder, tmp_path_factory):
    """The step has then written its files, but Snakemake has not seen it end."""
    hooks = tmp_path_factory.mktemp("hooks")
    (hooks / "sitecustomize.py").write_text(KILL_AT_THE_END_OF_A_STEP)
    new_study()
    kept = {}
    for step in ("dataset", "measure", "experiment", "figure", "report", "check"):
        env = os.environ | {"PYTHONPATH": str(hooks), "STEP": step}
        snakemake(code=-signal.SIGKILL, env=env, start_new_session=True)
        kept |= records()
    snakemake()
    assert records() == kept
    assert len(pd.read_csv(OUT.runs)) == 3
    assert OUT.passed.is_file()
