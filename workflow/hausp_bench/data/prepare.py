"""Makes a dataset's plain file and its record: from the real file, as copies, or as a stand-in."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

import hausp
from hausp.errors import InputError
from hausp.readers.options import input_format
from hausp.sweep import choose_sweep
from hausp.threshold import spell_xi
from hausp_bench.data import sources
from hausp_bench.data.spmf import entries_of, write_copies, write_spmf
from hausp_bench.places import PREPARED, data_file, data_record
from hausp_bench.storage import Json, read_json, save_json, sha256

REAL, STAND_IN = "real", "stand-in"

_PLAIN_BYTES = b"0123456789[]- \r\nSUtility:"


def _is_plain(path: Path, database: hausp.Database) -> bool:
    """Whether any program that reads SPMF can be given the file as it is."""
    with path.open("rb") as file:
        head = file.read(2**20)
    lines = head.split(b"\n")[:-1]
    whole = bool(lines) and all(b"-1 -2" in line and b"SUtility:" in line for line in lines)
    numbered = not isinstance(database._labels, list) and not database._decimals
    return whole and numbered and not head.translate(None, _PLAIN_BYTES)


def _from_file(source: Path, request: Json, target: Path) -> Json:
    spec = request["spec"]
    sources.verify(source, spec)
    options = spec.get("read", {})
    options |= {"prices": request["prices"]["path"]} if request["prices"] else {}
    with warnings.catch_warnings(record=True) as oddities:
        warnings.simplefilter("always")
        database = hausp.read(source, **options)
    for oddity in oddities:
        warnings.warn(oddity.message, stacklevel=1)
    if input_format(source, options) == "spmf" and not oddities and _is_plain(source, database):
        write_copies(source, 1, target)
        origin = source.name
    else:
        write_spmf(entries_of(database), target)
        origin = f"{source.name}, rewritten as plain SPMF"
    return {"provenance": REAL, "origin": origin, "statistics": database.statistics()}


def _from_generator(request: Json, target: Path) -> Json:
    from hausp_bench.data.stand_in import generate

    spec = request["spec"]
    remedy = sources.how_to_get(spec)
    if "stand_in" not in spec or not request["allow_stand_ins"]:
        why = "allow_stand_ins is false" if "stand_in" in spec else "it has no stand-in"
        raise InputError(f"cannot get dataset {request['name']!r}, and {why}: {remedy}")
    write_spmf(generate(spec.get("published", {}), spec["stand_in"]), target)
    origin = "generated ({model}, seed {seed})".format(**spec["stand_in"])
    return {"provenance": STAND_IN, "origin": origin, "remedy": remedy}


def _from_copies(spec: Json, target: Path) -> Json:
    write_copies(data_file(spec["of"]), spec["copies"], target)
    base = read_json(data_record(spec["of"]))
    inherited = {key: base[key] for key in ("provenance", "remedy") if key in base}
    return inherited | {"origin": f"{spec['copies']} copies of {spec['of']}"}


def stand_in_notice(name: str, record: Json) -> str:
    return f"STAND-IN: {name} is generated data, not the real file; {record['remedy']}"


def retry_downloads(datasets: Json) -> None:
    """Have a stand-in replaced if its real file can be downloaded now."""
    for name, spec in datasets.items():
        record = data_record(name)
        was_generated = record.is_file() and read_json(record)["provenance"] == STAND_IN
        if was_generated and not sources.find_local(spec) and sources.download(spec):
            record.unlink()


def prepare(request: Json) -> Json:
    name, spec = request["name"], request["spec"]
    target = data_file(name)
    PREPARED.mkdir(parents=True, exist_ok=True)
    if "of" in spec:
        record = _from_copies(spec, target)
    elif source := Path(request["file"]["path"]) if request["file"] else sources.download(spec):
        record = _from_file(source, request, target)
    else:
        record = _from_generator(request, target)
    database = hausp.read(target)
    record = {"statistics": database.statistics(), **record, "sha256": sha256(target)}
    record["total_utility"] = database.total_utility
    if request["wants_sweep"]:
        record["sweep"] = [spell_xi(xi) for xi in choose_sweep(database)]
    save_json(data_record(name), record)
    real = f"{name}: {len(database):,} sequences from {record['origin']}"
    print(stand_in_notice(name, record) if "remedy" in record else real, file=sys.stderr)
    return record
