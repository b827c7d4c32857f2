"""The whole workflow, in a folder of its own."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

from hausp_bench.commands.launch import link_packages_for_conda, python_command
from hausp_bench.commands.project import with_config
from hausp_bench.measuring.records import read_records
from hausp_bench.study.paths import Outputs
from naive import spmf
from samples import (
    BENCH,
    HAUSP,
    ROOT,
    STAND_IN,
    WORKED_EXAMPLE,
    run,
    skewed,
    wait_until,
    write_config,
)

OUT = Outputs.of("paper")
GENERATED = {"D": {"stand_in": STAND_IN, "xi": ["2%"]}}

pytestmark = pytest.mark.slow


def workflow(*arguments, code=0):
    done = run(BENCH, "run", *arguments)
    assert done.returncode == code, done.stderr
    return done


def records():
    files = OUT.records.glob("*/*/*.jsonl")
    return {(file, each.repeat): each for file in files for each in read_records(file)}


def start():
    """In the background, once it has three runs on disk."""
    process = subprocess.Popen(
        [*BENCH, "run"],
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: len(records()) >= 3, process)
    return process


def test_only_what_is_new_is_measured(folder, save):
    datasets = {"D": GENERATED["D"] | {"path": "d.txt"}}
    write_config(datasets)
    done = workflow()
    assert "STAND-IN: D" in done.stderr
    assert "[1/1 points] D: 1 run in" in done.stderr
    assert "stand-ins, not the real files: D (the report says how to get them)" in done.stderr
    assert done.stdout == f"report: {OUT.report}\nfigures: {OUT.figures}/\n"
    assert "<li>D: made up" in OUT.report.read_text()
    first, drawn = records(), OUT.report.stat().st_mtime_ns
    workflow()
    assert (records(), OUT.report.stat().st_mtime_ns) == (first, drawn)

    save(spmf(skewed()), "own.txt")
    datasets["D"]["xi"] = ["2%", "3%"]
    write_config(datasets | {"Own": {"path": "own.txt", "xi": "auto"}})
    workflow()
    assert first.items() < records().items()
    assert pd.read_csv(OUT.runs).dataset.value_counts().to_dict() == {"D": 2, "Own": 6}

    save(spmf(WORKED_EXAMPLE), "d.txt")
    workflow()
    assert set(pd.read_csv(OUT.runs).provenance) == {"real"}
    assert len(records()) == 10
    assert set(pd.read_csv(OUT.results / "superseded.csv").dataset) == {"D"}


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
    assert "RuleException" not in stderr
    assert stderr.splitlines()[-1] == (
        f"hausp-bench: error: a wrong answer or a crash at 2 points; see {OUT.report}"
    )
    assert pd.read_csv(OUT.runs).value_counts(["miner", "status", "answer"]).to_dict() == {
        ("right", "ok", "agrees"): 2,
        ("wrong", "ok", "differs"): 2,
        ("miscounts", "ok", "differs"): 2,
        ("floods", "output", "unchecked"): 1,
        ("crashes", "crash", "unchecked"): 1,
        ("surplus", "ok", "agrees"): 1,
    }
    assert "wrong: WRONG" in OUT.report.read_text()
    workflow(code=1)

    Path("mended").touch()
    miners["wrong"]["exact"] = False
    write_config(GENERATED, list(miners), miners=miners, repeats=2, limits={"output_mib": 9})
    assert "the answers of 'floods' cannot be checked" in workflow("--retry").stderr
    assert pd.read_csv(OUT.runs).status.tolist() == ["ok"] * 11


@pytest.mark.parametrize(
    ("kill", "how"),
    [(os.killpg, "SIGKILL"), (os.kill, "SIGKILL"), (os.killpg, "SIGINT"), (os.kill, "SIGTERM")],
)
def test_a_stopped_workflow_resumes(folder, kill, how):
    """A paced point may start over, which sets its runs aside, so this point is timed alone."""
    stored = f"$(cat {OUT.records}/D/m/*.jsonl | wc -l)"
    held = f"sleep 0.2; while test {stored} -ge 3 -a ! -d go; do sleep 0.1; done"
    miners = {"m": {"command": ["sh", "-c", held]}}
    config = {"repeats": 12, "timing": "alone", "limits": {"seconds": 600}}
    write_config(GENERATED, ["m"], miners=miners, **config)
    process = start()
    assert "another run is at work in this folder" in workflow(code=2).stderr
    kill(process.pid, getattr(signal, how))
    _, said = process.communicate(timeout=120)  # Also waits for the steps, which hold the pipe.
    if how != "SIGKILL":
        assert process.returncode == 128 + getattr(signal, how)
        assert said.splitlines()[-1] == "hausp-bench: interrupted; the same command resumes"
        assert not re.search("Exception|Traceback|Error", said)
    kept = records()
    assert not OUT.runs.exists()
    Path("go").mkdir()
    workflow()
    assert kept.items() < records().items()
    assert pd.read_csv(OUT.runs).query("miner == 'm'").repeat.tolist() == list(range(1, 13))


def test_runs_that_are_not_final_are_made_again_and_set_aside(folder):
    write_config(GENERATED)
    workflow()
    [(file, _)] = records()
    timeout = file.read_text().replace('"disturbed":true,', "").replace('"ok"', '"timeout"')
    file.write_text(timeout.replace("{", '{"disturbed":true,', 1))
    workflow()
    assert pd.read_csv(OUT.runs).status.tolist() == ["ok"]
    assert pd.read_csv(OUT.results / "superseded.csv").status.tolist() == ["timeout"]
    workflow("--forceall")
    assert sorted(pd.read_csv(OUT.results / "superseded.csv").status) == ["ok", "timeout"]


def test_a_blank_study_runs_notices_a_broken_import_and_is_redrawn(folder):
    assert run(BENCH, "init", ".", "--blank").returncode == 0
    assert Path(".github/workflows/benchmark.yml").is_file()
    Path("helper.py").write_text("")
    Path("miner.py").write_text(Path("miner.py").read_text() + "import helper\n")
    assert "STAND-IN" not in workflow("--config", "repeats=1").stderr
    assert set(pd.read_csv(OUT.runs).answer) == {"agrees"}
    assert "HAUSP-PG paper" not in OUT.report.read_text()
    assert not list(OUT.results.glob("claims*")) + list(OUT.results.glob("audit*"))

    shutil.rmtree("data")
    assert run(BENCH, "draw", OUT.runs).returncode == 0
    assert Path("drawn/speedup.tex").read_text() == (OUT.results / "speedup.tex").read_text()
    drawn, made = ({f.name for f in d.iterdir()} for d in (Path("drawn/figures"), OUT.figures))
    assert drawn == made

    Path("helper.py").write_text("raise ValueError('broken')")
    assert "ValueError: broken" in workflow("--config", "repeats=1", code=1).stderr


def test_any_parameter_is_an_axis_and_a_column(folder):
    words = [*HAUSP, "mine", "{input}", "--top-k", "{top_k}", "-o", "{output}", "--miner", "{by}"]
    miners = {"m": {"command": words, "extract": {"tried": r"from ([\d,]+) cand"}}}
    top = {"datasets": ["D"], "miners": ["m", "surplus"], "figures": {"k": ["seconds", "tried"]}}
    top["sweep"] = {"top_k": [3, 10], "by": ["hausp-pg", "ehausm"]}
    absolute = {"datasets": ["D"], "miners": ["husp-sp"], "min_utility": [900, 1000.5]}
    write_config(GENERATED, miners=miners, experiments={"top": top, "absolute": absolute})
    workflow()
    runs = pd.read_csv(OUT.runs).set_index("miner")
    assert set(runs.answer) == {"agrees"}
    assert sorted(runs.patterns["m"]) == sorted(runs.top_k["m"]) == [3, 3, 10, 10]
    assert (runs.tried["m"] > 0).all()
    assert runs.by["surplus"].isna().tolist() == [True, True]
    assert runs.min_utility["husp-sp"].tolist() == [900, 1000.5]
    assert (OUT.figures / "k.pdf").is_file()


def test_in_a_conda_environment_the_steps_use_its_python(folder, save):
    """Like conda's, this Python has the dependencies. Without `site`, it has no editable hausp."""
    (folder / "bin").mkdir()
    packages, python = map(shlex.quote, (sysconfig.get_path("purelib"), sys.executable))
    script = f'#!/bin/sh\nPYTHONPATH="$PYTHONPATH":{packages} exec {python} -S "$@"'
    save(script, "bin/python").chmod(0o755)
    env = os.environ | {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}
    link_packages_for_conda()
    code = "import hausp, hausp_bench.commands.steps as s; print(hausp.__file__); print(s.__file__)"
    command = f"{python_command(in_conda=True)} -c {shlex.quote(code)}"
    found = run(["sh", "-c"], command, env=env).stdout.splitlines()
    assert [Path(file).is_relative_to(folder.resolve()) for file in found] == [True, True]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_step_whose_log_is_on_a_full_disk_says_why_it_failed(folder):
    done = run([sys.executable, "-m", "hausp_bench.commands.steps"], "runs", "/dev/full")
    assert done.returncode == 1
    assert re.fullmatch(r"hausp-bench: error: .*No such file.*\n", done.stderr)


def test_names_stay_text(folder):
    name = "=<b>$x^{$ & 100%_`touch pwned` $(touch pwned) ../'\""
    miners = {name: {"command": "true"}}
    experiments = {name: {"datasets": [name], "miners": ["surplus", name]}}
    write_config({name: GENERATED["D"]}, miners=miners, experiments=experiments)
    workflow()
    assert not list(folder.rglob("pwned"))
    runs = pd.read_csv(OUT.runs)
    assert set(runs.dataset) == {f"'{name}"}
    assert OUT.runs.read_text().splitlines()[1].startswith("\"'=<b>")
    assert "<b>" not in OUT.report.read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', OUT.report.read_text())
    latex = (OUT.results / "summary.tex").read_text()
    assert r"\textless{}b\textgreater{}\$x\textasciicircum{}\{\$ \& 100\%\_" in latex
    assert len(list(OUT.figures.iterdir())) == 6


def test_the_tiny_workflow_through_a_cluster_executor(folder, save):
    shutil.copy(ROOT / "config.yaml", folder)
    submit = save(
        '#!/bin/sh\necho "$1 $2 $3 $4" >> submitted\n'
        'env -i PATH="$PATH" HOME="$HOME" sh "$5" >/dev/null 2>&1 &\necho $!\n'
    )
    submit.chmod(0o755)
    command = shlex.quote(str(submit)) + " {rule} {threads} {resources.mem_mb} {resources.runtime}"
    executor = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", command]
    many = os.cpu_count() + 2
    more = save(f"experiments: {{tiny-threads: {{threads: [1, 2, {many}]}}}}", "more.yaml")
    executor += ["--jobs", "12", "--seconds-between-status-checks", "1", "--configfile", more]
    workflow("--preset", "tiny", *executor)
    runs = Outputs.of("tiny").runs
    threads = re.findall(r"(?m)^measure (\d+) \d+ \d+$", Path("submitted").read_text())
    assert len(threads) == len(list(Outputs.of("tiny").results.glob("blocks/*/*.json")))
    assert max(map(int, threads)) == many  # The cores of this machine are no cap.
    compared = run(BENCH, "compare", ROOT / "tests/baseline.csv", runs)
    assert compared.returncode == 0
    unmatched = re.findall(r"Points only in the (\w+) table: (\d+)", compared.stdout)
    assert unmatched == [("new", "1")]  # The one with many threads.


def test_a_failed_cluster_job_shows_its_reason(folder, save):
    submit = save('#!/bin/sh\necho >> data/prepared/D.txt\nsh "$1" >/dev/null 2>&1 &\necho $!\n')
    submit.chmod(0o755)
    write_config(GENERATED)
    executor = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", submit]
    said = workflow(*executor, "--seconds-between-status-checks", "1", code=1).stderr
    assert said.splitlines()[-1].startswith("hausp-bench: error: data/prepared/D.txt changed after")


def test_a_miner_is_built_before_its_code_is_looked_at(folder, save):
    save("echo 1", "source.txt")
    miners = {"m": {"build": "cat source.* > m.sh", "command": "sh m.sh", "exact": False}}
    miners["m"]["extract"] = {"patterns": r"(\d+)"}
    write_config(GENERATED, ["m"], miners=miners)
    for count in (1, 2):
        save(f"echo {count}", "source.txt")
        workflow(OUT.runs)
        assert pd.read_csv(OUT.runs).set_index("miner").patterns["m"] == count
    Path("source.txt").unlink()
    said = workflow(code=2).stderr.splitlines()[-1]
    assert said == "hausp-bench: error: the build of 'm' failed with exit code 1"


@pytest.mark.parametrize(
    ("given", "passed"),
    [
        ("a.png -n", "a.png -n --config preset=p"),
        ("--config repeats=1 -n", "--config preset=p repeats=1 -n"),
        ("--config=repeats=1", "--config preset=p repeats=1"),
    ],
)
def test_the_preset_joins_the_users_config(given, passed):
    assert with_config(given.split(), ["preset=p"]) == passed.split()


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
    baseline = ("--baseline", "sh -c 'echo took 0.001 s' {input}", "--clock", r"took (\S+) s")
    assert run(BENCH, "bench", "--preset", "paper", *baseline).returncode == 0
    own = pd.read_csv(OUT.results / "bench.csv").query("miner == 'surplus'").seconds.prod() ** 0.5
    shown = re.search(r"the panel \| mean \| ([\d.]+)", (OUT.results / "bench.md").read_text())
    assert shown
    assert float(shown[1]) == pytest.approx(own * 1000, rel=0.05)
