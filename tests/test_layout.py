"""Imports go one way, a name means one thing, and the paper is a folder that can be deleted."""

import ast
import os
import re
import shutil
from collections import Counter
from graphlib import TopologicalSorter

import pytest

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
    "archive",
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
        assert imported(PACKAGE / stage) <= set(STAGES[: place + 1])
    assert imported(PACKAGE / "measuring/host") == {"measuring"}
    assert not imported(ROOT / "miners")


def modules():
    """The source of both packages, parsed, by module name."""
    files = [(top.parent, f) for top in (PACKAGE, ROOT / "miners/hausp") for f in top.rglob("*.py")]
    names = (".".join(file.relative_to(root).with_suffix("").parts) for root, file in files)
    trees = (ast.parse(file.read_bytes()) for _, file in files)
    return {name.removesuffix(".__init__"): tree for name, tree in zip(names, trees, strict=True)}


def imports(node, known):
    """The project's modules that running this code can import, also inside its functions."""
    if isinstance(node, ast.Import):
        return {alias.name for alias in node.names} & known
    if isinstance(node, ast.ImportFrom):
        inner = (f"{node.module}.{alias.name}" for alias in node.names)
        return {name if name in known else node.module for name in inner} & known
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    return set().union(*(imports(child, known) for child in ast.iter_child_nodes(node)))


def test_there_is_no_import_circle():
    trees = modules()
    graph = {name: imports(tree, set(trees)) for name, tree in trees.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(trees)


def test_the_harness_uses_the_library_through_its_stated_interface():
    trees = modules()
    for name, tree in trees.items():
        allowed = {"hausp", "hausp.internal"}
        if name.startswith("hausp_bench.measuring.host"):  # It also runs earlier releases.
            allowed = {"hausp", "hausp.cli", "hausp.errors", "hausp.meter"}
        if name.startswith("hausp_bench"):
            used = {each for each in imports(tree, set(trees)) if "hausp_bench" not in each}
            assert used <= allowed, name


def test_no_two_classes_share_a_name():
    nodes = (node for tree in modules().values() for node in tree.body)
    uses = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in uses.items() if count > 1 and name[0] != "_"] == []


@pytest.mark.slow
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
