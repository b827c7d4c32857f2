"""The whole workflow, in a folder of its own."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hausp_bench.places import Outputs
from hausp_bench.tables.runs import read_runs
from naive import spmf
from samples import BENCH, HAUSP, ROOT, STAND_IN, WORKED_EXAMPLE, run, skewed, write_config

OUT = Outputs("paper")
GENERATED = {"D": {"stand_in": STAND_IN, "xi": ["2%"]}}


def workflow(*arguments, code=0):
    done = run(BENCH, "run", *arguments)
    assert done.returncode == code, done.stderr
    return done


def records():
    return {path: path.stat().st_mtime_ns for path in OUT.results.glob("runs/**/*.json")}


def test_only_what_is_new_is_measured(folder, save):
    datasets = {"D": GENERATED["D"] | {"path": "d.txt"}}
    write_config(datasets)
    assert "STAND-IN: D" in workflow().stderr
    assert "STAND-IN" in OUT.report.read_text()
    first, drawn = records(), OUT.report.stat().st_mtime_ns
    workflow()
    assert (records(), OUT.report.stat().st_mtime_ns) == (first, drawn)

    save(spmf(skewed()), "own.txt")
    datasets["D"]["xi"] = ["2%", "3%"]
    write_config(datasets | {"Own": {"path": "own.txt", "xi": "auto"}})
    workflow()
    assert first.items() < records().items()
    assert read_runs(OUT.runs).dataset.value_counts().to_dict() == {"D": 2, "Own": 6}

    save(spmf(WORKED_EXAMPLE), "d.txt")
    workflow()
    assert set(read_runs(OUT.runs).provenance) == {"real"}
    assert len(records()) == 10
    workflow("--report", "snakemake.html")
    assert "all_runtime.png" in Path("snakemake.html").read_text()


def test_bad_miners_are_rows_and_the_rest_goes_on(folder):
    miners = {
        "right": {"command": [*HAUSP, "mine", "{input}", "--xi", "{xi}", "-o", "{output}"]},
        "wrong": {"command": ["sh", "-c", "echo '1 -1 #UTIL: 1' > $0", "{output}"]},
        "miscounts": {"command": "echo 1", "extract": {"patterns": r"(\d+)"}, "exact": False},
        "floods": {"command": "head -c 2000000 /dev/zero"},
        "crashes": {"command": "sh -c 'test -e mended'"},
    }
    write_config(GENERATED, list(miners), miners=miners, repeats=2, limits={"output_mib": 1})
    stderr = workflow(code=1).stderr
    assert "wrong: WRONG" in stderr
    assert "crashes: crashed" in stderr
    assert "miscounts: WRONG" not in stderr
    assert read_runs(OUT.runs).value_counts(["miner", "status", "answer"]).to_dict() == {
        ("right", "ok", "agrees"): 2,
        ("wrong", "ok", "differs"): 2,
        ("miscounts", "ok", "differs"): 2,
        ("floods", "output", "unchecked"): 1,
        ("crashes", "crash", "unchecked"): 1,
        ("surplus", "ok", "agrees"): 1,
    }
    assert "This run failed" in OUT.report.read_text()
    workflow(code=1)

    Path("mended").touch()
    miners["wrong"]["exact"] = False
    write_config(GENERATED, list(miners), miners=miners, repeats=2, limits={"output_mib": 9})
    workflow("--retry")
    assert read_runs(OUT.runs).status.tolist() == ["ok"] * 11


@pytest.mark.parametrize("kill", [os.killpg, os.kill])
def test_a_killed_workflow_resumes(folder, kill):
    write_config(GENERATED, ["surplus", "hausp-pg"], repeats=4)
    process = subprocess.Popen([*BENCH, "run"], start_new_session=True, stderr=subprocess.DEVNULL)
    while len(records()) < 3:
        assert process.poll() is None
        time.sleep(0.02)
    kill(process.pid, signal.SIGKILL)
    process.wait()
    kept = records()
    assert not OUT.runs.exists()
    workflow()
    assert kept.items() < records().items()
    assert len(read_runs(OUT.runs).drop_duplicates(["miner", "repeat"])) == len(records()) == 8


def test_names_stay_text(folder):
    name = "=<b>$x^{$ & 100%_`touch pwned` $(touch pwned) ../'\""
    miners = {name: {"command": "true"}}
    experiments = {name: {"datasets": [name], "miners": ["surplus", name]}}
    write_config({name: GENERATED["D"]}, miners=miners, experiments=experiments)
    workflow()
    assert not list(folder.rglob("pwned"))
    runs = read_runs(OUT.runs)
    assert set(runs.dataset) == {name}
    assert OUT.runs.read_text().splitlines()[1].startswith("\"'=<b>")
    assert "<b>" not in OUT.report.read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', OUT.report.read_text())
    latex = (OUT.results / "summary.tex").read_text()
    assert r"\textless{}b\textgreater{}\$x\textasciicircum{}\{\$ \& 100\%\_" in latex
    assert len(list(OUT.figures.iterdir())) == 6


def test_the_tiny_workflow_through_a_cluster_executor(folder, save):
    shutil.copy(ROOT / "config.yaml", folder)
    submit = save(
        '#!/bin/sh\necho "$1 $2 $3 $4" >> submitted\nsh "$5" >/dev/null 2>&1 &\necho $!\n'
    )
    submit.chmod(0o755)
    command = shlex.quote(str(submit)) + " {rule} {threads} {resources.mem_mb} {resources.runtime}"
    executor = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", command]
    workflow("--preset", "tiny", *executor, "--jobs", "12", "--seconds-between-status-checks", "1")
    runs = Outputs("tiny").runs
    jobs = re.findall(r"(?m)^measure \d+ \d+ \d+$", Path("submitted").read_text())
    assert len(jobs) == len(read_runs(runs))
    assert run(BENCH, "compare", ROOT / "tests/baseline.csv", runs).returncode == 0


def test_a_typo_stops_a_bare_snakemake_with_one_line(folder):
    write_config(GENERATED, repeat=2)
    done = run([sys.executable, "-m", "snakemake"], "-s", ROOT / "Snakefile", "-d", folder, "-c1")
    assert done.returncode
    assert "unknown key 'repeat'; did you mean 'repeats'?" in done.stderr


def test_init_keeps_an_existing_config(folder, save):
    assert run(BENCH, "init", "new").returncode == 0
    save("mine", "new/config.yaml")
    assert run(BENCH, "init", "new").returncode == 2
    assert Path("new/config.yaml").read_text() == "mine"


def test_bench_gives_ratios_to_a_named_command(folder):
    write_config(GENERATED, repeats=2)
    baseline = ("--baseline", "sh -c 'echo took 1000 s' {input}", "--clock", r"took (\d+) s")
    assert run(BENCH, "bench", "--preset", "paper", *baseline).returncode == 0
    own = read_runs(OUT.results / "bench.csv").query("miner == 'surplus'").seconds.median()
    assert f"| D | 2% | 1000.0000 | {own / 1000:.3f} |" in (OUT.results / "bench.md").read_text()
