"""Where things are: the workflow's own files, and what it writes under the current folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import hausp
from hausp_bench.study.storage import slug

PACKAGE = Path(__file__).parents[1]
LIBRARY = Path(hausp.__file__).parent
#: The folder with the Snakefile: inside the package in a wheel, above it in a checkout.
PROJECT = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]
#: Datasets that every study can use by name.
CATALOGUE = PROJECT / "workflow/resources/datasets.yaml"

CONFIG = Path("config.yaml")
DATA = Path("data")
PREPARED = DATA / "prepared"
STATE = Path(".snakemake/hausp")


def data_file(dataset: str) -> Path:
    return PREPARED / f"{slug(dataset)}.txt"


def data_request(dataset: str) -> Path:
    return STATE / "datasets" / f"{slug(dataset)}.json"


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
    def plan(self) -> Path:
        return self.results / "plan.json"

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

    def block(self, name: str) -> Path:
        """Exists once the block has all its runs."""
        return self.records / f"{name}.done"
