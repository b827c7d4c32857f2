"""All that a prepared dataset depends on. When this changes, it is prepared again."""

from __future__ import annotations

from pathlib import Path

from hausp_bench.data.sources import find_local, locate
from hausp_bench.study.config import Study
from hausp_bench.study.datasets import Dataset, File
from hausp_bench.study.fields import AUTO, Model
from hausp_bench.study.paths import LIBRARY, PACKAGE
from hausp_bench.study.storage import source_hash


class Stamp(Model):
    path: Path
    size: int
    changed: int


class Request(Model):
    name: str
    dataset: Dataset
    file: Stamp | None
    prices: Stamp | None
    relative: Stamp | None
    relative_prices: Stamp | None
    allow_stand_ins: bool
    wants_sweep: bool
    code: str


def _stamp(path: Path | None) -> Stamp | None:
    if path is None:
        return None
    return Stamp(path=path, size=path.stat().st_size, changed=path.stat().st_mtime_ns)


def _prices(spec: File) -> Stamp | None:
    return _stamp(locate(str(spec.read["prices"]))) if "prices" in spec.read else None


def request_datasets(study: Study) -> dict[str, Request]:
    """By dataset, in the order in which to prepare them."""
    code = source_hash(PACKAGE / "data", LIBRARY)
    wanting = {
        name
        for experiment in study.experiments.values()
        for name in experiment.datasets
        if study.thresholds(experiment, name).xi == AUTO
    }
    return {
        name: Request(
            name=name,
            dataset=dataset.but(xi=AUTO, min_utility=None),
            file=_stamp(find_local(dataset)),
            prices=_prices(dataset),
            relative=_stamp(find_local(dataset.relative)) if dataset.relative else None,
            relative_prices=_prices(dataset.relative) if dataset.relative else None,
            allow_stand_ins=study.allow_stand_ins,
            wants_sweep=name in wanting,
            code=code,
        )
        for name, dataset in study.datasets.items()
    }
