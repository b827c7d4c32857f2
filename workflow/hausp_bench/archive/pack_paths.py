"""Finds the absolute paths of the author's machine, which a published archive must not show."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from hausp_bench.data.sources import data_folders
from hausp_bench.study.paths import PROJECT

#: Top folders that are the same on every machine of a kind, and say nothing of its user.
_SYSTEM = {
    *("bin", "sbin", "usr", "lib", "lib32", "lib64", "etc", "dev", "proc", "sys"),
    *("Applications", "Library", "System", "nix"),
}
_STEP = rb"/[\w.+@~\x80-\xff-]+"
#: A path starts a word, or follows a flag such as `-I`. `https://host/a` and `$HOME/a` have none.
_START = rb"(?:(?<![\w.~*})\]\x80-\xff-])|(?<=[\s'\"]-[A-Za-z]))"


def _is_system(path: Path) -> bool:
    return len(path.parts) < 2 or path.parts[1] in _SYSTEM


class LocalPaths:
    """A path is local if it lies in one of the user's known folders, or in any folder of the second
    level that exists here, such as `/scratch/me`, unless that is the system's."""

    def __init__(self) -> None:
        known = [Path.cwd(), Path.home(), PROJECT, Path(sys.prefix), *data_folders()]
        forms = {form for folder in known for form in (folder.absolute(), folder.resolve())}
        names = sorted((os.fsencode(f) for f in forms if not _is_system(f)), key=len, reverse=True)
        own = b"|".join(map(re.escape, names)) or b"(?!)"
        self._path = re.compile(
            rb"(?=/)%s(?:(?P<own>%s)(?![\w-])|(?P<other>%s%s))(?:%s)*"
            % (_START, own, _STEP, _STEP, _STEP)
        )
        self._temporary = Path(tempfile.gettempdir())

    def _is_local(self, found: re.Match[bytes]) -> bool:
        if found["own"]:
            return True
        folder = Path(os.fsdecode(found["other"]))
        return not _is_system(folder) and os.path.lexists(folder)

    def found_in(self, content: bytes) -> Iterator[re.Match[bytes]]:
        return filter(self._is_local, self._path.finditer(content))

    def shortened(self, content: bytes) -> bytes:
        """For a result, where a crash's message may name files: `.../NAME` for each local path.

        A run's temporary folder is gone by now, so paths in it are known by their start.
        """

        def short(found: re.Match[bytes]) -> bytes:
            path = Path(os.fsdecode(found[0]))
            if not (self._is_local(found) or path.is_relative_to(self._temporary)):
                return found[0]
            is_folder = found[0] in (found["own"], found["other"])  # Its name may be the user's.
            return b"..." if is_folder else b".../" + os.fsencode(path.name)

        return self._path.sub(short, content)
