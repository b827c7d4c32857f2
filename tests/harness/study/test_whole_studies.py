"""Studies from their config to their figures and tables, as a user runs them."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest

from samples import BENCH, ROOT, run

pytestmark = pytest.mark.slow


def rows(name):
    return list(csv.DictReader(Path(f"results/paper/{name}.csv").read_text("utf-8").splitlines()))


def run_study(*arguments):
    done = run(BENCH, "run", *arguments)
    assert done.returncode == 0, done.stderr
    return rows("summary")


def test_the_example_gives_its_figures_and_its_table(folder):
    unwanted = shutil.ignore_patterns("data", "results", "figures", ".*")
    shutil.copytree(ROOT / "examples/study", folder, dirs_exist_ok=True, ignore=unwanted)
    summary = run_study("--config", "repeats=1")
    assert {row["Answer"] for row in summary} == {"agrees"}
    for row in (row for row in summary if int(row["Patterns"])):
        expected = 100 * int(row["Patterns"]) / int(row["Candidates"])
        assert float(row["hit_rate"]) == pytest.approx(expected, rel=1e-5)
        assert 1 <= float(row["mean_pattern_length"]) <= int(row["max_pattern_length"])
    scans = {row["Miner"]: int(row["scans"]) for row in rows("tables/counters")[:4]}
    assert list(scans) == ["Both rules", "Item rule only", "Length rule only", "Neither"]
    assert len(set(scans.values())) == 4, "each variant did other work"
    drawn = {path.name for path in folder.glob("figures/paper/*.pdf")}
    assert drawn == {"length.pdf", "bars.pdf", "ablation.pdf"}
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-interaction=nonstopmode", "paper"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


def test_values_reach_a_command_as_they_were_typed(folder, save):
    save("1[15] -1 2[3] -1 -2\n", "d.txt")
    save('echo "1 -1 #UTIL: 15" > "$1"\nprintf "%s\\n" "$2" >> seen.log\n', "m.sh")
    save(
        r"""
        repeats: 1
        miners: {m: {command: "sh m.sh {output} {v}"}}
        datasets: {D: {path: d.txt, xi: [80%]}}
        experiments:
          e:
            datasets: [D]
            miners: [m]
            sweep: {v: [on, 1.10, 010, '=$HOME <b>_%\a {xi}']}
            figures: {f: [seconds]}
            tables: {t: [patterns]}
        """,
        "config.yaml",
    )
    typed = {"on", "1.10", "010", r"=$HOME <b>_%\a {xi}"}
    run_study()
    assert set(Path("seen.log").read_text().splitlines()) == typed
    assert {row["Miner"] for row in rows("tables/t")} == {f"m, v = {text}" for text in typed}
    assert "<b>_" not in Path("results/paper/report.html").read_text("utf-8")


#: Worked out from the log below, whose patterns are tea, cup, pot, tea > cup, tea > pot,
#: cup > pot and tea > cup > pot.
PATTERNS = {
    "min_support": {"1": 7, "100%": 3},
    "min_length": {"2": 4, "3": 1},
    "contains": {"tea": 4},
    "max_gap": {"1": 6},
    "max_time_gap": {"1d": 3, "2d": 4},
}


def test_every_option_can_be_swept_and_the_check_of_answers_follows(folder, save):
    days = {"1": {"tea": "01", "cup": "03", "pot": "20"}, "2": {"tea": "01", "cup": "09"}}
    log = [f"{who},2024-01-{day},{item},5" for who in days for item, day in days[who].items()]
    save("\n".join(["customer,date,item,utility", *log]), "log.csv")
    save("import hausp\ndef mine(path, xi, **_):\n    return hausp.mine(path, xi=xi)\n", "deaf.py")
    shared = "datasets: [D], miners: [surplus, deaf]"
    experiments = "".join(
        f"  {name}: {{{shared}, sweep: {{{name}: {list(values)}}}, x: {name}, "
        f"figures: {{{name}: [patterns]}}}}\n"
        for name, values in PATTERNS.items()
    )
    save(
        "repeats: 1\ndatasets: {D: {path: log.csv, xi: 1%}}\n"
        f"miners: {{deaf: {{callable: 'deaf.py:mine', exact: false}}}}\n"
        f"experiments:\n{experiments}",
        "config.yaml",
    )
    summary = run_study()
    found = {r["Parameters"]: int(r["Patterns"]) for r in summary if r["Miner"] == "surplus"}
    assert found == {f"{name}={v}": n for name in PATTERNS for v, n in PATTERNS[name].items()}
    # It ignores the options, which is right only where they leave all the patterns.
    right = [r["Parameters"] for r in summary if (r["Miner"], r["Answer"]) == ("deaf", "agrees")]
    assert right == ["min_support=1"]
