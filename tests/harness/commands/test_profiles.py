"""The Snakemake profiles, as Snakemake reads them."""

import pytest
from snakemake.cli import parse_args
from snakemake.utils import available_cpu_count

from samples import ROOT


@pytest.mark.parametrize("way", ["flag", "variable", "neither"])
def test_a_cluster_is_not_held_to_this_machines_cores(folder, save, monkeypatch, way):
    save("jobs: 777", "config.yaml")
    words = ["--snakefile", str(ROOT / "Snakefile"), *["--profile", str(folder)] * (way == "flag")]
    monkeypatch.setattr("sys.argv", ["snakemake", *words])
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(folder) if way == "variable" else "none")
    jobs = parse_args(words)[1].jobs
    assert int(jobs) == (available_cpu_count() if way == "neither" else 777)
