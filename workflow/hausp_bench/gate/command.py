"""`hausp-bench compare` and `revisions`. Each imports what it needs when it runs."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hausp_bench.study.metrics import PEAK_MIB, SECONDS, Metric


class Tolerances(NamedTuple):
    """How much worse a time or a peak may get before it is a regression."""

    ratio: float = 1.15
    min_seconds: float = SECONDS.floor
    min_mib: float = PEAK_MIB.floor
    counts_only: bool = False

    def floor(self, metric: Metric) -> float:
        """The largest rise that is ignored, whatever its ratio."""
        by_unit = {SECONDS.unit: self.min_seconds, PEAK_MIB.unit: self.min_mib}
        return by_unit.get(metric.unit, metric.floor)


def _at_least(least: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := float(text)) < math.inf:
            raise argparse.ArgumentTypeError(f"must be at least {least:g}")
        return value

    return number


def _compare(arguments: argparse.Namespace) -> int:
    from hausp_bench.analysis.runs_csv import read_runs
    from hausp_bench.gate.compare import compare, show

    tolerances = Tolerances(*(getattr(arguments, name) for name in Tolerances._fields))
    comparison = compare(read_runs(arguments.base), read_runs(arguments.new), tolerances)
    print(show(comparison, markdown=arguments.markdown))
    return 1 if comparison.regressions else 0


def _revisions(arguments: argparse.Namespace) -> int:
    from hausp_bench.gate.revisions import measure_revisions

    tables = measure_revisions(arguments.base, arguments.new, arguments.preset)
    arguments.base, arguments.new = tables
    return _compare(arguments)


def _add_options(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, Tolerances()
    parser.epilog = "exit codes: 0 fine, 1 a regression, 2 cannot compare"
    for flag, least, text in (
        ("ratio", 1, "time and memory regress only past this ratio"),
        ("min-seconds", 0, "and only by more than this many seconds"),
        ("min-mib", 0, "or MiB"),
    ):
        default = getattr(usual, flag.replace("-", "_"))
        options = {"type": _at_least(least), "default": default, "metavar": "X"}
        add(f"--{flag}", help=f"{text} (default: {default})", **options)
    add("--counts-only", action="store_true", help="show time and memory, but do not judge them")
    add("--markdown", action="store_true", help="print the tables as Markdown")


def add_gate_commands(command: Callable[..., argparse.ArgumentParser]) -> None:
    """`command(name, action, help)` makes a sub-command's parser."""
    compare = command("compare", _compare, "find regressions between two tables of runs")
    compare.add_argument("base", type=Path, metavar="BASE.csv")
    compare.add_argument("new", type=Path, metavar="NEW.csv")
    _add_options(compare)

    revisions = command("revisions", _revisions, "measure two git revisions, and compare them")
    revisions.add_argument("--preset", help="default: none, or gate in hausp's own checkout")
    revisions.add_argument("base", metavar="BASE")
    revisions.add_argument("new", metavar="NEW", nargs="?", help="default: the working tree")
    _add_options(revisions)
