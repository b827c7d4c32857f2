"""Has Snakemake remake an output that it would take to be up to date.

That is one that is damaged, one that was made from another request, and one that is missing while
only other files need it. Such an output gets a new marker file, made by `rule redo`, as an input.
This relies on what Snakemake 9 was seen to do:

- A job is rerun if an input is newer than its output, whatever `--rerun-triggers` says.
- A job is also rerun when its list of inputs changes, so the newest marker file stays an input.
- A missing marker file is made only if Snakemake has recorded its job's former inputs, or if the
  marker's own input is new.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hausp_bench.commands.launch import Launch
from hausp_bench.study.paths import REDO_MARKERS, SETUP, STATE
from hausp_bench.study.storage import is_damaged


class Redo:
    def __init__(self, launch: Launch) -> None:
        self._launch = launch
        self._markers: dict[Path, list[Path]] = {}
        #: The name of this launch's marker files.
        self.time = str(time.time_ns())

    def markers(self, output: Path, is_wanted: Callable[[], bool]) -> list[Path]:
        if output not in self._markers:
            folder = REDO_MARKERS / output
            self._markers[output] = sorted(folder.glob("*"))[-1:]
            if self._launch.snakemake.is_main_process and is_wanted():
                self._markers[output] = [folder / self.time]
        return self._markers[output]

    def if_damaged(self, pattern: Path) -> Callable[[Any], list[Path]]:
        def markers(wildcards: Any) -> list[Path]:
            output = Path(str(pattern).format(**wildcards))
            return self.markers(output, lambda: is_damaged(output))

        return markers

    def new_file(self, _: Any) -> Path:
        """A dry run writes none. But if Snakemake's records were lost, their folder is new."""
        return SETUP if self._launch.has_begun else STATE.parent
