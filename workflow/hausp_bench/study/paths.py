"""Where things are: the workflow's own files, and what it writes under the current folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import hausp
from hausp_bench import PACKAGE as PACKAGE
from hausp_bench import PROJECT as PROJECT
from hausp_bench.study.storage import slug

LIBRARY = Path(hausp.__file__).parent
#: Datasets that every study can use by name.
CATALOGUE = PROJECT / "workflow/resources/datasets.yaml"

CONFIG = Path("config.yaml")
DATA = Path("data")
PREPARED = DATA / "prepared"
WRITTEN_FILES = Path("results/written-by-miners.jsonl")
STATE = Path(".snakemake/hausp")
REDO_MARKERS = STATE / "redo"
#: Emptied whenever the workflow starts.
THIS_RUN = STATE / "run"
SETUP = THIS_RUN / "setup.json"


def data_file(dataset: str) -> Path:
    return PREPARED / f"{slug(dataset)}.txt"


def data_record(dataset: str) -> Path:
    return PREPARED / f"{slug(dataset)}.json"


@dataclass(frozen=True)
class Outputs:
    """The files of one run of a study."""

    results: Path
    figures: Path

    @classmethod
    def of(cls, preset: str) -> Outputs:
        return cls(Path("results", preset), Path("figures", preset))

    @property
    def records(self) -> Path:
        return self.results / "runs"

    @property
    def logs(self) -> Path:
        return self.results / "logs"

    @property
    def runs(self) -> Path:
        return self.results / "runs.csv"

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    @property
    def tables(self) -> Path:
        """The folder of the experiments' own tables."""
        return self.results / "tables"

    @property
    def wrong_answers(self) -> Path:
        return self.results / "wrong"

    @property
    def passed(self) -> Path:
        return self.logs / "passed"

    def record(self, name: str) -> Path:
        return self.records / f"{name}.jsonl"

    def block(self, name: str) -> Path:
        return self.results / "blocks" / f"{name}.json"

    def experiment(self, file_name: str) -> Path:
        return self.results / "experiments" / f"{file_name}.csv"
