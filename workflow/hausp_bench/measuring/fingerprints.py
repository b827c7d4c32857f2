"""The code that a miner's results depend on. When its fingerprint changes, they are stale."""

from __future__ import annotations

import ast
import glob
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from hausp import InputError
from hausp.internal import MINERS
from hausp_bench.study.config import Study
from hausp_bench.study.fields import Model
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import DATA, LIBRARY, PACKAGE
from hausp_bench.study.points import THREADS
from hausp_bench.study.storage import code_hash, fingerprint, python_files, sha256

_INSTALLED = {"site-packages", "dist-packages"}
_MODULE_ENDINGS = (".py", ".so", str(sysconfig.get_config_var("EXT_SUFFIX")))
#: Where a command sends its output is not something that it depends on.
_WRITTEN = re.compile(r"""(?:>\|?|\btee(?:\s+-a)?\s)\s*("[^"]*"|'[^']*'|[^\s;|&)]+)""")
_LONGEST_SCRIPT = 2**20
_IMPORT = re.compile(
    r"(?:\bfrom[ \t]+([\w.]+)[ \t]+)?\bimport[ \t]+(\([^)]*\)|(?:[\w., \t]|\\\n)+)"
)
_CODE_ENDINGS = (".py", ".so", ".sh", ".jar", ".class", ".R", ".jl", ".js")
#: A file that is touched more often during one block, and stays the same, is no one's edit.
_MOST_EDITS = 3
#: The parts of the library that mining a prepared file does not use, as a test confirms.
NOT_IN_A_RUN = ("logs", "results/plot.py", "spmf/database_writer.py", "sweep.py")
#: The parts of `measuring/` that choose and store the runs, but do not take them.
_AROUND_RUNS = (
    *("blocks.py", "fingerprints.py", "locks.py", "machine.py"),
    *("plan.py", "progress.py", "records.py", "rounds.py"),
)


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


@cache
def _installed_places(top: str) -> list[Path]:
    if top.isidentifier() and top not in sys.stdlib_module_names:
        with suppress(ImportError, ValueError):
            if spec := find_spec(top):
                places = [Path(place) for place in spec.submodule_search_locations or ()]
                return places + ([Path(spec.origin).with_name(top)] if spec.origin else [])
    return []


def _module_paths(name: str, folders: Iterable[Path]) -> Iterator[Path]:
    """Files, without importing anything. A package is its folder, as it may load any part."""
    top, *rest = name.split(".")
    for place in [*(folder / top for folder in folders), *_installed_places(top)] if top else ():
        if _INSTALLED & set(place.parts):  # An upgrade rewrites this one file too.
            yield place / "__init__.py"
        elif _is_file(place / "__init__.py"):
            yield place
        elif rest:
            yield from _module_paths(".".join(rest), [place])
        yield from (place.with_name(place.name + ending) for ending in _MODULE_ENDINGS)


def _files_of(paths: Iterable[Path]) -> Iterator[Path]:
    """With each package's modules in its place."""
    for path in paths:
        if _is_file(path / "__init__.py"):
            yield from (file for file in path.rglob("*") if file.name.endswith(_MODULE_ENDINGS))
        elif _is_file(path):
            yield path


def _imported(source: str) -> Iterator[str]:
    """Parsing a large package would take seconds, and a name too many does no harm."""
    for package, names in _IMPORT.findall(source):
        start = f"{package.lstrip('.')}." if package.strip(".") else ""
        yield from (start + name for name in re.findall(r"[\w.]+", re.sub(r"#.*", "", names)))


def _named(words: Iterable[str], root: Path) -> Iterator[Path]:
    """Whatever might be a file: a word, or a piece of one, such as of a script or a class path."""
    pieces: list[str] = []
    for word in words:
        read = _WRITTEN.sub(" ", word)
        pieces += [word, *re.split(r"""[\s"'`=:;,|&<>()]+""", read)]
        with suppress(ValueError):
            pieces += shlex.split(read)
        if "import " in word:
            yield from (path for name in _imported(word) for path in _module_paths(name, [root]))
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if piece and "\0" not in piece:
            yield root / Path(piece).expanduser() if piece.startswith("~/") else root / piece
            yield from [Path(found)] if "/" not in piece and (found := shutil.which(piece)) else []
            yield from _module_paths(piece, [root]) if before == "-m" else []


def _followed(paths: Iterable[Path], root: Path) -> set[Path]:
    """The files that exist, and what the scripts among them import or name."""
    files: set[Path] = set()
    imports: set[tuple[str, Path]] = set()
    seen, waiting = set[Path](), set(paths)
    while waiting:
        seen |= waiting
        found = {file.resolve() for file in _files_of(waiting)} - files
        files |= found
        waiting = set()
        for file in found:
            if _INSTALLED & set(file.parts) or file.stat().st_size > _LONGEST_SCRIPT:
                continue
            text = file.read_bytes().decode(errors="replace")
            if file.suffix == ".py" or re.match(r"#!.*python", text):
                for name, folder in set(product(_imported(text), [file.parent, root])) - imports:
                    imports.add((name, folder))
                    waiting.update(_module_paths(name, [folder]))
            elif file.is_relative_to(root) and (file.suffix == ".sh" or text.startswith("#!")):
                lines = re.sub(r"(?m)^\s*#.*", "", text).splitlines()
                waiting.update(_named(lines, root), _named(lines, file.parent))
        waiting -= seen
    return files


def _callable_files(target: str, root: Path) -> list[Path]:
    module = target.rpartition(":")[0]
    paths = [root / module] if module.endswith(".py") else _module_paths(module, [root])
    return list(_files_of(paths))


def _watched(patterns: Iterable[str], root: Path) -> Iterator[Path]:
    for pattern in patterns:
        for found in glob.glob(pattern, root_dir=root, recursive=True):  # noqa: PTH207 (may be absolute)
            yield from (root / found, *(root / found).rglob("*"))


class Code(Model):
    """What one miner's runs depend on."""

    fingerprint: str
    #: Checksums of the programs and scripts, which must not change while it is measured. Other
    #: files that a command names may be ones that it writes.
    files: dict[Path, str]


def _outside_code(miner: MinerConfig, root: Path) -> Code:
    root = root.resolve()
    own = _callable_files(miner.callable, root) if miner.callable else _named(miner.command, root)
    watched = {path.resolve() for path in _watched(miner.watch, root)}
    outputs = [root / name for name in ("results", "figures", DATA / "prepared", ".snakemake")]
    hashes, programs = [], {}
    for file in _followed([*own, *watched], root):
        if "__pycache__" in file.parts or any(map(file.is_relative_to, outputs)):
            continue
        with suppress(OSError):
            checksum, is_installed = sha256(file), _INSTALLED & set(file.parts)
            hashes.append(checksum + (str(file.stat().st_mtime_ns) if is_installed else ""))
            is_code = file in watched or file.suffix in _CODE_ENDINGS or os.access(file, os.X_OK)
            if is_code and (file.is_relative_to(root) or not _is_system(file)):
                programs[file] = checksum
    config = miner.command, miner.callable, miner.extract, miner.measure
    return Code(
        fingerprint=fingerprint(*config, sorted(hashes)), files=dict(sorted(programs.items()))
    )


def _is_system(file: Path) -> bool:
    """A cluster's nodes have their own copies of these."""
    return file.parts[1] in ("bin", "lib", "sbin", "usr")


def outside_fingerprint(miner: MinerConfig, root: Path = Path()) -> str:
    return _outside_code(miner, root).fingerprint


def _own_code(files: list[Path]) -> Code:
    checksums = {file: sha256(file) for file in files}
    return Code(fingerprint=code_hash(files), files=checksums)


def code_of_miners(study: Study) -> dict[str, Code]:
    """Each has the code that takes a run, too."""
    meter = _own_code(python_files(PACKAGE / "measuring", without=_AROUND_RUNS))
    library = _own_code(python_files(LIBRARY, without=NOT_IN_A_RUN))
    own = {name: _outside_code(miner, Path()) for name, miner in study.own_miners.items()}
    return {
        name: Code(
            fingerprint=fingerprint(meter.fingerprint, code.fingerprint),
            files=meter.files | code.files,
        )
        for name, code in (dict.fromkeys(MINERS, library) | own).items()
    }


class FileWatch:
    """Notices that a file has been written to, even if it has been put back as it was since."""

    def __init__(self, checksums: Mapping[Path, str]) -> None:
        self._checksums = checksums
        self._stamps = {file: self._stamp(file) for file in checksums}
        self._touches = Counter[Path]()

    @staticmethod
    def _stamp(file: Path) -> tuple[int, int, int] | None:
        with suppress(OSError):
            status = file.stat()
            return status.st_ino, status.st_size, status.st_ctime_ns
        return None

    def _is_same(self, file: Path) -> bool:
        return _is_file(file) and sha256(file) == self._checksums[file]

    def was_touched(self) -> bool:
        """Since the last call. A miner may write a file anew, just as it was, in every run."""
        before, self._stamps = self._stamps, {file: self._stamp(file) for file in self._stamps}
        touched = [file for file in before if before[file] != self._stamps[file]]
        self._touches.update(touched)
        return any(self._touches[f] <= _MOST_EDITS or not self._is_same(f) for f in touched)

    def verify(self) -> None:
        for file in self._checksums:
            if not self._is_same(file):
                raise InputError(
                    f"{file} changed after the workflow started, so no run that it could have "
                    "affected was kept; the same command goes on"
                )


def keywords_of(target: str, offered: Iterable[str]) -> set[str]:
    """Those that the callable's source names, and `threads` if it names that.

    If its parameters cannot be seen, or it takes any, it is given all that are offered.
    """
    module, _, name = target.rpartition(":")
    stem = Path(module).stem if module.endswith(".py") else module.rpartition(".")[2]
    for file in _callable_files(target, Path()):
        if stem == (file.parent.name if file.stem == "__init__" else file.stem):
            with suppress(SyntaxError, ValueError):
                for node in ast.parse(file.read_bytes()).body:
                    if isinstance(node, ast.FunctionDef) and node.name == name:
                        names = {each.arg for each in node.args.args + node.args.kwonlyargs}
                        taken = names & {*offered, THREADS}
                        return taken | set(offered) if node.args.kwarg else taken
    return set(offered)


def build(name: str, miner: MinerConfig, root: Path = Path()) -> None:
    if miner.build:
        done = subprocess.run(
            miner.build, shell=True, cwd=root, stdin=subprocess.DEVNULL, stdout=2, check=False
        )
        if done.returncode:
            raise InputError(f"the build of {name!r} failed with exit code {done.returncode}")
