"""What the workflow's jobs run."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("measuring.blocks", "numpy"), ("analysis.results", "scipy"), ("data.making", "scipy")],
)
def test_a_job_starts_without_a_library_that_it_seldom_needs(module, heavy):
    """A study has dozens of jobs, and some last little longer than such an import."""
    code = f"import sys, hausp_bench.commands.steps, hausp_bench.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert f"hausp_bench.{module}" in loaded
    assert heavy not in loaded
