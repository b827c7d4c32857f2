"""Chooses the files of a study that go into its archive. Only what is asked for goes in."""

from __future__ import annotations

import codecs
import glob
import os
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from hausp import InputError
from hausp_bench.archive.pack_code import StudyCode
from hausp_bench.archive.pack_data import StudyData
from hausp_bench.archive.pack_paths import LocalPaths
from hausp_bench.study.config import Study
from hausp_bench.study.paths import CONFIG
from hausp_bench.study.storage import sha256

_SETTINGS = ("Snakefile", "profiles/default/config.yaml", "workflow/schemas/config.schema.yaml")
_RESULT_ENDINGS = (".csv", ".tex", ".html", ".json")
_NOT_ASKED_FOR = "nothing asks for it (--include adds it)"


class Part(StrEnum):
    CONFIG = "config"
    CODE = "miners"
    DATA = "data"
    RESULTS = "results"
    FIGURES = "figures"
    INCLUDED = "by --include"


class Packed(NamedTuple):
    part: Part
    source: Path
    #: What is packed in place of the file's own bytes, if they show a local path.
    cleaned: bytes | None = None


def _files_at(path: Path) -> Iterator[Path]:
    """The file, or those in the folder. Hidden folders, environments and links are not entered."""
    if not path.is_dir() or path.is_symlink():
        yield path
        return
    for child in sorted(path.iterdir()):
        if child.name == "__pycache__":
            continue
        is_closed = child.name.startswith(".") or (child / "pyvenv.cfg").is_file()
        yield from [child] if is_closed else _files_at(child)


def _results(study: Study) -> Iterator[Path]:
    """Records, blocks and logs stay out: they hold local paths, and `runs.csv` has their runs."""
    outputs = study.outputs
    for file in sorted(outputs.results.glob("*")):
        if file.suffix in _RESULT_ENDINGS and file.name != "superseded.csv":
            yield file
    for table in (name for each in study.experiments.values() for name in each.tables):
        yield from sorted(outputs.tables.glob(f"{table}.*"))


def _figures(study: Study) -> Iterator[Path]:
    for figure in (name for each in study.experiments.values() for name in each.figures):
        yield from sorted(study.outputs.figures.glob(f"{figure}.*"))


def _matches(pattern: str) -> Iterator[Path]:
    # Unlike `Path.glob`, this takes a hidden name only if the pattern spells out its dot.
    names = [pattern] if os.path.lexists(pattern) else glob.glob(pattern, recursive=True)  # noqa: PTH207
    if not names:
        raise InputError(f"--include {pattern} matches no file")
    return (Path(os.path.relpath(name)) for name in sorted(names))


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") for part in path.parts)


class Contents:
    """The paths are relative to the study's folder, which is the current one."""

    def __init__(
        self, study: Study, data: StudyData, code: StudyCode, include: Sequence[str], target: Path
    ) -> None:
        self.packed: dict[Path, Packed] = {}
        #: Files that were asked for and may not go in, each with why.
        self._refused: dict[Path, str] = {}
        self._root, self._target = Path.cwd(), target.resolve()
        self._secret, self._local_paths = data.secret, LocalPaths()
        self._withheld = {file.source for file in data.withheld}

        preset = Path("presets", f"{study.preset}.yaml")
        for file in filter(Path.is_file, (CONFIG, preset)):  # Wherever a link may lead.
            self._take(file, Part.CONFIG)
        self._add(filter(Path.is_file, map(Path, _SETTINGS)), Part.CONFIG)
        self.packed |= {file.place: Packed(Part.DATA, file.source) for file in data.packed}
        for file in _results(study):
            self._take(file, Part.RESULTS)
        for file in _figures(study):
            self._take(file, Part.FIGURES)
        self._add(code.asked_for, Part.CODE)
        for pattern in include:
            self._add(_matches(pattern), Part.INCLUDED, may_be_hidden=True)
        #: What the miners name and a reviewer will not get, each with why.
        self.lacking = {file: self._refused[file] for file in code.named if file in self._refused}

    def _add(self, paths: Iterable[Path], part: Part, *, may_be_hidden: bool = False) -> None:
        for path in paths:
            is_inside = path.resolve().is_relative_to(self._root) and ".." not in path.parts
            for file in _files_at(path) if is_inside else [path]:
                if file in self.packed or file.resolve() == self._target:
                    continue
                if why := self._why_not(file, may_be_hidden=may_be_hidden and file == path):
                    self._refused[file] = why
                else:
                    self._take(file, part)

    def _why_not(self, file: Path, *, may_be_hidden: bool) -> str:
        if ".." in file.parts:
            return "it is outside the study"
        if not (real := file.resolve()).is_relative_to(self._root):
            return "it is a link to the outside"
        if not may_be_hidden and (_is_hidden(file) or _is_hidden(real.relative_to(self._root))):
            return "it is hidden"
        if not file.is_file():
            return "it is an environment, or a link to no file"
        if self._secret and sha256(file) in self._secret:
            return "--without-data"
        return ""

    def _take(self, file: Path, part: Part) -> None:
        """Results are cleaned of local paths. Code and settings are never altered."""
        content = file.read_bytes()
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # Only to search it.
            content = content.decode("utf-16", "replace").encode()
        found, is_binary = next(self._local_paths.found_in(content), None), b"\0" in content
        if part == Part.RESULTS:
            self.packed[file] = Packed(part, file, self._local_paths.shortened(content))
        elif not found:
            self.packed[file] = Packed(part, file)
        elif is_binary:  # Most likely a build's product, with its debugging notes.
            self._refused[file] = "it holds a path of this machine"
            return
        else:
            line = content.count(b"\n", 0, found.start()) + 1
            raise InputError(
                f"{file}, line {line}: {os.fsdecode(found[0])} is a path of this machine, which a "
                "reviewer will not have. Write it relative to the study's folder"
            )
        self._refused.pop(file, None)

    def left_out(self) -> dict[Path, str]:
        """Each with why. A folder stands for all in it, if nothing in it is packed or refused."""
        told = {file: "--without-data" for file in self._withheld if not file.is_absolute()}
        told |= {file: why for file, why in self._refused.items() if file not in self.lacking}
        known = {*self.packed, *told, *self.lacking, *(e.source for e in self.packed.values())}
        entered = {folder for file in known for folder in file.parents}

        def rest(folder: Path) -> Iterator[Path]:
            for child in sorted(folder.iterdir()):
                if child in entered:
                    yield from rest(child)
                elif child not in known and child.resolve() != self._target:
                    yield child

        return told | {f: "it is hidden" if _is_hidden(f) else _NOT_ASKED_FOR for f in rest(Path())}
