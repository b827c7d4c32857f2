"""What the Snakefile knows: the study, and which files depend on which.

A rule's real parameters are in a request file that is rewritten only when they change. So file
times alone decide what is run again, and a killed workflow leaves no state to repair.
"""

from __future__ import annotations

import logging
import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from hausp import InputError
from hausp.internal import available_cores
from hausp_bench.commands.draw import paper_tables
from hausp_bench.commands.steps import ERRORS, WORKFLOW_PID
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.fingerprints import build, code_fingerprints
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.plan import Plan, PlanRequest, Task
from hausp_bench.measuring.records import Records, Remeasure
from hausp_bench.report.page import TABLES
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import LIBRARY, PACKAGE, STATE, data_file, data_record, data_request
from hausp_bench.study.storage import save_text, slug, source_hash
from hausp_bench.study.yaml_files import DEFAULT_PRESET, Yaml

#: How `hausp-bench run` passes its flags. Snakemake's `--config` is the user's to replace.
PRESET, RETRY = "HAUSP_PRESET", "HAUSP_RETRY"
_STEPS = "-P -m hausp_bench.commands.steps"
_INTERRUPTED = 130
#: Snakemake says these even when quiet. They would bury the steps' own lines.
_NOISE = re.compile(
    r"(Select jobs to execute|Execute \d+ jobs)\.\.\.|RuleException:\s*CalledProcessError"
    r"|Exiting because a job execution failed|Job failed, going on|Will exit after|Terminating proc"
    r"|Assuming unrestricted|Using shell|Conda environments: ignored|Touching output file"
    r"|DAG of jobs will be updated|Updating checkpoint dependencies"
)


class ErrorSummary(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._interrupted = False
        ERRORS.unlink(missing_ok=True)
        logging.getLogger("snakemake.logging").addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        self._interrupted |= str(record.msg).startswith("Terminating processes on user request")
        return not _NOISE.match(str(record.msg))

    def fail(self) -> NoReturn:
        if self._interrupted:
            print("hausp-bench: interrupted; the same command resumes", file=sys.stderr)
            sys.exit(_INTERRUPTED)
        errors = ERRORS.read_text("utf-8").splitlines() if ERRORS.is_file() else []
        for error in errors or ["a step failed, for the reason above"]:
            print(f"hausp-bench: error: {error}", file=sys.stderr)
        sys.exit(1)


def step_command(*, in_conda: bool) -> str:
    """A conda environment runs the steps with its own Python, and is lent hausp's code."""
    if not in_conda:
        return f"{shlex.quote(sys.executable)} {_STEPS}"
    lent = STATE.absolute() / "code"
    lent.mkdir(parents=True, exist_ok=True)
    for package in (LIBRARY, PACKAGE):
        if (link := lent / package.name).resolve() != package.resolve():
            link.unlink(missing_ok=True)
            link.symlink_to(package)
    return f"PYTHONPATH={shlex.quote(str(lent))} python {_STEPS}"


class Graph:
    def __init__(self, workflow: Any, config: Yaml) -> None:
        self._workflow, overrides = workflow, dict(config)
        preset = str(overrides.pop("preset", os.environ.get(PRESET, DEFAULT_PRESET)))
        self.plan_request = STATE / preset / "plan.json"
        #: Changes when runs are to be made although nothing else has changed.
        self.rerun_marker = STATE / preset / "rerun_marker"
        self.again = Remeasure.DOUBTFUL if os.environ.get(RETRY) else Remeasure.NONE
        try:
            self.study = load_study(preset, overrides)
            self.outputs = self.study.outputs
            if workflow.is_main_process:
                claim_folder()
                self.errors = ErrorSummary()
                self._use_all_cores()
                self._write_requests()
        except InputError as error:
            sys.exit(f"error: {error}")
        self._names = {slug(name): name for name in self.study.datasets}
        methods = workflow.deployment_settings.deployment_method
        self._step = step_command(in_conda=any(method.name == "CONDA" for method in methods))

    def shell(self, arguments: str) -> str:
        """A rule's command, in which Snakemake fills in the arguments alone."""
        return f"{self._step.replace('{', '{{').replace('}', '}}')} {arguments}"

    def _use_all_cores(self) -> None:
        """Only where nothing was said. A profile's `cores: all` would also cap a cluster's jobs."""
        settings = self._workflow.resource_settings
        if settings.cores is None and settings.nodes is None:
            self._workflow.global_resources["_cores"] = settings.cores = available_cores()

    def _write_requests(self) -> None:
        for text in self.study.warnings:
            print(f"warning: {text}", file=sys.stderr)
        for name, request in request_datasets(self.study).items():
            request.save(data_request(name))
        for name, miner in (
            {} if self._workflow.output_settings.dryrun else self.study.own_miners.items()
        ):
            build(name, miner)
        code, harness = code_fingerprints(self.study), source_hash(PACKAGE)
        PlanRequest(study=self.study, code=code, harness=harness).save(self.plan_request)
        if (
            self.again != Remeasure.NONE
            or not self.rerun_marker.is_file()
            or not self._is_measured()
        ):
            save_text(self.rerun_marker, os.urandom(8).hex())

    def _is_measured(self) -> bool:
        with suppress(OSError, ValueError):  # There is no plan yet, or it is another release's.
            return Records(Plan.load(self.outputs.plan)).are_complete()
        return False

    def start(self) -> None:
        if self._workflow.local_exec:
            os.environ[WORKFLOW_PID] = str(os.getpid())

    def runs_again(self, _: object) -> Remeasure:
        """Snakemake's own ways to force the measuring make every run anew."""
        forced = self._workflow.dag_settings
        return (
            Remeasure.ALL
            if forced and (forced.forceall or "measure" in forced.forcerun)
            else self.again
        )

    def dataset_inputs(self, wildcards: Any) -> list[Path]:
        """Its request, then the files of the dataset that it is made from, if it is."""
        name = self._names[wildcards.dataset]
        original = self.study.datasets[name].of
        return [
            data_request(name),
            *([data_file(original), data_record(original)] if original else []),
        ]

    def datasets(self) -> list[Path]:
        return [place(name) for name in self.study.datasets for place in (data_record, data_file)]

    def blocks(self, plan_file: str) -> list[Path]:
        blocks = Plan.load(Path(plan_file)).blocks(by_question=not self._workflow.local_exec)
        return [self.outputs.block(name) for name in blocks]

    def _tasks(self, wildcards: Any) -> list[Task]:
        plan = Plan.load(self.outputs.plan)
        return (plan.blocks() | plan.blocks(by_question=True))[wildcards.block]

    def block_threads(self, wildcards: Any) -> int:
        """On one machine a timed job takes every core, so that nothing runs beside it."""
        if self._workflow.local_exec:
            return int(self._workflow.cores)
        return max(task.point.threads for task in self._tasks(wildcards))

    def block_mib(self, wildcards: Any) -> int:
        return max(task.limits.memory_mib for task in self._tasks(wildcards)) + 1000

    def block_minutes(self, wildcards: Any) -> int:
        """At worst, a point's fewest runs all last to the limit, and then it uses up its time."""
        worst = (
            t.repeats.min * t.limits.seconds + t.repeats.seconds for t in self._tasks(wildcards)
        )
        return 10 + int(2 * sum(worst) / 60)

    def figures(self) -> list[Path]:
        names = [name for each in self.study.experiments.values() for name in each.figures]
        return [self.outputs.figures / f"{name}.{e}" for name in names for e in ("png", "pdf")]

    def tables(self) -> list[Path]:
        names = [*TABLES, *paper_tables(self.study)]
        return [self.outputs.results / f"{name}.{e}" for name in names for e in ("csv", "tex")]
