"""What a dataset is made from: a file on this machine, or else a checked download."""

from __future__ import annotations

import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from hausp_bench.data.checksum_error import checksum_error
from hausp_bench.study.checksums import checksums
from hausp_bench.study.config import Study
from hausp_bench.study.datasets import Dataset, File
from hausp_bench.study.fields import AUTO, Model
from hausp_bench.study.miners import Measure
from hausp_bench.study.paths import DATA, LIBRARY, PACKAGE
from hausp_bench.study.storage import code_hash, fingerprint, python_files, sha256, slug

#: The parts of the library that have no say in a prepared file, but for choosing its thresholds.
_MINING = ("cli", "results", "search", "kernels/paper", "kernels/surplus", "kernels/gaps")


class Address(NamedTuple):
    url: str
    #: Empty if the config gives none. Then the file is fetched only to tell its checksum.
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(unquote(urlsplit(self.url).path)).name or "data"

    @property
    def download(self) -> Path:
        """Where it is kept. The ending stays, because it tells the format."""
        name = ".".join(map(slug, self.name.split(".")[:4]))
        return DATA / "downloads" / f"{self.sha256[:8]}-{name}"


def addresses(spec: File) -> list[Address]:
    if not spec.url:
        return []
    usual = spec.sha256 or ""
    return [Address(spec.url, usual), *(Address(m.url, m.sha256 or usual) for m in spec.mirrors)]


def offline() -> bool:
    return os.environ.get("HAUSP_OFFLINE", "") not in ("", "0")


def data_folders() -> list[Path]:
    named = os.environ.get("HAUSP_DATA", "").split(os.pathsep)
    return [Path(folder).expanduser() for folder in named if folder]


def _places(path: str) -> list[Path]:
    return [folder / Path(path).expanduser() for folder in (Path(), *data_folders(), DATA)]


def locate(path: str) -> Path | None:
    return next((place for place in _places(path) if place.is_file()), None)


def find_local(spec: File) -> Path | None:
    if spec.path and (found := locate(spec.path)):
        return found
    known = addresses(spec)
    places = [folder / address.name for folder in (*data_folders(), DATA) for address in known]
    return next((place for place in places if place.is_file()), None)


def verify(path: Path, spec: File) -> None:
    if spec.sha256 or spec.url:
        accepted = {spec.sha256, *(address.sha256 for address in addresses(spec))}
        if (actual := sha256(path)) not in accepted:
            raise checksum_error(path, path.stat().st_size, actual, spec.sha256)


def download(spec: File, *, patient: bool = True) -> Path | None:
    """Try each address in turn. Only a whole file with the right checksum gets its final name."""
    for address in addresses(spec):
        if address.download.is_file():
            return address.download
    for address in [] if offline() else addresses(spec):
        from hausp_bench.data.download import fetch

        if fetch(address.url, address.sha256, address.download, patient=patient):
            return address.download
    return None


def how_to_get(spec: File) -> str:
    if known := addresses(spec):
        return f"put {known[0].name} from {known[0].url} in {DATA}/ or in a folder in HAUSP_DATA"
    if spec.path and any(place.is_dir() for place in _places(spec.path)):
        return f"{spec.path} is a folder, and a study needs one file; join its files into one"
    if spec.path:
        return f"there is no file {spec.path} here or in a folder in HAUSP_DATA"
    return "the config names no real file"


class Stamp(Model):
    path: Path
    sha256: str


class Request(Model):
    """All that a prepared dataset depends on. When this changes, it is prepared again."""

    name: str
    dataset: Dataset
    file: Stamp | None
    prices: Stamp | None
    relative: Stamp | None
    relative_prices: Stamp | None
    allow_stand_ins: bool
    auto_measures: tuple[Measure, ...]
    code: str

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.model_dump_json())


def _stamp(path: Path | None) -> Stamp | None:
    if path is None:
        return None
    return Stamp(path=path, sha256=checksums().of(path))


def _price_file(spec: File) -> Path | None:
    return locate(str(spec.read["prices"])) if "prices" in spec.read else None


def _prices(spec: File) -> Stamp | None:
    return _stamp(_price_file(spec))


def source_files(dataset: Dataset) -> list[Path]:
    """The files on this machine that the dataset could be made from."""
    specs = filter(None, [dataset, dataset.relative])
    return [file for spec in specs for file in (find_local(spec), _price_file(spec)) if file]


def auto_measures(study: Study, dataset: str) -> tuple[Measure, ...]:
    """The measures by which some experiment mines this dataset at `auto` thresholds."""
    own = (each for each in study.experiments.values() if dataset in each.datasets)
    auto = (each for each in own if study.thresholds(each, dataset).xi == AUTO)
    return tuple(sorted({study.miner(name).measure for each in auto for name in each.miners}))


def wants_auto(study: Study, dataset: str) -> bool:
    return bool(auto_measures(study, dataset))


def request_datasets(study: Study) -> dict[str, Request]:
    """By dataset, in the order in which to prepare them."""
    sources = python_files(PACKAGE / "data")
    reading = code_hash(sources + python_files(LIBRARY, without=_MINING))
    mining = code_hash(sources + python_files(LIBRARY))
    return {
        name: Request(
            name=name,
            dataset=dataset.but(xi=AUTO, min_utility=None),
            file=_stamp(find_local(dataset)),
            prices=_prices(dataset),
            relative=_stamp(find_local(dataset.relative)) if dataset.relative else None,
            relative_prices=_prices(dataset.relative) if dataset.relative else None,
            allow_stand_ins=study.allow_stand_ins,
            auto_measures=auto_measures(study, name),
            code=mining if wants_auto(study, name) else reading,
        )
        for name, dataset in study.datasets.items()
    }
