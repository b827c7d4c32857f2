"""Which files are the code of a user's miner.

Its code is every file in the study's folder, and what its command or callable names outside it,
except what is on the short list below. So a mistake costs a measurement, and never gives a stale
result. `code:` narrows the folder to some globs, and `watch:` adds to it.
"""

from __future__ import annotations

import glob
import os
import re
import shlex
import shutil
import stat
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TypeAlias

from hausp_bench.data.sources import source_files
from hausp_bench.study.checksums import Checksums
from hausp_bench.study.config import Study
from hausp_bench.study.miners import PLACEHOLDER, PLACEHOLDERS, MinerConfig
from hausp_bench.study.paths import CONFIG, DATA, PREPARED, STATE
from hausp_bench.study.storage import fingerprint, sha256

#: Files by their names, which are relative for those in the study's folder.
Listing: TypeAlias = dict[str, os.stat_result]
#: The study's whole folder. For miners that share one, it is read once until it is cleared.
Walk: TypeAlias = list[Listing]

#: In place of a checksum.
UNREADABLE = "unreadable"

_OUTPUTS = ("results", "figures", str(PREPARED), str(DATA / "downloads"), ".snakemake")
_SETTINGS = (
    str(CONFIG),
    "Snakefile",
    "workflow/Snakefile",
    "presets",
    "workflow/presets",
    "profiles",
)
_DOCUMENT = re.compile(
    r"(readme|licen[cs]e|copying)(\.txt)?|#.*#|.*~|(?!a\.out$).*\.out|.*\.("
    r"md|rst|html|cff|docx|pptx|odt|ipynb|smk|pdf|png|jpe?g|svg|eps|log|err|"
    r"tex|bib|sty|cls|bst|aux|bbl|bcf|blg|dvi|fdb_latexmk|fls|lof|lot|nav|snm|toc|vrb|xdv|"
    r"idx|ilg|ind|glg|glo|gls|spl|run\.xml|synctex.*)",
    re.IGNORECASE,
)
#: A folder with one of these is a virtual environment.
_ENVIRONMENT_MARKS = {"pyvenv.cfg", "conda-meta"}
#: A folder with all of these was written by `hausp-bench draw`.
_DRAWN_MARKS = {"report.html", "summary.csv", "speedup.csv"}
_RUNS_HEADER = re.compile(rb"\W*dataset\W+provenance\W+miner\W+xi\W")
_SYSTEM_STATE = ("/dev", "/proc", "/sys")


def is_document(name: str) -> bool:
    return bool(_DOCUMENT.fullmatch(name.rpartition("/")[2]))


def _checksum_unless_output(file: Path) -> str:
    """Empty for a table of runs or a packed study, under whatever name it was saved."""
    with file.open("rb") as opened:
        start = opened.read(100)
    if _RUNS_HEADER.match(start):
        return ""
    with suppress(zipfile.BadZipFile):
        if start.startswith(b"PK"):
            with zipfile.ZipFile(file) as archive:
                if {CONFIG.name, "runs.csv"} <= {Path(name).name for name in archive.namelist()}:
                    return ""
    return sha256(file)


@cache
def _checksums_in(folder: Path) -> Checksums:
    return Checksums(folder / STATE / "code-checksums.json", _checksum_unless_output)


def code_checksums() -> Checksums:
    return _checksums_in(Path.cwd())


def callable_file(target: str, root: Path = Path()) -> Path | None:
    """The file of `module:function`, found without importing anything."""
    module = target.rpartition(":")[0]
    if module.endswith(".py"):
        return root / module
    folders, origin = [str(root.absolute()), *sys.path], None
    for name in module.split("."):
        spec = PathFinder.find_spec(name, folders)
        origin = spec and spec.origin
        folders = list((spec and spec.submodule_search_locations) or ())
    return Path(origin) if origin else None


def _globbed(pattern: str, root: Path) -> list[Path]:
    return [root / found for found in glob.glob(pattern, root_dir=root, recursive=True)]  # noqa: PTH207 (may be absolute)


def _pieces(command: Iterable[str]) -> set[str]:
    """Each word, and each part of one that could be a file, as in a script or a class path."""
    pieces = set(command)
    for word in command:
        pieces.update(re.split(r"""[\s"'`=:;,|&<>()]+""", word))
        with suppress(ValueError):
            pieces.update(shlex.split(word))
    return {piece for piece in pieces if piece and "\0" not in piece}


def named_files(miner: MinerConfig, root: Path = Path()) -> list[Path]:
    """The files and folders that its command or callable names, with programs from the PATH."""
    if miner.callable:
        return [*filter(None, [callable_file(miner.callable, root)]), Path(sys.executable)]
    named: set[Path] = set()
    for piece in _pieces(miner.command):
        piece = os.path.expanduser(os.path.expandvars(piece))  # noqa: PTH111 (it must not raise)
        named.add(root / piece)
        if "/" not in piece and (program := shutil.which(piece)):
            named.add(Path(program))
        pattern = PLACEHOLDER.sub(
            lambda found: found[0] if found[1] in PLACEHOLDERS else "*", piece
        )
        if "*" in pattern and "**" not in pattern and re.search(r"\w", pattern):
            named.update(_globbed(pattern, root))
    return sorted(path for path in named if os.path.exists(path))  # noqa: PTH110 (likewise)


def _is_under(name: str, places: Iterable[str]) -> bool:
    return any(name == place or name.startswith(f"{place}/") for place in places)


class CodeFiles:
    """One miner's files. `root` is the study's folder, or a checked-out revision of it."""

    def __init__(
        self, study: Study, miner: MinerConfig, root: Path = Path(), walk: Walk | None = None
    ) -> None:
        self._miner, self._root, self._shared_walk = miner, str(root.absolute()), walk
        self._globs = (*(miner.code or ()), *miner.watch)
        datasets = (study.datasets | study.unused_datasets).values()
        others = [*study.config_files, *(file for each in datasets for file in source_files(each))]
        self._listed = {*_OUTPUTS, *_SETTINGS, *(os.path.relpath(file) for file in others)}
        #: Changes when the same folder could give other files.
        self.rule = fingerprint(miner.code, miner.watch, sorted(self._listed))

    def name_of(self, path: Path | str) -> str:
        whole = os.path.normpath(os.path.join(self._root, path))  # noqa: PTH118 (for speed)
        return "" if whole == self._root else whole.removeprefix(f"{self._root}/")

    def _walk(self, folder: str, *, everything: bool, seen: set[object]) -> Iterator[Listing]:
        """Links are followed. Unless `everything` is wanted, the list applies."""
        try:
            status = Path(self._root, folder).stat()
            entries = {entry.name: entry for entry in os.scandir(Path(self._root, folder))}
        except OSError:
            return
        is_ours = _ENVIRONMENT_MARKS & entries.keys() or entries.keys() >= _DRAWN_MARKS
        if (place := (status.st_dev, status.st_ino)) in seen or (
            folder and is_ours and not everything
        ):
            return
        seen.add(place)
        files, start = {}, f"{folder}/" if folder else ""
        for last, entry in sorted(entries.items()):
            name = start + last
            if last == "__pycache__" or name in _OUTPUTS:
                continue
            if not everything and (last[0] == "." or name in self._listed):
                continue
            with suppress(OSError):
                if stat.S_ISDIR(mode := (status := entry.stat()).st_mode):
                    yield from self._walk(name, everything=everything, seen=seen)
                elif stat.S_ISREG(mode):
                    is_program = last.endswith(".out") and mode & stat.S_IXUSR
                    if everything or is_program or not is_document(last):
                        files[name] = status
        yield files

    def _of(self, path: Path, *, everything: bool, by_name: bool) -> Iterator[Listing]:
        """Among the harness's outputs, only a file that is given by its own name counts."""
        name = self.name_of(path)
        skipped = (*_SYSTEM_STATE, *(() if by_name and path.is_file() else _OUTPUTS))
        if _is_under(name, skipped) or "__pycache__" in path.parts:
            return
        with suppress(OSError):
            if stat.S_ISREG((status := path.stat()).st_mode):
                yield {name: status}
            elif everything or not self._is_common_ground(path):
                yield from self._walk(name, everything=everything, seen=set())

    def _is_common_ground(self, folder: Path) -> bool:
        """A command may well name `.`, `/` or the temporary folder, and not mean its contents."""
        shared = (self._root, Path.cwd(), Path.home(), tempfile.gettempdir())
        return any(Path(each).resolve().is_relative_to(folder.resolve()) for each in shared)

    def listing(self) -> Listing:
        root = Path(self._root)
        walk = Walk() if self._shared_walk is None else self._shared_walk
        if not (self._miner.code or walk):
            walk += self._walk("", everything=False, seen=set())
        parts = [] if self._miner.code else list(walk)
        for path in named_files(self._miner, root):
            parts += self._of(path, everything=False, by_name=True)
        for pattern in self._globs:
            for path in _globbed(pattern, root):
                parts += self._of(path, everything=True, by_name=path == root / pattern)
        return {name: status for part in parts for name, status in part.items()}

    def checksums(self, listing: Listing) -> dict[str, str]:
        known, found = code_checksums(), {}
        start = "" if self._root == str(Path.cwd()) else f"{self._root}/"
        for name, status in listing.items():
            try:
                found[name] = known.of(name if name[0] == "/" else start + name, status)
            except OSError:
                found[name] = UNREADABLE
        return {name: checksum for name, checksum in found.items() if checksum}

    def spells_out(self, name: str) -> bool:
        """Whether the miner's entry says of this very file that it is code."""
        if self._miner.callable:
            own = [str(callable_file(self._miner.callable) or "")]
        else:  # Its program, and if that is an installed interpreter, its script.
            program, *rest = self._miner.command
            scripts = [word for word in rest if not word.startswith("-")][:1]
            is_installed = "/" not in program or self.name_of(program).startswith("/")
            own = scripts if is_installed else [program]
        return name in map(self.name_of, [*self._globs, *own])

    def would_have(self, name: str) -> bool:
        """Whether a file that is not in the listing would be, if it were there as it once was."""
        if name[0] != "/" and Path(name).exists():
            return False
        if not self._miner.code or name[0] == "/":
            return not _is_under(name, self._listed)
        patterns = (self.name_of(each).replace("**/", "*") for each in self._globs)
        named = (self.name_of(PLACEHOLDER.sub("*", each)) for each in _pieces(self._miner.command))
        wanted = (*patterns, *(each for each in named if each.strip("*")))
        return any(fnmatchcase(name, f"{each}*") for each in wanted)


def unmatched_globs(miner: MinerConfig) -> list[str]:
    """The globs of `code:` that find no file, and so would let any edit pass."""
    return [pattern for pattern in miner.code or () if not _globbed(pattern, Path())]
