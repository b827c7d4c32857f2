"""Measures the miners of two git revisions with today's harness, on the same data, in turns."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hausp.errors import InputError
from hausp.registry import MINERS
from hausp_bench.measuring.machine import git
from hausp_bench.places import Outputs
from hausp_bench.settings.load import load_settings
from hausp_bench.tables.runs import write_runs
from hausp_bench.turns import Side, measure_in_turns, prepared_plan

_LIBRARY = "miners"


def _export(revision: str | None, folder: Path) -> Side:
    """Copy a revision's library, or the working tree's, into `folder`."""
    try:
        top = Path(git("rev-parse", "--show-toplevel", folder=Path()))
        name = f"{revision or 'HEAD'}^{{commit}}"
        commit = git("rev-parse", "--verify", "--short=12", "--end-of-options", name, folder=top)
        if revision:
            git("archive", f"--output={folder}.zip", commit, _LIBRARY, folder=top)
            shutil.unpack_archive(f"{folder}.zip", folder)
        else:
            shutil.copytree(top / _LIBRARY, folder / _LIBRARY)
            commit += "-modified" * bool(git("status", "--porcelain", _LIBRARY, folder=top))
    except subprocess.CalledProcessError as error:
        cause = error.stderr.strip().removeprefix("fatal: ").partition("\n")[0]
        raise InputError(f"cannot get revision {revision or 'HEAD'!r}: {cause}") from None
    if not (folder / _LIBRARY / "hausp").is_dir():
        raise InputError(f"revision {revision or 'HEAD'!r} has no {_LIBRARY}/hausp")
    return Side({"PYTHONPATH": str(folder / _LIBRARY)}, {"commit": commit})


def measure_revisions(base: str, new: str | None, preset: str) -> tuple[Path, Path]:
    """Writes the two tables, and returns their paths."""
    settings = load_settings(preset)
    paths = Outputs(preset).results / "base.csv", Outputs(preset).results / "new.csv"
    with tempfile.TemporaryDirectory(prefix="hausp-") as folder:
        sides = [_export(base, Path(folder, "base")), _export(new, Path(folder, "new"))]
        plan = prepared_plan(settings)
        plan["points"] = {
            n: point for n, point in plan["points"].items() if point["miner"] in MINERS
        }
        for rows, path in zip(measure_in_turns(plan, sides), paths, strict=True):
            write_runs(rows, path)
    print(f"wrote {paths[0]} and {paths[1]}", file=sys.stderr)
    return paths
