"""The README's examples run, and the docs name what exists."""

import os
import re
import sys
from pathlib import Path

import pytest

from hausp.inputs.options import DESCRIPTIONS
from hausp_bench.study.schema import generated_files
from samples import ROOT, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)


def test_the_readme_examples_print_what_they_show(folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    steps = [step for block in blocks("console") for step in block.split("$ ")[1:]]
    assert steps
    for command, _, shown in (step.partition("\n") for step in steps):
        done = run(["sh", "-c"], command, env=env)
        assert (done.returncode, done.stdout) == (0, shown), done.stderr
    [program] = blocks("python")
    printed = run([sys.executable, "-c"], program).stdout
    assert printed.splitlines() == re.findall(r"(?m)^# (.*)", program)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_schema_and_the_config_reference_are_the_models():
    stale = [path for path, text in generated_files().items() if path.read_text("utf-8") != text]
    assert not stale, "run `make schema`"


def test_every_reading_option_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in DESCRIPTIONS if f"`{name}`" not in page] == []
