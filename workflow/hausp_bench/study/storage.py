"""File names, fingerprints, and files that are written whole."""

from __future__ import annotations

import hashlib
import json
import re
from pathlib import Path

from hausp.internal import write_text

_SOURCES = (".py", ".html")


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:12]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_hash(*folders: Path) -> str:
    """Changes when the code in these folders does."""
    files = [f for folder in folders for f in sorted(folder.rglob("*")) if f.suffix in _SOURCES]
    return fingerprint(*map(sha256, files))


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
