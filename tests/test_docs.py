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


def anchors(page):
    """Of its headings, as GitHub makes them. A comment in a block of code is no heading."""
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, start):
    """`start` is the file that has the link."""
    name, _, anchor = link.partition("#")
    target = start.parent / name if name else start
    return target.exists() and (not anchor or anchor in anchors(target))


def links(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [link for link in links(page) if not leads_somewhere(link, page)] == []


def test_links_in_source_and_configs_lead_somewhere():
    folders = ("miners", "workflow", "examples", "profiles", "benchmarks", ".ci", ".github")
    files = [*ROOT.glob("*"), *(file for name in folders for file in (ROOT / name).rglob("*"))]
    endings = ("", ".py", ".smk", ".yaml", ".yml", ".html", ".toml")
    texts = (file.read_bytes() for file in files if file.is_file() and file.suffix in endings)
    named = {
        link.decode()
        for text in texts
        for link in re.findall(rb"(?<![\w/])docs/[\w-]+\.md(?:#[\w-]+)?", text)
    }
    assert named
    assert [link for link in named if not leads_somewhere(link, PAGES[0])] == []


def test_the_readme_links_to_every_page():
    assert {ROOT / link for link in links(PAGES[0])} >= set(PAGES[1:])


def test_the_schema_and_the_config_reference_are_the_models():
    stale = [path for path, text in generated_files().items() if path.read_text("utf-8") != text]
    assert not stale, "run `make schema`"


def test_every_reading_option_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in DESCRIPTIONS if f"`{name}`" not in page] == []
