"""The README's examples run, and the docs name what exists."""

import os
import re
import sys
from pathlib import Path

import pytest

from hausp.readers.options import DESCRIPTIONS
from hausp_bench.settings.schema import schema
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


def reference_rows(rule, prefix=""):
    for key, part in rule.get("properties", {}).items():
        if "description" in part:
            default = str(part.get("default", "")).lower()
            yield f"| `{prefix}{key}` | {part['description']} | {default and f'`{default}`'} |"
        yield from reference_rows(part, f"{prefix}{key}.")
        if isinstance(each := part.get("additionalProperties"), dict):
            yield from reference_rows(each, f"{prefix}{key}.NAME.")


def test_the_config_reference_is_the_schemas():
    table = "\n".join(reference_rows(schema()))
    assert table in (ROOT / "docs/config.md").read_text("utf-8"), f"the table should be:\n{table}"


def test_every_reading_option_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in DESCRIPTIONS if f"`{name}`" not in page] == []
