"""Which files an archive needs so that each dataset comes out as it was measured."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hausp import InputError
from hausp_bench.data import sources
from hausp_bench.data.prepare import prepare
from hausp_bench.data.prepared import Prepared, Source
from hausp_bench.study.config import Study
from hausp_bench.study.datasets import File
from hausp_bench.study.fields import check_known
from hausp_bench.study.paths import DATA, data_record
from hausp_bench.study.runs import STAND_IN, Run
from hausp_bench.study.storage import sha256


class DataFile(NamedTuple):
    dataset: str
    #: Where it is on this machine.
    source: Path
    #: Where the unpacked study looks for it.
    place: Path
    sha256: str
    url: str | None


class StudyData(NamedTuple):
    packed: list[DataFile]
    withheld: list[DataFile]
    #: The names of the datasets that were measured on a stand-in.
    stand_ins: list[str]
    #: The checksums of the withheld files and of all that was made of them.
    secret: set[str]


def _prepared(request: sources.Request) -> Prepared:
    with suppress(OSError, ValueError):
        if (record := Prepared.load(data_record(request.name))).request == request.fingerprint:
            return record
    return prepare(request)


def _place(dataset: str, named: str, found: Path) -> Path:
    """Where to pack the file that the config calls `named`; from `HAUSP_DATA`, in `data/`."""
    path = Path(named).expanduser()
    if path.is_absolute() or any(part.startswith(".") for part in path.parts):
        raise InputError(
            f"datasets.{dataset}: {named} is hidden or outside the study, so a reviewer would not "
            "have it. Give a path within this folder, or within a folder in HAUSP_DATA"
        )
    return path if found == path else DATA / path


def _files(dataset: str, spec: File) -> Iterator[DataFile]:
    if spec.path and (found := sources.locate(spec.path)):
        place = _place(dataset, spec.path, found)
    elif found := sources.find_local(spec):
        place = DATA / found.name
    else:
        found = place = next(a.download for a in sources.addresses(spec) if a.download.is_file())
    yield DataFile(dataset, found, place, sha256(found), spec.url)
    if prices := sources.locate(named := str(spec.read.get("prices", ""))):
        yield DataFile(dataset, prices, _place(dataset, named, prices), sha256(prices), None)


def study_data(study: Study, runs: Sequence[Run], without: Collection[str]) -> StudyData:
    """Raises `InputError` unless the data here is what these runs read."""
    check_known(without, study.datasets, "--without-data")
    measured = {(run.dataset, run.data_sha256) for run in runs}
    needed = {name for name, _ in measured}
    for name, dataset in reversed(study.datasets.items()):
        if name in needed and dataset.of:
            needed.add(dataset.of)
    requests = sources.request_datasets(study)
    records = {name: _prepared(request) for name, request in requests.items() if name in needed}
    for name, checksum in sorted(measured):
        if name not in records or checksum != records[name].sha256:
            raise InputError(
                f"{study.outputs.runs} was not measured on today's {name!r}, so no one could "
                "reproduce it from this study. Run the study first, with the same HAUSP_DATA"
            )
    files: list[DataFile] = []
    for name, record in records.items():
        dataset = study.datasets[name]
        spec = {Source.FILE: dataset, Source.RELATIVE: dataset.relative}.get(record.source)
        files += _files(name, spec) if spec and not dataset.of else ()
    for name in needed.intersection(without) - {file.dataset for file in files}:
        source = study.datasets[name].of
        why = f"it is made from {source!r}, so leave that out" if source else "it is generated"
        raise InputError(f"--without-data: {name!r} has no file of its own; {why}")

    secret = {file.sha256 for file in files if file.dataset in without}
    withheld = [file for file in files if file.sha256 in secret]
    private = {file.dataset for file in withheld}
    for name, record in records.items():
        if name in private or study.datasets[name].of in private:
            private.add(name)
            secret.add(record.sha256)
    stand_ins = [name for name, record in records.items() if record.provenance == STAND_IN]
    return StudyData([file for file in files if file not in withheld], withheld, stand_ins, secret)
