"""Where things are: the workflow's own files, and what it writes under the current folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import hausp
from hausp_bench.storage import slug

PACKAGE = Path(__file__).parent
LIBRARY = Path(hausp.__file__).parent
#: The folder with the Snakefile: inside the package in a wheel, above it in a checkout.
PROJECT = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]

CONFIG = Path("config.yaml")
DATA = Path("data")
PREPARED = DATA / "prepared"
STATE = Path(".snakemake/hausp")
#: Each is written as CSV and as LaTeX.
TABLES = ("summary", "dataset_features", "dataset_utilities", "claims", "lost_patterns", "amub")


def data_file(dataset: str) -> Path:
    return PREPARED / f"{slug(dataset)}.txt"


def data_request(dataset: str) -> Path:
    return STATE / "datasets" / f"{slug(dataset)}.json"


def data_record(dataset: str) -> Path:
    return PREPARED / f"{slug(dataset)}.json"


@dataclass(frozen=True)
class Outputs:
    """The files of one preset."""

    preset: str

    @property
    def results(self) -> Path:
        return Path("results", self.preset)

    @property
    def figures(self) -> Path:
        return Path("figures", self.preset)

    @property
    def plan(self) -> Path:
        return self.results / "plan.json"

    @property
    def runs(self) -> Path:
        return self.results / "runs.csv"

    @property
    def audit(self) -> Path:
        return self.results / "audit.json"

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    def record(self, point: str, repeat: int | str) -> Path:
        return self.results / "runs" / f"{point}.{repeat}.json"
