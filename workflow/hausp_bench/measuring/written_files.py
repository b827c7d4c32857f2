"""The files in a study's folder that its miners write. They are output, and no miner's code."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from hausp_bench.study.paths import WRITTEN_FILES

#: In place of a checksum: the file is output whatever it holds.
ALWAYS = ""


def written_files() -> dict[str, str]:
    """Each with `ALWAYS`, or with the checksum up to whose change it counts as output."""
    known: dict[str, str] = {}
    with suppress(OSError):
        for line in WRITTEN_FILES.read_bytes().splitlines():
            with suppress(ValueError):  # Nodes that write at once may garble a line.
                name, checksum = json.loads(line)
                known[name] = checksum if known.get(name) != ALWAYS else ALWAYS
    return known


def remember_written(files: Mapping[str, str]) -> None:
    known = written_files() if files else {}
    if new := [pair for pair in files.items() if known.get(pair[0]) not in (pair[1], ALWAYS)]:
        WRITTEN_FILES.parent.mkdir(exist_ok=True)
        with WRITTEN_FILES.open("a") as file:
            file.writelines(f"{json.dumps(pair)}\n" for pair in new)


def console_files() -> dict[str, str]:
    """The files in the study's folder that this command prints to, with `>` or through `tee`."""
    names = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getpgid(process.pid) == os.getpgrp():
                is_tee = process.name() == "tee"
                names += [f.path for f in process.open_files() if is_tee or f.fd in (1, 2)]
    inside = (Path(name) for name in names if Path(name).is_relative_to(Path.cwd()))
    return {str(path.relative_to(Path.cwd())): ALWAYS for path in inside}
