"""`hausp-bench reproduce` on a small study, with real runs."""

import shutil
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import read_runs, write_runs
from hausp_bench.archive import reproduce as module
from hausp_bench.measuring.blocks import record_plan
from hausp_bench.study.paths import Outputs
from samples import BENCH, ROOT, STAND_IN, plan_here, run, write_config

TABLE = Path("results/paper/runs.csv")
MINER = {"command": "sh -c 'touch .runs; echo 1 -1 \\#UTIL: 8 > $0' {output}"}
EXPERIMENTS = {
    name: {"datasets": [name.upper()], "miners": ["mine"], "figures": {name: ["patterns"]}}
    for name in "ab"
}


def configure(**datasets):
    usual = {name: {"path": f"{name}.txt", "xi": ["90%"]} for name in "AB"}
    write_config(usual | datasets, miners={"mine": MINER}, experiments=EXPERIMENTS, passes=1)


def has_run():
    """Whether the miner has run since this was last asked."""
    found = Path(".runs").exists()
    Path(".runs").unlink(missing_ok=True)
    return found


def files(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@pytest.fixture
def study(folder, monkeypatch):
    monkeypatch.setattr("hausp_bench.measuring.rounds.ATTEMPTS", 1)
    for name in "AB":
        Path(f"{name}.txt").write_text("1[8] -1 -2\n")
    configure()
    write_runs(record_plan(plan_here(), Outputs.of("paper")), TABLE)
    assert has_run()
    monkeypatch.setattr(module, "write_page", lambda *_: "not drawn")


def reproduce(*experiments, skip=False):
    return module.reproduce(TABLE, "paper", experiments, 1.5, skip_other_data=skip)


def test_each_reproduction_measures_afresh_and_leaves_the_original(study):
    before = files("results/paper")
    assert (reproduce("a"), has_run(), reproduce("a"), has_run()) == (0, True, 0, True)
    assert files("results/paper") == before
    assert {run.answer for run in read_runs(Path("results/reproduction-2/runs.csv"))} == {"agrees"}


def test_only_an_unfinished_reproduction_resumes_and_only_where_it_began(study, monkeypatch):
    def interrupted(plan, outputs):
        record_plan(plan, outputs)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(module, "record_plan", interrupted)
        reproduce("a")
    assert has_run()
    shutil.copytree(".", copy := Path("..", f"{Path.cwd().name}-copy").resolve())
    assert (reproduce("a"), has_run()) == (0, False)
    monkeypatch.chdir(copy)
    assert (reproduce("a"), has_run()) == (0, True)


def test_a_changed_answer_fails_unless_its_experiment_is_left_out(study, capsys):
    write_runs([r.but(digest="x") if r.dataset == "B" else r for r in read_runs(TABLE)], TABLE)
    assert reproduce() == 1
    assert "DIFFERS: B at 90%, mine: another answer" in capsys.readouterr().out
    assert reproduce("a") == 0
    assert "Reproduced; limited to the experiments a." in capsys.readouterr().out


def test_what_cannot_be_told_is_refused_before_measuring(study, capsys):
    Path("other.txt").write_text("1[9] -1 -2\n")
    for changed, why in [
        ({"path": "other.txt"}, "B: its checksum is"),
        ({"path": "absent.txt"}, "B: cannot get dataset"),
        ({"path": "absent.txt", "stand_in": STAND_IN}, "B: here it is a stand-in"),
        ({"path": "B.txt", "xi": ["80%"]}, "lacks 1 of the table's 2 points: B at 90%, mine"),
    ]:
        configure(B={"xi": ["90%"]} | changed)
        with pytest.raises(InputError, match=f"(?s)cannot tell.*{why}"):
            reproduce()
    with pytest.raises(InputError, match="unknown name 'c'"):
        reproduce("c")
    assert not has_run() and not list(Path("results").glob("reproduction*"))

    configure(B={"path": "absent.txt"})
    assert (reproduce(skip=True), has_run()) == (0, True)
    assert "Reproduced; without the datasets B." in capsys.readouterr().out
    with pytest.raises(InputError, match="cannot tell"):
        reproduce("b", skip=True)


@pytest.mark.slow
def test_the_command_reproduces_an_earlier_release_and_writes_one_page(folder):
    shutil.copytree(ROOT / "tests/released/3", folder, dirs_exist_ok=True)
    with Path("config.yaml").open("a") as config:
        config.write("passes: 1\n")
    done = run(BENCH, "reproduce", TABLE)
    assert done.returncode == 0, done.stdout + done.stderr
    page = Path("results/reproduction-1/reproduction.html").read_text("utf-8")
    assert "<h1>Reproduced" in page and "hausp 0.1.0, Python 3.11.7" in page
    assert page.count("data:image/png") >= 2 and str(folder) not in page
    assert run(BENCH, "reproduce", "absent.csv").returncode == 2
