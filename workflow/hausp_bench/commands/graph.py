"""The rules' input functions and params: which files depend on which, and on what in the config.

Loading the Snakefile only reads. What a real run must do first is in `Graph._begin`.
"""

from __future__ import annotations

import atexit
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from hausp import InputError
from hausp_bench.commands.draw import paper_tables
from hausp_bench.commands.steps import WORKFLOW_PID
from hausp_bench.data.prepare import has_better_source
from hausp_bench.data.prepared import Prepared
from hausp_bench.data.sources import Request, request_datasets, wants_auto
from hausp_bench.measuring.fingerprints import build
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.measuring.plan import Setup, Task, blocks_of, measured_with, tasks_on
from hausp_bench.measuring.progress import Forecast, Launch
from hausp_bench.measuring.records import BlockRuns, Records, Remeasure
from hausp_bench.report.page import TABLES
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import (
    LIBRARY,
    PACKAGE,
    REDO,
    SETUP,
    STATE,
    THIS_RUN,
    data_file,
    data_record,
)
from hausp_bench.study.storage import fingerprint, is_damaged, slug, source_hash
from hausp_bench.study.yaml_files import DEFAULT_PRESET, Yaml

#: A conda environment runs the steps with its own Python, and finds hausp's code here.
_LENT_CODE = STATE / "code"


def python_command(*, in_conda: bool) -> str:
    if in_conda:
        return f'PYTHONPATH="$PWD"/{_LENT_CODE} python'
    # Snakemake reruns a job whose command has changed, even from `python` to `python3`.
    plain = Path(sys.executable).with_name("python")
    return shlex.quote(
        str(plain) if plain.exists() and plain.samefile(sys.executable) else sys.executable
    )


def lend_code() -> None:
    _LENT_CODE.mkdir(parents=True, exist_ok=True)
    for package in (LIBRARY, PACKAGE):
        (_LENT_CODE / package.name).unlink(missing_ok=True)
        (_LENT_CODE / package.name).symlink_to(package.resolve())


class Graph:
    def __init__(self, workflow: Any, config: Yaml, checkpoints: Any) -> None:
        self._workflow, self._checkpoints, overrides = workflow, checkpoints, dict(config)
        preset = str(overrides.pop("preset", DEFAULT_PRESET))
        self._retry = str(overrides.pop("retry", "")).lower() in ("true", "1")
        try:
            self.study = study = load_study(preset, overrides)
        except InputError as error:
            sys.exit(f"error: {error}")
        self.started = str(time.time_ns())
        self.config_hash = fingerprint(study.model_dump_json())
        self.harness_hash = source_hash(PACKAGE)
        #: Each one's file name, with its experiment.
        self.figures = {name: key for key, e in study.experiments.items() for name in e.figures}
        self.tables = {name: key for key, e in study.experiments.items() for name in e.tables}

        self._datasets = {slug(name): name for name in study.datasets}
        self._blocks: dict[tuple[str, ...], dict[str, list[Task]]] = {}
        self._notes: dict[Path, list[Path]] = {}
        self._records = Records(study.outputs)
        self._forecast = Forecast(self._records)
        self._remeasure: dict[str, Remeasure] = {}
        self._begun = False
        methods = workflow.deployment_settings.deployment_method
        self._in_conda = any(method.name == "CONDA" for method in methods)
        if workflow.is_main_process:
            for text in study.warnings:
                print(f"warning: {text}", file=sys.stderr)

    def step(self, arguments: str) -> str:
        """The command for a function in steps.py. Progress is shown; an error is only logged."""
        python = python_command(in_conda=self._in_conda).replace("{", "{{").replace("}", "}}")
        step = f"{python} -P -m hausp_bench.commands.steps {arguments}"
        return step + " 2>&1 >>{log:q} | tee -a {log:q} >&2"

    # What happens before the first job.

    def _begin(self) -> bool:
        """Whether jobs are about to be run. If so, takes the folder's lock, builds the miners,
        and saves the config and the code's fingerprints for the steps.

        A build is no rule, as only the miner's own build tool knows whether it changes anything.
        """
        workflow = self._workflow
        wants_jobs = workflow.is_main_process and workflow.execution_settings is not None
        is_dry = workflow.output_settings.dryrun
        if wants_jobs and not self._begun:
            self._begun = True
            if is_dry:
                atexit.register(self.say_what_is_new)  # Snakemake has no hook for a dry run.
            else:
                claim_folder()
                for name, miner in self.study.own_miners.items():
                    build(name, miner)
                if self._in_conda:
                    lend_code()
                if workflow.local_exec:
                    os.environ[WORKFLOW_PID] = str(os.getpid())
                shutil.rmtree(THIS_RUN, ignore_errors=True)
                self._setup.save(SETUP)
        return wants_jobs and not is_dry

    def say_what_is_new(self) -> None:
        lines, is_dry = self._forecast.lines(), self._workflow.output_settings.dryrun
        if is_dry:
            built = [name for name, miner in self.study.own_miners.items() if miner.build]
            lines += [f"the points of {name!r}, if its build changes it" for name in built]
            print("To measure:" if lines else "Nothing to measure.", *lines, sep="\n  ")
        elif lines:
            print(f"to measure: {self._forecast.total()}", file=sys.stderr)

    # Outputs that Snakemake would leave: damaged ones, and missing ones that only others need,
    # even if a failed job removed them and those others are stale.

    def _redo(self, output: Path, is_wanted: Callable[[], bool]) -> list[Path]:
        """The last note of the rule `redo`, or a new one. Dropping one would be a change too."""
        if output not in self._notes:
            folder = REDO / output
            self._notes[output] = sorted(folder.glob("*"))[-1:]
            if self._workflow.is_main_process and is_wanted():
                self._notes[output] = [folder / self.started]
        return self._notes[output]

    def something_new(self, _: Any) -> Path:
        """Snakemake makes a missing note only if it has recorded its job's former inputs, or if
        the note's own input is new. If those records were lost, their folder is new."""
        return SETUP if self._begin() else STATE.parent

    def redo_if_damaged(self, pattern: Path) -> Callable[[Any], list[Path]]:
        def notes(wildcards: Any) -> list[Path]:
            self._begin()
            output = Path(str(pattern).format(**wildcards))
            return self._redo(output, lambda: is_damaged(output))

        return notes

    def redo_dataset(self, wildcards: Any) -> list[Path]:
        """Also if a stand-in can be replaced."""
        name, is_running = self._dataset(wildcards.dataset), self._begin()

        def is_wanted() -> bool:
            if is_damaged(data_record(name)):
                return True
            return is_running and has_better_source(self._requests[name])

        return self._redo(data_record(name), is_wanted)

    def redo_block(self, wildcards: Any) -> list[Path]:
        """Also if it has runs that are not final. Notes what the block has left to measure."""
        name, is_running = wildcards.block, self._begin()
        tasks, output = self._block(name), self.study.outputs.block(name)
        if self._workflow.is_main_process and name not in self._remeasure:
            self._remeasure[name] = self._asked_again(output)
            self._foresee(tasks, self._remeasure[name])
            if is_running:
                Launch(remeasure=self._remeasure, points=self._forecast.points).write()

        def is_wanted() -> bool:
            remeasure = self._remeasure[name]
            if remeasure == Remeasure.ALL:  # Snakemake forces it.
                return False
            if is_damaged(output):
                return True
            return output.is_file() and any(map(remeasure.covers, BlockRuns.load(output).runs))

        return self._redo(output, is_wanted)

    def _asked_again(self, block: Path) -> Remeasure:
        given = self._workflow.dag_settings
        forced = {*given.forcerun, *(given.targets if given.forcetargets else ())}
        if (
            given.forceall
            or "measure" in forced
            or block.absolute() in (Path(f).absolute() for f in forced)
        ):
            return Remeasure.ALL
        return Remeasure.DOUBTFUL if self._retry else Remeasure.UNFINISHED

    # Datasets.

    @cached_property
    def _requests(self) -> dict[str, Request]:
        return request_datasets(self.study)

    def _dataset(self, file_name: str) -> str:
        if file_name not in self._datasets:
            raise InputError(f"no experiment of this study has a dataset {file_name!r}")
        return self._datasets[file_name]

    def _prepared(self, name: str) -> Prepared | None:
        """Its record, unless it is about to be prepared."""
        original = self.study.datasets[name].of
        with suppress(OSError, ValueError):
            record = Prepared.load(data_record(name))
            is_current = record.request == self._requests[name].fingerprint
            if is_current and (not original or self._prepared(original)):
                return record
        return None

    def dataset_request(self, wildcards: Any) -> str:
        return self._requests[self._dataset(wildcards.dataset)].model_dump_json(
            exclude_defaults=True
        )

    def original_dataset(self, wildcards: Any) -> list[Path]:
        original = self.study.datasets[self._dataset(wildcards.dataset)].of
        return self.prepared_files([original] if original else [])

    @staticmethod
    def prepared_files(datasets: Iterable[str]) -> list[Path]:
        return [place(name) for name in datasets for place in (data_file, data_record)]

    # Blocks.

    @cached_property
    def _setup(self) -> Setup:
        """Not before the miners are built."""
        return Setup.of(self.study)

    def _automatic(self, dataset: str) -> Prepared | None:
        """Its record, if that has to say its thresholds. Until then, the checkpoint raises."""
        if not wants_auto(self.study, dataset):
            return None
        if self._workflow.is_main_process:
            self._forecast.unknown.add(dataset)
            self._checkpoints.thresholds.get(dataset=slug(dataset))
            self._forecast.unknown.remove(dataset)
        return Prepared.load(data_record(dataset))

    def _blocks_on(self, datasets: Iterable[str]) -> dict[str, list[Task]]:
        """With those of any dataset that shares rounds with one of them."""
        self._begin()
        groups = dict.fromkeys(measured_with(self.study, name) for name in datasets)
        for group in groups:
            if group not in self._blocks:
                tasks = [t for n in group for t in tasks_on(self.study, n, self._automatic(n))]
                self._blocks[group] = blocks_of(self.study, tasks)
        return {name: tasks for group in groups for name, tasks in self._blocks[group].items()}

    def _block(self, name: str) -> list[Task]:
        blocks = self._blocks_on([self._dataset(name.partition("/")[0])])
        if name not in blocks:
            raise InputError(f"there is no block {name!r}, but {', '.join(blocks)}")
        return blocks[name]

    def _foresee(self, tasks: list[Task], remeasure: Remeasure) -> None:
        """A record's name has the data's checksum, so only prepared data can show what is new."""
        for dataset in dict.fromkeys(task.point.dataset for task in tasks):
            own = [task for task in tasks if task.point.dataset == dataset]
            if data := self._prepared(dataset):
                wanted = {task.needed_by for task in own}
                with suppress(InputError):  # The job will say what is wrong.
                    every = tasks_on(self.study, dataset, data)
                    own = [self._setup.named(t, data) for t in every if t.needed_by in wanted]
            for task in own:
                self._forecast.add(task, remeasure)

    def block_data(self, wildcards: Any) -> list[Path]:
        return self.prepared_files(
            dict.fromkeys(task.point.dataset for task in self._block(wildcards.block))
        )

    def block_points_hash(self, wildcards: Any) -> str:
        return fingerprint([task.model_dump_json() for task in self._block(wildcards.block)])

    def block_code_hash(self, wildcards: Any) -> str:
        miners = sorted({task.point.miner for task in self._block(wildcards.block)})
        return fingerprint(*map(self._setup.version_of, miners), self._recording_hash)

    @cached_property
    def _recording_hash(self) -> str:
        return source_hash(PACKAGE / "measuring", PACKAGE / "study")

    def block_threads(self, wildcards: Any) -> int:
        """On one machine a timed job takes every core, so that nothing runs beside it."""
        if self._workflow.local_exec and self._workflow.is_main_process:
            return int(self._workflow.cores)
        return max(task.point.threads for task in self._block(wildcards.block))

    def block_mib(self, wildcards: Any) -> int:
        return max(task.limits.memory_mib for task in self._block(wildcards.block)) + 1000

    def block_minutes(self, wildcards: Any) -> int:
        """At worst, a point's fewest runs all last to the limit, and then it uses up its time."""
        tasks = self._block(wildcards.block)
        worst = sum(t.repeats.min * t.limits.seconds + t.repeats.seconds for t in tasks)
        return 10 + int(2 * worst / 60)

    def experiment_blocks(self, wildcards: Any) -> list[Path]:
        experiments = {slug(name): each for name, each in self.study.experiments.items()}
        if wildcards.experiment not in experiments:
            raise InputError(f"this study has no experiment {wildcards.experiment!r}")
        return [
            self.study.outputs.block(name)
            for name, tasks in self._blocks_on(experiments[wildcards.experiment].datasets).items()
            if any(wildcards.experiment in task.needed_by for task in tasks)
        ]

    def all_blocks(self, _: Any) -> list[Path]:
        return list(map(self.study.outputs.block, self._blocks_on(self.study.datasets)))

    # Figures, tables and the report.

    @staticmethod
    def any_of(names: Iterable[str]) -> str:
        return "|".join(map(re.escape, names)) or "(?!)"

    def _shown(self, wildcards: Any) -> str:
        """The experiment of a figure or a table."""
        return self.figures.get(wildcards.get("figure")) or self.tables[wildcards.table]

    def shown_runs(self, wildcards: Any) -> Path:
        return self.study.outputs.experiment(slug(self._shown(wildcards)))

    def shown_title(self, wildcards: Any) -> str:
        return self.study.experiments[self._shown(wildcards)].title

    def shown_config_hash(self, wildcards: Any) -> str:
        """In grey, a miner's shade follows from its place among all the experiments' miners."""
        study = self.study
        listed = [each.miners for each in study.experiments.values() if study.style.greyscale]
        return fingerprint(
            study.experiments[self._shown(wildcards)].model_dump_json(),
            study.model_dump_json(include={"miners", "metrics", "style"}),
            listed,
        )

    def report_tables(self, ending: str) -> list[Path]:
        names = [*TABLES, *paper_tables(self.study)]
        return [self.study.outputs.results / f"{name}.{ending}" for name in names]

    def everything(self, _: Any) -> list[Path]:
        """Snakemake does not miss a file that only other files need, so this lists those too."""
        outputs = self.study.outputs
        return [
            outputs.passed,
            outputs.report,
            outputs.runs,
            *self.report_tables("csv"),
            *self.report_tables("tex"),
            *(outputs.figures / f"{name}.{e}" for name in self.figures for e in ("png", "pdf")),
            *(outputs.tables / f"{name}.{e}" for name in self.tables for e in ("csv", "tex")),
            *(outputs.experiment(slug(name)) for name in self.study.experiments),
            *self.prepared_files(self.study.datasets),
            *self._known_blocks(),
        ]

    def _known_blocks(self) -> list[Path]:
        """Those that wait for no checkpoint, which would hide the whole graph from a dry run."""
        known = [
            name
            for name in self.study.datasets
            if not any(wants_auto(self.study, other) for other in measured_with(self.study, name))
        ]
        return list(map(self.study.outputs.block, self._blocks_on(known)))
