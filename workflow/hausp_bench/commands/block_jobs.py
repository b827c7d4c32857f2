"""The inputs, params and resources of the jobs that measure: one for each pass of each block."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from hausp import InputError
from hausp_bench.commands.dataset_jobs import DatasetJobs, prepared_files
from hausp_bench.commands.launch import Launch
from hausp_bench.commands.redo import Redo
from hausp_bench.data.prepared import Prepared
from hausp_bench.data.sources import wants_auto
from hausp_bench.measuring.plan import Block, blocks_of, measured_with, tasks_on
from hausp_bench.measuring.progress import Orders
from hausp_bench.measuring.records import BlockRuns, Remeasure
from hausp_bench.measuring.valgrind import counting_limits
from hausp_bench.study.experiments import Limits
from hausp_bench.study.paths import PACKAGE, data_record
from hausp_bench.study.runs import Instrument
from hausp_bench.study.storage import fingerprint, is_damaged, slug, source_hash


class BlockJobs:
    def __init__(self, launch: Launch, redo: Redo, datasets: DatasetJobs, checkpoints: Any) -> None:
        self._launch, self._redo, self._datasets = launch, redo, datasets
        self._study, self._checkpoints = launch.study, checkpoints
        self._blocks: dict[tuple[str, ...], dict[str, Block]] = {}
        self._remeasure: dict[str, Remeasure] = {}
        #: The blocks that have something to measure.
        self._lacking: set[str] = set()

    # Which blocks there are.

    def _with_thresholds(self, dataset: str) -> Prepared | None:
        """The prepared dataset, if its thresholds are `auto`. Until then, the checkpoint raises."""
        if not wants_auto(self._study, dataset):
            return None
        if self._launch.snakemake.is_main_process:
            self._launch.forecast.unknown.add(dataset)
            self._checkpoints.thresholds.get(dataset=slug(dataset))
            self._launch.forecast.unknown.remove(dataset)
        return Prepared.load(data_record(dataset))

    def _on(self, datasets: Iterable[str]) -> list[Block]:
        """With those of any dataset that shares rounds with one of them."""
        study = self._study
        groups = dict.fromkeys(measured_with(study, name) for name in datasets)
        for group in groups:
            if group not in self._blocks:
                tasks = [t for n in group for t in tasks_on(study, n, self._with_thresholds(n))]
                self._blocks[group] = blocks_of(study, tasks)
        return [block for group in groups for block in self._blocks[group].values()]

    def _job(self, wildcards: Any) -> tuple[Block, int]:
        """The job's block, and the number of its pass."""
        outputs, name = self._study.outputs, wildcards.block
        blocks = self._on([self._datasets.name(name.partition("/")[0])])
        for block in blocks:
            if outputs.block(name) in (files := block.files(outputs)):
                return block, files.index(outputs.block(name)) + 1
        raise InputError(f"there is no block {name!r}, but {', '.join(b.name for b in blocks)}")

    def _last_files(self, blocks: Iterable[Block]) -> list[Path]:
        return [block.files(self._study.outputs)[-1] for block in blocks]

    def of_experiment(self, wildcards: Any) -> list[Path]:
        experiments = {slug(name): each for name, each in self._study.experiments.items()}
        if (name := wildcards.experiment) not in experiments:
            raise InputError(f"this study has no experiment {name!r}")
        blocks = self._on(experiments[name].datasets)
        return self._last_files(b for b in blocks if any(name in t.needed_by for t in b.tasks))

    def every(self, _: Any) -> list[Path]:
        return self._last_files(self._on(self._study.datasets))

    def known(self) -> list[Path]:
        """The blocks that wait for no checkpoint, which would hide the graph from a dry run."""
        study = self._study
        known = (
            name
            for name in study.datasets
            if not any(wants_auto(study, other) for other in measured_with(study, name))
        )
        return self._last_files(self._on(known))

    # A job's inputs and params.

    def data(self, wildcards: Any) -> list[Path]:
        tasks = self._job(wildcards)[0].tasks
        return prepared_files(dict.fromkeys(task.point.dataset for task in tasks))

    def pass_before(self, wildcards: Any) -> list[Path]:
        """Counts follow the timed runs, which show what a miner writes before two run at once."""
        block, number = self._job(wildcards)
        if block.instrument == Instrument.VALGRIND:
            points = {task.point for task in block.tasks}
            blocks = self._on([block.tasks[0].point.dataset])
            timed = (b for b in blocks if b.instrument == Instrument.CLOCK)
            return self._last_files(b for b in timed if any(t.point in points for t in b.tasks))
        return block.files(self._study.outputs)[: number - 1][-1:]

    def name(self, wildcards: Any) -> str:
        return self._job(wildcards)[0].name

    def pass_number(self, wildcards: Any) -> int:
        return self._job(wildcards)[1]

    @cached_property
    def _recording_hash(self) -> str:
        return source_hash(PACKAGE / "measuring", PACKAGE / "study")

    def request(self, wildcards: Any) -> str:
        """The hash of the block's points and of the code that measures them."""
        setup, tasks = self._launch.setup, self._job(wildcards)[0].tasks
        code = sorted({setup.versions_of(task) for task in tasks})
        points = [(t.model_dump_json(), self._study.miner(t.point.miner).reference) for t in tasks]
        return fingerprint(points, code, self._recording_hash)

    def redo(self, wildcards: Any) -> list[Path]:
        """A block starts over from its first pass. This also notes what it has left to measure."""
        block, number = self._job(wildcards)
        if number > 1:
            return []
        files = block.files(self._study.outputs)
        if self._launch.snakemake.is_main_process and block.name not in self._remeasure:
            self._foresee(block, files)

        def is_wanted() -> bool:
            remeasure, request = self._remeasure[block.name], self.request(wildcards)
            if remeasure == Remeasure.ALL or any(map(is_damaged, files)):
                return True
            if block.name in self._lacking and files[-1].is_file():
                return True
            made = [BlockRuns.load(file) for file in files if file.is_file()]
            return any(e.request != request or any(map(remeasure.covers, e.runs)) for e in made)

        return self._redo.markers(files[0], is_wanted)

    def _foresee(self, block: Block, files: list[Path]) -> None:
        """A record's name has the data's checksum, so only prepared data can show what is new."""
        launch = self._launch
        remeasure = Remeasure.DOUBTFUL if launch.retries else Remeasure.UNFINISHED
        remeasure = Remeasure.ALL if launch.snakemake.forces(files) else remeasure
        self._remeasure[block.name] = remeasure
        for dataset in dict.fromkeys(task.point.dataset for task in block.tasks):
            own = [task for task in block.tasks if task.point.dataset == dataset]
            if data := self._datasets.prepared(dataset):
                wanted = {(task.needed_by, task.count_number) for task in own}
                with suppress(InputError):  # The job will say what is wrong.
                    every = tasks_on(self._study, dataset, data)
                    chosen = (t for t in every if (t.needed_by, t.count_number) in wanted)
                    own = [launch.setup.named(task, data) for task in chosen]
            for task in own:
                if launch.forecast.add(task, remeasure):
                    self._lacking.add(block.name)
        if launch.has_begun:
            Orders(remeasure=self._remeasure, points=launch.forecast.points_in_passes).write()

    # A job's resources.

    def priority(self, wildcards: Any) -> float:
        """Every block has a pass before any has its next."""
        return 1 + 1 / (1 + self.pass_number(wildcards))

    def threads(self, wildcards: Any) -> int:
        """On one machine a timed job takes every core, so that nothing runs beside it."""
        block, _ = self._job(wildcards)
        if block.instrument == Instrument.VALGRIND:
            return 1
        return self._launch.snakemake.local_cores or max(t.point.threads for t in block.tasks)

    def _limits(self, wildcards: Any) -> list[Limits]:
        tasks = self._job(wildcards)[0].tasks
        return [counting_limits(t.limits) if t.count_number else t.limits for t in tasks]

    def memory_mib(self, wildcards: Any) -> int:
        return max(limits.memory_mib for limits in self._limits(wildcards)) + 1000

    def minutes(self, wildcards: Any) -> int:
        """At worst, a point's fewest runs all last to the limit, and then it uses up its time."""
        pairs = zip(self._job(wildcards)[0].tasks, self._limits(wildcards), strict=True)
        worst = sum(t.repeats.min * limits.seconds + t.repeats.seconds for t, limits in pairs)
        return 10 + int(2 * worst / 60)
