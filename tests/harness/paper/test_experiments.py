"""The experiments that the project comes with."""

import re
from pathlib import Path

import pytest
import yaml

from hausp_bench.paper.experiments import (
    BASELINES,
    DESIGNS,
    PG,
    REPAIRED,
    authors_program,
    repeats_the_paper,
)
from hausp_bench.study.load import load_study
from samples import ROOT


@pytest.fixture
def config(folder):
    return yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))


def loaded(config, preset="paper"):
    Path("config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return load_study(preset)


def test_the_papers_figures_have_its_algorithm_as_printed_under_its_names(config):
    study = loaded(config)
    for design in DESIGNS:
        experiment = study.experiments[design.name]
        assert set(experiment.miners) == set(design.miners)
        assert experiment.labels == {"hausp-pg-published": design.label}
    assert study.label(REPAIRED) == "HAUSP-PG, repaired"
    assert not any(REPAIRED in each.labels for each in study.experiments.values())


def test_quick_has_the_papers_experiments_and_the_users_own(config):
    config["experiments"]["mine"] = {"datasets": ["Sign"], "miners": ["surplus"]}
    study = loaded(config, "quick")
    assert list(study.experiments) == [*(design.name for design in DESIGNS), "mine"]
    assert study.repeats.precision is None
    for experiment in (each for each in study.experiments.values() if each.x == "xi"):
        for name in experiment.datasets:
            asked = study.thresholds(experiment, name).xi
            assert len(set(asked) - set(study.skip_xi.get(name, ()))) >= 4


def test_the_authors_programs_as_the_docs_add_them(folder):
    page = (ROOT / "docs/add-a-miner.md").read_text("utf-8")
    [example] = [each for each in re.findall(r"(?s)```yaml\n(.*?)```", page) if "authors-" in each]
    miners = yaml.safe_load(example)["miners"]
    assert list(miners) == [authors_program(PG)]
    baselines = {"datasets": ["Sign"], "miners": [*BASELINES.miners, *miners]}
    assert repeats_the_paper(loaded({"miners": miners, "experiments": {"baselines": baselines}}))
