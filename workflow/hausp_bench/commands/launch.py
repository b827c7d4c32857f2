"""One start of the workflow: the study that it loads, and what it does before the first job."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from hausp import InputError
from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.commands.snakemake_api import Execution, Snakemake
from hausp_bench.commands.steps import WORKFLOW_PID
from hausp_bench.measuring.forecast import Forecast, dropped_lines, dropped_points
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.own_miners import build
from hausp_bench.measuring.plan import Setup
from hausp_bench.measuring.records import Records
from hausp_bench.measuring.valgrind import require_valgrind
from hausp_bench.study.checksums import checksums
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import LIBRARY, PACKAGE, SETUP, STATE, THIS_RUN
from hausp_bench.study.yaml_files import DEFAULT_PRESET, Yaml

#: A conda environment runs the steps with its own Python, and finds links to hausp's code here.
_PACKAGES_FOR_CONDA = STATE / "code"


def python_command(*, in_conda: bool) -> str:
    if in_conda:
        return f'PYTHONPATH="$PWD"/{_PACKAGES_FOR_CONDA} python'
    # Snakemake reruns a job whose command has changed, even from `python` to `python3`.
    plain = Path(sys.executable).with_name("python")
    return shlex.quote(
        str(plain) if plain.exists() and plain.samefile(sys.executable) else sys.executable
    )


def link_packages_for_conda() -> None:
    _PACKAGES_FOR_CONDA.mkdir(parents=True, exist_ok=True)
    for package in (LIBRARY, PACKAGE):
        (_PACKAGES_FOR_CONDA / package.name).unlink(missing_ok=True)
        (_PACKAGES_FOR_CONDA / package.name).symlink_to(package.resolve())


@contextmanager
def _in_one_line() -> Iterator[None]:
    """Snakemake would print a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


class Launch:
    """Making one only reads. It also puts the study into `config`, for the user's own rules."""

    def __init__(self, workflow: Any, config: Yaml) -> None:
        self.snakemake, overrides = Snakemake(workflow), dict(config)
        preset = str(overrides.pop("preset", DEFAULT_PRESET))
        self.retries = str(overrides.pop("retry", "")).lower() in ("true", "1")
        with _in_one_line():
            study = load_study(preset, overrides)
        self.study = study.but(config_files=tuple(self.snakemake.config_files))
        config.update(study.as_config())
        self.forecast = Forecast(Records(study.outputs))
        #: Whether jobs are really being run.
        self.has_begun = False
        if self.snakemake.is_main_process:
            for text in study.warnings:
                print(f"warning: {text}", file=sys.stderr)
        self.snakemake.around_execution(self._execution)

    @cached_property
    def setup(self) -> Setup:
        return Setup.of(self.study, save=self.has_begun)

    @contextmanager
    def _execution(self, execution: Execution) -> Iterator[None]:
        with _in_one_line():
            experiments = self.study.experiments.values()
            if execution.is_local and any(each.count_instructions for each in experiments):
                require_valgrind()
            if not execution.is_dry:
                self._begin(execution)
        yield
        if execution.is_dry:
            self._say_what_would_be_measured()
        else:
            checksums().save()

    def _begin(self, execution: Execution) -> None:
        """Takes the folder's lock, builds the miners, and saves the setup for the steps.

        A build is no rule, as only the miner's own build tool knows whether it changes anything.
        """
        claim_folder()
        for name, miner in self.study.own_miners.items():
            build(name, miner)
        if self.snakemake.uses_conda:
            link_packages_for_conda()
        if execution.is_local:
            os.environ[WORKFLOW_PID] = str(os.getpid())
        shutil.rmtree(THIS_RUN, ignore_errors=True)
        self.has_begun = True
        self.setup.save(SETUP)

    def _say_what_would_be_measured(self) -> None:
        built = [name for name, miner in self.study.own_miners.items() if miner.build]
        lines = [*self.forecast.lines(), *self.forecast.changes(self.setup.own_code)]
        lines += [f"the points of {name!r}, if its build changes it" for name in built]
        print("To measure:" if lines else "Nothing to measure.", *lines, sep="\n  ")
        with suppress(InputError, OSError):  # There may be no table yet, or a damaged one.
            if dropped := dropped_points(self.study, read_runs(self.study.outputs.runs)):
                heading = (
                    "To drop from the figures (their runs are kept, should you put them back):"
                )
                print(heading, *dropped_lines(dropped), sep="\n  ")

    def say_what_is_measured(self) -> None:
        if self.forecast.lines():
            print(f"to measure: {self.forecast.total()}", file=sys.stderr)
        for line in (changes := list(self.forecast.changes(self.setup.own_code))):
            print(line, file=sys.stderr)
        if changes and not all(miner.code for miner in self.study.own_miners.values()):
            hint = "a miner's `code:` narrows which files count, and keeps the runs it has"
            print(f"({hint})", file=sys.stderr)

    def step(self, arguments: str) -> str:
        """The command for a function in steps.py, which writes the rule's log itself."""
        python = python_command(in_conda=self.snakemake.uses_conda)
        escaped = python.replace("{", "{{").replace("}", "}}")
        return f"{escaped} -P -m hausp_bench.commands.steps {arguments} {{log:q}}"
