"""File names, fingerprints, and files that are written whole."""

from __future__ import annotations

import ast
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from hausp.internal import write_text

_SOURCES = (".py", ".html")
_CHECKSUMS = Path(".snakemake/hausp/checksums")


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:12]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_hash(*folders: Path) -> str:
    """Changes when the code in these folders does."""
    files = [f for folder in folders for f in sorted(folder.rglob("*")) if f.suffix in _SOURCES]
    return fingerprint(*map(sha256, files))


def python_files(folder: Path, *, without: Iterable[str] = ()) -> list[Path]:
    """`without` has files and folders, relative to this one."""
    skipped = [folder / name for name in without]
    return [f for f in sorted(folder.rglob("*.py")) if not any(map(f.is_relative_to, skipped))]


@cache
def _statements_hash(source: bytes) -> str:
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return fingerprint(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None  # A docstring.
    return fingerprint(ast.dump(tree, annotate_fields=False))


def code_hash(files: Iterable[Path]) -> str:
    """A hash of what Python files do, whatever their comments and their layout."""
    return fingerprint(*(_statements_hash(file.read_bytes()) for file in files))


def note_checksums(files: Sequence[Path]) -> None:
    """Note the checksums of an output, `files[0]`, and of the files that stand or fall with it."""
    save_text(_CHECKSUMS / files[0], json.dumps({str(file): sha256(file) for file in files}))


def is_damaged(output: Path) -> bool:
    """Whether it is not known to be as it was written, or is gone from a folder that is not."""
    with suppress(OSError, ValueError):
        noted = json.loads((_CHECKSUMS / output).read_bytes())
        if all(sha256(Path(file)) == checksum for file, checksum in noted.items()):
            return False
    return output.exists() or ((_CHECKSUMS / output).exists() and output.parent.exists())


def slug(name: str) -> str:
    """A name that is safe in a path or a shell. Different names get different ones."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:60]
    return name if safe == name else f"{safe or 'x'}-{fingerprint(name)[:6]}"


def save_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, text)


def update_text(path: Path, text: str) -> None:
    """Write `text`, unless the file has it already: its age then tells when it last changed."""
    if not path.is_file() or path.read_bytes() != text.encode():
        save_text(path, text)
