"""The code that a miner's results depend on. When its fingerprint changes, they are stale."""

from __future__ import annotations

import ast
import glob
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.machine import describe_versions
from hausp_bench.study.config import Study
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import DATA, LIBRARY, PACKAGE
from hausp_bench.study.storage import fingerprint, sha256, source_hash

_INSTALLED = {"site-packages", "dist-packages"}
_MODULE_ENDINGS = (".py", ".so", str(sysconfig.get_config_var("EXT_SUFFIX")))
#: Where a command sends its output is not something that it depends on.
_WRITTEN = re.compile(r"""(?:>\|?|\btee(?:\s+-a)?\s)\s*("[^"]*"|'[^']*'|[^\s;|&)]+)""")
_LONGEST_SCRIPT = 2**20


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _module_files(name: str, folders: Iterable[Path]) -> Iterator[Path]:
    """Without importing anything. A package counts whole, as it may load any part by name."""
    top, *rest = name.split(".")
    places = [folder / top for folder in folders]
    if top.isidentifier() and top not in sys.stdlib_module_names:
        with suppress(ImportError, ValueError):
            if spec := find_spec(top):
                places += [Path(p) for p in spec.submodule_search_locations or ()]
                places += [Path(spec.origin).with_name(top)] if spec.origin else []
    for place in places if top else ():
        if _INSTALLED & set(place.parts):  # An upgrade rewrites this one file too.
            yield place / "__init__.py"
        elif _is_file(place / "__init__.py"):
            yield from (f for f in place.rglob("*") if f.name.endswith(_MODULE_ENDINGS))
        elif rest:
            yield from _module_files(".".join(rest), [place])
        yield from (place.with_name(place.name + ending) for ending in _MODULE_ENDINGS)


def _parsed(source: bytes | str) -> ast.Module:
    with suppress(SyntaxError, ValueError):
        return ast.parse(source)
    return ast.Module([], [])


def _imported(source: bytes | str, folders: list[Path]) -> Iterator[Path]:
    for node in ast.walk(_parsed(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) and node.module else ""
            for alias in node.names:
                yield from _module_files(start + alias.name, folders)


def _named(words: Iterable[str], root: Path) -> Iterator[Path]:
    """Whatever might be a file: a word, or a piece of one, such as of a script or a class path."""
    pieces: list[str] = []
    for word in words:
        read = _WRITTEN.sub(" ", word)
        pieces += [word, *re.split(r"""[\s"'`=:;,|&<>()]+""", read)]
        with suppress(ValueError):
            pieces += shlex.split(read)
        if "import " in word:
            yield from _imported(word, [root])
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if piece and "\0" not in piece:
            yield root / Path(piece).expanduser() if piece.startswith("~/") else root / piece
            yield from [Path(found)] if "/" not in piece and (found := shutil.which(piece)) else []
            yield from _module_files(piece, [root]) if before == "-m" else []


def _followed(files: Iterable[Path], root: Path) -> set[Path]:
    """The files that exist, and what the scripts among them import or name."""
    seen, waiting = set(), list(files)
    while waiting:
        if not _is_file(path := waiting.pop()) or (path := path.resolve()) in seen:
            continue
        seen.add(path)
        if _INSTALLED & set(path.parts) or path.stat().st_size > _LONGEST_SCRIPT:
            continue
        content = path.read_bytes()
        if path.suffix == ".py" or re.match(rb"#!.*python", content):
            waiting += _imported(content, [path.parent, root])
        elif path.is_relative_to(root) and (path.suffix == ".sh" or content.startswith(b"#!")):
            lines = re.sub(r"(?m)^\s*#.*", "", content.decode(errors="replace")).splitlines()
            waiting += [*_named(lines, root), *_named(lines, path.parent)]
    return seen


def _callable_files(target: str, root: Path) -> list[Path]:
    module = target.rpartition(":")[0]
    return [root / module] if module.endswith(".py") else list(_module_files(module, [root]))


def _watched(patterns: Iterable[str], root: Path) -> Iterator[Path]:
    for pattern in patterns:
        for found in glob.glob(pattern, root_dir=root, recursive=True):  # noqa: PTH207 (may be absolute)
            yield from (root / found, *(root / found).rglob("*"))


def outside_fingerprint(miner: MinerConfig, root: Path = Path()) -> str:
    root = root.resolve()
    own = _callable_files(miner.callable, root) if miner.callable else _named(miner.command, root)
    outputs = [root / name for name in ("results", "figures", DATA / "prepared", ".snakemake")]
    files = {
        file
        for file in _followed([*own, *_watched(miner.watch, root)], root)
        if "__pycache__" not in file.parts and not any(map(file.is_relative_to, outputs))
    }
    hashes = []
    for file in files:
        with suppress(OSError):
            installed = _INSTALLED & set(file.parts)
            hashes.append(sha256(file) + (str(file.stat().st_mtime_ns) if installed else ""))
    return fingerprint(miner.command, miner.callable, miner.extract, miner.measure, sorted(hashes))


def code_fingerprints(study: Study) -> dict[str, str]:
    """By miner; the built-in ones share the entry with no name."""
    meter = source_hash(PACKAGE / "measuring")
    own = {name: outside_fingerprint(miner) for name, miner in study.own_miners.items()}
    own[""] = fingerprint(source_hash(LIBRARY), describe_versions())
    return {name: fingerprint(meter, code) for name, code in own.items()}


def keywords_of(target: str, offered: Iterable[str]) -> set[str]:
    """Those that the callable's source names. If that cannot be seen, it is given them all."""
    module, _, name = target.rpartition(":")
    stem = Path(module).stem if module.endswith(".py") else module.rpartition(".")[2]
    for file in filter(_is_file, _callable_files(target, Path())):
        if stem == (file.parent.name if file.stem == "__init__" else file.stem):
            for node in _parsed(file.read_bytes()).body:
                if isinstance(node, ast.FunctionDef) and node.name == name and not node.args.kwarg:
                    return {each.arg for each in node.args.args + node.args.kwonlyargs} & set(
                        offered
                    )
    return set(offered)


def build(name: str, miner: MinerConfig, root: Path = Path()) -> None:
    if miner.build:
        done = subprocess.run(
            miner.build, shell=True, cwd=root, stdin=subprocess.DEVNULL, stdout=2, check=False
        )
        if done.returncode:
            raise InputError(f"the build of {name!r} failed with exit code {done.returncode}")
