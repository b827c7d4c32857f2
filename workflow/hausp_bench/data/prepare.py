"""Makes a dataset's plain file and its record, from the best source that can be had."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING

import hausp
from hausp import InputError
from hausp.internal import choose_sweep
from hausp_bench.data import sources
from hausp_bench.data.prepared import Prepared, Source
from hausp_bench.data.sources import Request
from hausp_bench.study.config import Study
from hausp_bench.study.paths import PREPARED, data_file, data_record
from hausp_bench.study.runs import REAL, STAND_IN
from hausp_bench.study.storage import sha256

if TYPE_CHECKING:
    from hausp_bench.data.making import Made

_STAND_INS = {Source.RELATIVE: "made from a related file", Source.GENERATED: "generated data"}


def _make(request: Request) -> Made:
    from hausp_bench.data import making  # Slow to import, and most runs prepare nothing.

    dataset, relative, target = request.dataset, request.dataset.relative, data_file(request.name)
    if dataset.of:
        return making.from_other(dataset.of, dataset, target)
    if dataset.quest:
        return making.from_quest(dataset.quest, dataset.utilities, dataset.seed, target)
    if path := request.file.path if request.file else sources.download(dataset):
        return making.from_file(path, dataset, request.prices, target)
    if not request.allow_stand_ins and (relative or dataset.stand_in):
        why = "allow_stand_ins is false"
    elif relative and (
        path := request.relative.path if request.relative else sources.download(relative)
    ):
        made = making.from_relative(path, relative, request.relative_prices, target)
        return making.with_new_utilities(made, dataset, target)
    elif dataset.stand_in:
        made = making.from_stand_in(dataset.stand_in, dataset.published, target)
        return making.with_new_utilities(made, dataset, target)
    else:
        why = "neither its relative" if relative else "it has no stand-in"
    remedy = sources.how_to_get(dataset)
    raise InputError(f"cannot get dataset {request.name!r}, and {why}: {remedy}")


def stand_in_notice(name: str, record: Prepared) -> str:
    return f"STAND-IN: {name} is {_STAND_INS[record.source]}, not the real file; {record.remedy}"


def retry_downloads(study: Study) -> None:
    """Have a stand-in replaced if something better can be downloaded now."""
    for name, dataset in study.datasets.items():
        path = data_record(name)
        # Not read as a `Prepared`, as it may be another release's.
        record = json.loads(path.read_bytes()) if path.is_file() else {}
        if record.get("provenance") != STAND_IN:
            continue
        can_improve = study.allow_stand_ins and record.get("source") != Source.RELATIVE
        for better in filter(None, [dataset, dataset.relative if can_improve else None]):
            if sources.find_local(better):
                break
            if sources.download(better):
                path.unlink()
                break


def prepare(request: Request) -> Prepared:
    name, dataset, target = request.name, request.dataset, data_file(request.name)
    PREPARED.mkdir(parents=True, exist_ok=True)
    made, remedy = _make(request), ""
    if made.source in _STAND_INS:
        base = dataset.of and Prepared.load(data_record(dataset.of))
        remedy = base.remedy if base else sources.how_to_get(dataset)
    database = hausp.read(target)
    record = Prepared(
        **made._replace(statistics=made.statistics or database.statistics())._asdict(),
        provenance=STAND_IN if remedy else REAL,
        remedy=remedy,
        sha256=sha256(target),
        total_utility=int(database.total_utility),
        sweep=tuple(choose_sweep(database)) if request.wants_sweep else (),
    )
    record.save(data_record(name))
    real = f"{name}: {len(database):,} sequences from {record.origin}"
    print(stand_in_notice(name, record) if remedy else real, file=sys.stderr)
    return record
