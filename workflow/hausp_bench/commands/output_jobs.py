"""The inputs and params of the jobs that make figures, tables and the report."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hausp_bench.analysis.wrong_answers import ATTEMPTS, EXPLAINING_SECONDS
from hausp_bench.commands.block_jobs import BlockJobs
from hausp_bench.commands.dataset_jobs import prepared_files
from hausp_bench.commands.draw import paper_tables
from hausp_bench.report.page import TABLES
from hausp_bench.study.config import Study
from hausp_bench.study.paths import PACKAGE
from hausp_bench.study.storage import fingerprint, slug, source_hash


def any_of(names: Iterable[str]) -> str:
    """As a constraint on a wildcard."""
    return "|".join(map(re.escape, names)) or "(?!)"


class OutputJobs:
    def __init__(self, study: Study, blocks: BlockJobs) -> None:
        self._study, self._blocks = study, blocks
        self.config_hash = fingerprint(study.model_dump_json(exclude={"config_files"}))
        self.harness_hash = source_hash(PACKAGE)
        limits = [each.limits for each in study.experiments.values() if each.limits]
        #: What explaining wrong answers may take: one miner at a time, or two outputs in memory.
        self.explaining_mib = max(each.memory_mib for each in limits) + 1000
        longest = 2 * ATTEMPTS * max(each.seconds for each in limits)
        self.explaining_minutes = 10 + int((EXPLAINING_SECONDS + longest) / 60)
        #: Each one's file name, with its experiment.
        self.figures = {name: key for key, e in study.experiments.items() for name in e.figures}
        self.tables = {name: key for key, e in study.experiments.items() for name in e.tables}

    def _experiment(self, wildcards: Any) -> str:
        """The experiment that a figure or a table belongs to."""
        return self.figures.get(wildcards.get("figure")) or self.tables[wildcards.table]

    def runs(self, wildcards: Any) -> Path:
        return self._study.outputs.experiment(slug(self._experiment(wildcards)))

    def title(self, wildcards: Any) -> str:
        return self._study.experiments[self._experiment(wildcards)].title

    def own_config_hash(self, wildcards: Any) -> str:
        """In grey, a miner's shade follows from its place among all the experiments' miners."""
        study = self._study
        listed = [each.miners for each in study.experiments.values() if study.style.greyscale]
        return fingerprint(
            study.experiments[self._experiment(wildcards)].model_dump_json(),
            study.model_dump_json(include={"miners", "metrics", "style"}),
            listed,
        )

    def report_tables(self, ending: str) -> list[Path]:
        names = [*TABLES, *paper_tables(self._study)]
        return [self._study.outputs.results / f"{name}.{ending}" for name in names]

    def everything(self, _: Any) -> list[Path]:
        """Snakemake does not miss a file that only other files need, so this lists those too."""
        study, outputs = self._study, self._study.outputs
        return [
            outputs.passed,
            outputs.report,
            outputs.runs,
            *self.report_tables("csv"),
            *self.report_tables("tex"),
            *(outputs.figures / f"{name}.{e}" for name in self.figures for e in ("png", "pdf")),
            *(outputs.tables / f"{name}.{e}" for name in self.tables for e in ("csv", "tex")),
            *(outputs.experiment(slug(name)) for name in study.experiments),
            *prepared_files(study.datasets),
            *self._blocks.known(),
        ]
