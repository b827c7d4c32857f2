"""The hausp that is running, as a wheel, and the exact versions of what it needs.

The wheel is written here, since a build tool would need the network, and an installed hausp has no
source tree to build from.
"""

from __future__ import annotations

import hashlib
import io
import tomllib
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from hausp import InputError, __version__
from hausp_bench.study.git import git
from hausp_bench.study.paths import LIBRARY, PACKAGE, PROJECT

WHEEL_NAME = f"hausp-{__version__}-py3-none-any.whl"
_INFO = f"hausp-{__version__}.dist-info"
#: Files that hausp may run on, even if git does not track them yet.
_SOURCE_ENDINGS = (".py", ".typed", ".html", ".smk", ".yaml", ".rst")


class Distribution(NamedTuple):
    """What a wheel is made of."""

    #: Files and folders, by their place in the wheel.
    parts: dict[str, Path]
    requires: list[str]
    requires_python: str
    #: Each command's function.
    scripts: dict[str, str]
    licence: str


def _of_checkout() -> Distribution:
    """By pyproject.toml, since an editable install's own record is not kept up to date."""
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))
    project, wheel = settings["project"], settings["tool"]["hatch"]["build"]["targets"]["wheel"]
    parts = {Path(folder).name: PROJECT / folder for folder in wheel["packages"]}
    return Distribution(
        parts | {place: PROJECT / source for source, place in wheel["force-include"].items()},
        project["dependencies"],
        project["requires-python"],
        project["scripts"],
        (PROJECT / "LICENSE").read_text("utf-8"),
    )


def _of_installation() -> Distribution:
    installed = metadata.distribution("hausp")
    return Distribution(
        {folder.name: folder for folder in (LIBRARY, PACKAGE)},
        [text for text in installed.requires or () if "extra ==" not in text],
        installed.metadata["Requires-Python"],
        {entry.name: entry.value for entry in installed.entry_points},
        installed.read_text("licenses/LICENSE") or "",
    )


def this_hausp() -> Distribution:
    return _of_installation() if PROJECT.is_relative_to(PACKAGE) else _of_checkout()


def _files_in(folder: Path) -> Iterator[Path]:
    """Relative to the folder. Stray files in a checkout, such as notes, stay out."""
    tracked: set[Path] = set()
    with suppress(InputError, OSError):
        tracked = {Path(name) for name in git(folder, "ls-files", "-z").split("\0") if name}
    for file in sorted(f.relative_to(folder) for f in folder.rglob("*") if f.is_file()):
        is_stray = tracked and file not in tracked and file.suffix not in _SOURCE_ENDINGS
        if not (is_stray or any(part.startswith((".", "__pycache__")) for part in file.parts)):
            yield file


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _record_line(name: str, content: bytes) -> str:
    digest = urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}"


def wheel_of(hausp: Distribution) -> bytes:
    files: dict[str, bytes] = {}
    for place, source in hausp.parts.items():
        for file in _files_in(source) if source.is_dir() else [Path()]:
            files[(place / file).as_posix()] = (source / file).read_bytes()
    files[f"{_INFO}/licenses/LICENSE"] = hausp.licence.encode()
    files[f"{_INFO}/METADATA"] = _lines(
        *("Metadata-Version: 2.1", "Name: hausp", f"Version: {__version__}"),
        f"Requires-Python: {hausp.requires_python}",
        *(f"Requires-Dist: {text}" for text in hausp.requires),
    )
    files[f"{_INFO}/WHEEL"] = _lines(
        "Wheel-Version: 1.0", "Generator: hausp-bench", "Root-Is-Purelib: true", "Tag: py3-none-any"
    )
    files[f"{_INFO}/entry_points.txt"] = _lines(
        "[console_scripts]", *(f"{name} = {function}" for name, function in hausp.scripts.items())
    )
    record = f"{_INFO}/RECORD"
    files[record] = _lines(*(_record_line(*each) for each in files.items()), f"{record},,")
    with ZipFile(buffer := io.BytesIO(), "w") as wheel:
        for name, content in files.items():
            wheel.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return buffer.getvalue()


def pinned(requires: list[str]) -> list[str]:
    """`NAME==VERSION` for these packages and for all that they need, as installed here."""
    waiting, seen, pins = list(map(Requirement, requires)), set[tuple[str, str]](), {}
    while waiting:
        wanted = waiting.pop()
        name = canonicalize_name(wanted.name)
        with suppress(metadata.PackageNotFoundError):  # What is absent had no part in the results.
            installed = metadata.distribution(name)
            pins[name] = installed.version.partition("+")[0]  # No registry has a local build.
            for extra in {"", *wanted.extras}:
                if (name, extra) not in seen:
                    seen.add((name, extra))
                    needs = map(Requirement, installed.requires or ())
                    waiting += [
                        n for n in needs if not n.marker or n.marker.evaluate({"extra": extra})
                    ]
    return [f"{name}=={version}" for name, version in sorted(pins.items())]
