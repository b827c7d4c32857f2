"""The benchmark harness. Public are the `hausp-bench` command, `config.yaml`, and `RULES`."""

from pathlib import Path

PACKAGE = Path(__file__).parent
#: The folder with the Snakefile: inside the package in a wheel, above it in a checkout.
PROJECT = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]
#: What a study's Snakefile includes. It defines `everything`, the input of the default rule.
RULES = str(PROJECT / "workflow/rules/common.smk")
