"""The harness's stages import one way, and the paper is a folder that can be deleted."""

import os
import re
import shutil

from samples import BENCH, ROOT, STAND_IN, run, write_config

PACKAGE = ROOT / "workflow/hausp_bench"
STAGES = [
    "study",
    "data",
    "stats",
    "measuring",
    "analysis",
    "tables",
    "plots",
    "report",
    "gate",
    "paper",
    "commands",
]


def imported(folder):
    text = "".join(file.read_text("utf-8") for file in folder.rglob("*.py"))
    return set(re.findall(r"(?m)^\s*(?:from|import) hausp_bench\.(\w+)", text))


def test_a_stage_imports_only_from_earlier_ones():
    parts = {path.name for path in PACKAGE.iterdir() if not path.name.startswith("__")}
    assert parts == {*STAGES, "py.typed"}
    for place, stage in enumerate(STAGES):
        assert imported(PACKAGE / stage) <= set(STAGES[:place]) - {"paper"} | {stage}
    assert imported(PACKAGE / "measuring/host") == {"measuring"}
    assert not imported(ROOT / "miners")


def test_the_harness_is_whole_without_the_paper(folder):
    unwanted = shutil.ignore_patterns("paper", "__pycache__")
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / "copy" / name, ignore=unwanted)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, "copy")
    baselines = {"datasets": ["Sign"], "miners": ["hausp-pg", "simehausm", "husp-sp"]}
    baselines["figures"] = {"one": ["seconds"]}
    write_config({"Sign": {"stand_in": STAND_IN, "xi": "5%"}}, experiments={"baselines": baselines})
    env = os.environ | {"PYTHONPATH": f"{folder / 'copy/workflow'}:{ROOT / 'miners'}"}
    done = run(BENCH, "run", env=env)
    assert done.returncode == 0, done.stderr
    assert (folder / "results/paper/report.html").is_file()
    assert not (folder / "results/paper/claims.csv").exists()
