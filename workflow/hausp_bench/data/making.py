"""The ways to make a dataset's plain file. Each writes it, and says what it did."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import hausp
from hausp import InputError
from hausp.internal import Entries, arrays, entries_of, input_format, replacing, write_spmf
from hausp_bench.data.generators.quest import quest
from hausp_bench.data.generators.stand_ins import matching, structured
from hausp_bench.data.prepared import Prepared, Source
from hausp_bench.data.sequences import resized, with_utilities
from hausp_bench.data.sources import Stamp, verify
from hausp_bench.study.datasets import (
    Dataset,
    File,
    Quest,
    Relative,
    StandIn,
    Statistics,
    Utilities,
)
from hausp_bench.study.paths import data_file, data_record

_PLAIN_BYTES = b"0123456789[]- \r\nSUtility:"


class Made(NamedTuple):
    source: Source
    origin: str
    utility_scale: int = 1
    #: In the source's own units, where the written file's may differ.
    statistics: Statistics | None = None


def _is_plain(path: Path, database: hausp.Database) -> bool:
    """Whether any program that reads SPMF can be given the file as it is."""
    with path.open("rb") as file:
        head = file.read(2**20)
    lines = head.split(b"\n")[:-1]
    whole = bool(lines) and all(b"-1 -2" in line and b"SUtility:" in line for line in lines)
    numbered = not isinstance(arrays(database).labels, list) and not arrays(database).decimals
    return whole and numbered and not head.translate(None, _PLAIN_BYTES)


def _read(path: Path, spec: File, prices: Stamp | None) -> tuple[hausp.Database, bool]:
    """Also says whether the file is plain."""
    verify(path, spec)
    options: Any = spec.read | ({"prices": str(prices.path)} if prices else {})
    is_spmf = input_format(path, options) == "spmf"
    options = ({"count": True} if spec.utilities and is_spmf else {}) | options
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            database = hausp.read(path, **options)
        except InputError as error:
            if not is_spmf or "--count" not in str(error):
                raise
            problem = str(error).partition(";")[0]
            hint = "for a file without utilities, add `utilities: {}` or `read: {count: true}`"
            raise InputError(f"{problem}; {hint}") from None
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    # Any option but these two may change what the file means.
    as_written = is_spmf and options.keys() <= {"encoding", "input_format"}
    return database, as_written and not caught and _is_plain(path, database)


def _write_copies(source: Path, copies: int, path: Path) -> None:
    with replacing(path) as out:
        for _ in range(copies):
            with source.open("rb") as file:
                last = b"\n"
                while block := file.read(2**20):
                    out.write(last := block)
            if copies > 1 and not last.endswith(b"\n"):
                out.write(b"\n")


def _write(entries: Entries, utilities: Utilities | None, seed: int, target: Path) -> str:
    """Returns the words to add to the origin."""
    parts: Iterable[Entries] = [entries]
    if utilities:
        parts = with_utilities(parts, np.unique(entries.item), utilities, seed)
    write_spmf(parts, target)
    return f", with {utilities} (seed {seed})" if utilities else ""


def from_file(path: Path, spec: File, prices: Stamp | None, target: Path) -> Made:
    database, is_plain = _read(path, spec, prices)
    if spec.utilities:
        added = _write(entries_of(database, renumber=False), spec.utilities, spec.seed, target)
        return Made(Source.FILE, path.name + added)
    if is_plain:
        _write_copies(path, 1, target)
    else:
        write_spmf([entries_of(database)], target)
    origin = path.name if is_plain else f"{path.name}, rewritten as plain SPMF"
    return Made(Source.FILE, origin, 10 ** arrays(database).decimals, database.statistics())


def from_relative(path: Path, spec: Relative, prices: Stamp | None, target: Path) -> Made:
    database, _ = _read(path, spec, prices)
    entries = entries_of(database, renumber=False)
    origin = f"its relative {path.name}" + (spec.about and f" ({spec.about})")
    if spec.sequences and spec.sequences != len(database):
        entries = resized(entries, spec.sequences, spec.seed)
        verb = "repeated" if spec.sequences > len(database) else "sampled"
        origin += f", {verb} to {spec.sequences:,} sequences (seed {spec.seed})"
    origin += _write(entries, spec.utilities, spec.seed, target)
    return Made(Source.RELATIVE, origin, 1 if spec.utilities else 10 ** arrays(database).decimals)


def from_quest(recipe: Quest, utilities: Utilities | None, seed: int, target: Path) -> Made:
    utilities, items = utilities or Utilities(), np.arange(1, recipe.items + 1)
    write_spmf(with_utilities(quest(recipe, seed), items, utilities, seed), target)
    return Made(Source.QUEST, f"{recipe}, with {utilities} (seed {seed})")


def from_stand_in(spec: StandIn, published: Statistics, target: Path) -> Made:
    published = spec.like | published
    if spec.quest:
        origin = from_quest(spec.quest, spec.utilities, spec.seed, target).origin
    elif spec.structure:
        entries, utilities = structured(published, spec.structure, spec.seed), spec.utilities
        origin = "a fitted generator" + _write(entries, utilities or Utilities(), spec.seed, target)
    else:
        origin = f"generated ({spec.model}, seed {spec.seed})"
        origin += _write(matching(published, spec), spec.utilities, spec.seed, target)
    return Made(Source.GENERATED, origin)


def with_new_utilities(made: Made, spec: Dataset, target: Path) -> Made:
    """Give the file that was just written the dataset's own `utilities`, if it has them."""
    if not spec.utilities:
        return made
    entries = entries_of(hausp.read(target), renumber=False)
    return Made(made.source, made.origin + _write(entries, spec.utilities, spec.seed, target))


def from_other(name: str, spec: Dataset, target: Path) -> Made:
    base = Prepared.load(data_record(name))
    if not (spec.fraction or spec.join):
        _write_copies(data_file(name), spec.copies or 1, target)
        origin = f"{spec.copies} copies of {name}" if spec.copies else name
        return with_new_utilities(Made(base.source, origin, base.utility_scale), spec, target)
    database = hausp.read(data_file(name))
    entries = entries_of(database, renumber=False)
    if spec.fraction:
        origin = f"{spec.fraction * 100:g}% of {name} (seed {spec.seed})"
        entries = resized(entries, max(1, round(spec.fraction * len(database))), spec.seed)
    else:
        origin = f"{name}, with each {spec.join} sequences joined into one"
        entries = entries._replace(sequence=entries.sequence // spec.join)
    write_spmf([entries], target)
    return Made(base.source, origin, base.utility_scale)
