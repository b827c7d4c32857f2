"""Makes a dataset's plain file and its record, from the best source that can be had."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import hausp
from hausp import InputError
from hausp_bench.data import sources
from hausp_bench.data.prepared import Prepared, Source
from hausp_bench.data.sources import Request
from hausp_bench.study.paths import PREPARED, data_file, data_record
from hausp_bench.study.runs import REAL, STAND_IN
from hausp_bench.study.storage import note_checksums, sha256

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
    remedy += "; HAUSP_OFFLINE forbids its download" if dataset.url and sources.offline() else ""
    raise InputError(f"cannot get dataset {request.name!r}, and {why}: {remedy}")


def has_better_source(request: Request) -> bool:
    """Whether the prepared dataset is a stand-in, and something better has now been downloaded."""
    try:
        dataset, record = request.dataset, Prepared.load(data_record(request.name))
    except (OSError, ValueError):  # It is about to be made anyway.
        return False
    if record.provenance != STAND_IN or record.request != request.fingerprint:
        return False
    may_improve = request.allow_stand_ins and record.source != Source.RELATIVE
    better = [dataset, dataset.relative] if dataset.relative and may_improve else [dataset]
    return any(sources.download(spec, patient=False) for spec in better)


def _statistics(database: hausp.Database, scale: int) -> dict[str, float]:
    """In the source's own units, where the prepared file's utilities were multiplied by `scale`."""
    found = database.statistics() | {"total_utility": float(database.total_utility)}
    return {
        key: value / scale if key.endswith("_utility") else value for key, value in found.items()
    }


def prepare(request: Request) -> Prepared:
    from hausp.internal import choose_sweep

    name, dataset, target = request.name, request.dataset, data_file(request.name)
    PREPARED.mkdir(parents=True, exist_ok=True)
    made, remedy = _make(request), ""
    if made.source in _STAND_INS:
        base = dataset.of and Prepared.load(data_record(dataset.of))
        remedy = base.remedy if base else sources.how_to_get(dataset)
    database = hausp.read(target)
    record = Prepared(
        **made._asdict(),
        statistics=_statistics(database, made.utility_scale),
        provenance=STAND_IN if remedy else REAL,
        remedy=remedy,
        request=request.fingerprint,
        sha256=sha256(target),
        total_utility=int(database.total_utility),
        sweeps={each: tuple(choose_sweep(database, each)) for each in request.auto_measures},
    )
    record.save(data_record(name))
    note_checksums([data_record(name), target])
    real = f"{name}: {len(database):,} sequences from {record.origin}"
    stand_in = f"STAND-IN: {name} is {_STAND_INS.get(record.source)}, not the real file"
    print(stand_in if remedy and not dataset.of else real, file=sys.stderr)
    return record
