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
from hausp_bench.data.prepared import Prepared, Source
from hausp_bench.data.sequences import resized, with_utilities
from hausp_bench.data.sources import Stamp, verify
from hausp_bench.study.datasets import (
    MOST_COPIES,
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
    item_names: tuple[str, ...] = ()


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


def _write(
    entries: Entries, utilities: Utilities | None, seed: int, target: Path, unit: str | None = None
) -> str:
    """`unit` is that of the entries' times. Returns the words to add to the origin."""
    parts: Iterable[Entries] = [entries]
    if utilities:
        parts = with_utilities(parts, np.unique(entries.item), utilities, seed)
    write_spmf(parts, target, unit)
    return f", with {utilities} (seed {seed})" if utilities else ""


def _time_unit(database: hausp.Database, spec: File, name: str) -> str | None:
    """None unless its times are to be kept."""
    held = arrays(database)
    if spec.keep_times and not held.times:
        raise InputError(f"the study needs the times of {name}: {held.why_untimed}")
    return held.times.unit if spec.keep_times and held.times else None


def _new_names(database: hausp.Database, renumber: bool) -> tuple[str, ...]:
    """For `Made.item_names`. Items that are no numbers are always numbered anew."""
    labels = arrays(database).labels
    return tuple(map(str, labels)) if renumber or isinstance(labels, list) else ()


def from_file(path: Path, spec: File, prices: Stamp | None, target: Path) -> Made:
    database, is_plain = _read(path, spec, prices)
    unit, renumber = _time_unit(database, spec, path.name), not spec.utilities
    if is_plain and not spec.utilities:
        _write_copies(path, 1, target)
        return Made(Source.FILE, path.name)
    entries = entries_of(database, renumber=renumber, timed=spec.keep_times)
    added = _write(entries, spec.utilities, spec.seed, target, unit)
    names = _new_names(database, renumber)
    if spec.utilities:
        return Made(Source.FILE, path.name + added, item_names=names)
    origin, scale = f"{path.name}, rewritten as plain SPMF", 10 ** arrays(database).decimals
    return Made(Source.FILE, origin, scale, names)


def from_relative(path: Path, spec: Relative, prices: Stamp | None, target: Path) -> Made:
    database, _ = _read(path, spec, prices)
    unit = _time_unit(database, spec, path.name)
    entries = entries_of(database, renumber=False, timed=spec.keep_times)
    origin = f"its relative {path.name}" + (spec.about and f" ({spec.about})")
    if spec.sequences and spec.sequences != len(database):
        entries = resized(entries, spec.sequences, spec.seed)
        verb = "repeated" if spec.sequences > len(database) else "sampled"
        origin += f", {verb} to {spec.sequences:,} sequences (seed {spec.seed})"
    origin += _write(entries, spec.utilities, spec.seed, target, unit)
    scale = 1 if spec.utilities else 10 ** arrays(database).decimals
    return Made(Source.RELATIVE, origin, scale, _new_names(database, renumber=False))


def from_quest(recipe: Quest, utilities: Utilities | None, seed: int, target: Path) -> Made:
    utilities, items = utilities or Utilities(), np.arange(1, recipe.items + 1)
    write_spmf(with_utilities(quest(recipe, seed), items, utilities, seed), target)
    return Made(Source.QUEST, f"{recipe}, with {utilities} (seed {seed})")


def from_stand_in(spec: StandIn, published: Statistics, target: Path) -> Made:
    from hausp_bench.data.generators.stand_ins import matching, structured  # Slow to import.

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
    if spec.keep_times and made.source == Source.GENERATED:
        raise InputError(f"the study needs the times of {target.stem}, and its stand-in has none")
    if not spec.utilities:
        return made
    database = hausp.read(target)
    entries = entries_of(database, renumber=False, timed=spec.keep_times)
    unit = _time_unit(database, spec, target.stem)
    origin = made.origin + _write(entries, spec.utilities, spec.seed, target, unit)
    return Made(made.source, origin, item_names=made.item_names)


class _Scaling(NamedTuple):
    copies: int
    #: The sequences in the random part that follows the whole copies.
    rest: int
    origin: str


def _scaling(name: str, size: int, spec: Dataset) -> _Scaling:
    """How `spec` is made of the dataset `name`, which has `size` sequences."""
    if spec.fraction:
        origin = f"{spec.fraction * 100:g}% of {name} (seed {spec.seed})"
        return _Scaling(0, max(1, round(spec.fraction * size)), origin)
    copies, rest = divmod(spec.sequences, size) if spec.sequences else (spec.copies or 1, 0)
    if copies > MOST_COPIES:
        raise InputError(
            f"sequences: {spec.sequences:,} would take over {MOST_COPIES:,} copies of {name}, "
            f"which has {size:,}"
        )
    whole = f"{copies} copies of {name}" if copies > 1 or spec.copies else name
    if not rest:
        return _Scaling(copies, rest, whole)
    part = f"{whole}, and {rest:,} of its sequences again" if copies else f"a part of {name}"
    return _Scaling(copies, rest, f"{part} (seed {spec.seed})")


def from_other(name: str, spec: Dataset, target: Path) -> Made:
    base, database = Prepared.load(data_record(name)), hausp.read(data_file(name))
    entries = entries_of(database, renumber=False, timed=spec.keep_times)
    unit = _time_unit(database, spec, name)
    if spec.join:
        origin = f"{name}, with each {spec.join} sequences joined into one"
        write_spmf([entries._replace(sequence=entries.sequence // spec.join)], target)
    else:
        copies, rest, origin = _scaling(name, len(database), spec)
        if rest or arrays(database).times:
            part = [resized(entries, rest, spec.seed)] if rest else []
            write_spmf([entries] * copies + part, target, unit)
        else:
            _write_copies(data_file(name), copies, target)
    made = Made(base.source, origin, base.utility_scale, base.item_names)
    return with_new_utilities(made, spec, target)
