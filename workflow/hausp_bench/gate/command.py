"""`hausp-bench compare`, `revisions` and `history`. Each imports what it needs when it runs."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from hausp import InputError
from hausp_bench.gate.tolerances import Tolerances
from hausp_bench.study.metrics import METRICS

if TYPE_CHECKING:
    from hausp_bench.gate.compare import Comparison

#: The exit code by which `git bisect run` is told that a commit cannot be tested.
_SKIP = 125
_REGRESSION, _INCOMPLETE = 1, 2
#: A ratio this large was probably meant as a percentage.
_ODD_RATIO = 5
_USUAL_PRESET = "default: none, or gate in hausp's own checkout"


def _amount(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text)) < math.inf:
            return value
    raise argparse.ArgumentTypeError("must be a number of at least 0")


def parse_ratio(text: str) -> float:
    """Such as `1.1` or `110%`."""
    number = text.strip().removesuffix("%")
    try:
        given = float(number)
    except ValueError:
        given = math.nan
    ratio = given / 100 if "%" in text else given
    if 1 <= ratio < math.inf:
        if ratio >= _ODD_RATIO and "%" not in text:
            meant = given / 100 if given >= 100 else 1 + given / 100
            print(
                f"hausp-bench: warning: a ratio of {given:g} lets a miner take {given:g} times as "
                f"much; for {given:g}%, write {meant:g}",
                file=sys.stderr,
            )
        return ratio
    example = ratio if 0 < ratio < 1 else 0.1
    raise argparse.ArgumentTypeError(
        f"must be a ratio of at least 1; to allow {100 * example:g}% more, write {1 + example:g} "
        f"or {100 + 100 * example:g}%"
    )


def _tolerances(arguments: argparse.Namespace) -> Tolerances:
    tolerances = Tolerances(*(getattr(arguments, name) for name in Tolerances._fields))
    for name in set(tolerances.lower_is_better) & set(tolerances.higher_is_better):
        raise InputError(f"{name!r} cannot be better both when lower and when higher")
    return tolerances


def _report(comparison: Comparison, arguments: argparse.Namespace) -> int:
    from hausp_bench.gate.text import show

    print(show(comparison, markdown=arguments.markdown))
    if comparison.regressions:
        return _REGRESSION
    return _INCOMPLETE if arguments.complete and not comparison.is_complete else 0


def _compare(arguments: argparse.Namespace) -> int:
    from hausp_bench.analysis.runs_csv import read_runs
    from hausp_bench.gate.compare import compare

    tolerances = _tolerances(arguments)
    base, new, derived = read_runs(arguments.base), read_runs(arguments.new), {}
    if tolerances.named.difference(METRICS, *(run.extracted for run in (*base, *new))):
        from hausp_bench.study.load import load_study
        from hausp_bench.study.paths import CONFIG
        from hausp_bench.study.yaml_files import DEFAULT_PRESET

        derived = load_study(DEFAULT_PRESET).metrics if CONFIG.exists() else {}
    return _report(compare(base, new, tolerances, derived), arguments)


def _revisions(arguments: argparse.Namespace) -> int:
    from hausp_bench.gate.revisions import compare_revisions

    tolerances = _tolerances(arguments)
    try:
        comparison = compare_revisions(arguments.base, arguments.new, arguments.preset, tolerances)
    except (InputError, OSError) as error:
        if not arguments.bisect:
            raise
        print(f"skipped: {error}", file=sys.stderr)
        return _SKIP
    code = _report(comparison, arguments)
    if arguments.bisect and any(line.broke for line in comparison.lines):
        print("skipped: a miner crashes in this revision", file=sys.stderr)
        return _SKIP
    return _SKIP if arguments.bisect and code == _INCOMPLETE else code


def _history(arguments: argparse.Namespace) -> int:
    from hausp_bench.gate.history import show_history

    limits = Tolerances(arguments.ratio, 0, instructions_ratio=arguments.instructions_ratio)
    show_history(arguments.span, arguments.preset, limits, markdown=arguments.markdown)
    return 0


def _add_options(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, Tolerances()
    parser.epilog = "exit codes: 0 fine, 1 a regression, 2 cannot compare, or not --complete"
    for flag, kind, text in (
        ("ratio", parse_ratio, "time and memory regress only past this ratio"),
        ("min-seconds", _amount, "and only by more than this many seconds"),
        ("min-mib", _amount, "or MiB"),
        ("instructions-ratio", parse_ratio, "counted instructions regress past this ratio"),
    ):
        default = getattr(usual, flag.replace("-", "_"))
        add(
            f"--{flag}",
            type=kind,
            default=default,
            metavar="X",
            help=f"{text} (default: {default})",
        )
    for way in ("lower", "higher"):
        text = f"also judge this metric, of which {way} values are better; may be repeated"
        add(f"--{way}-is-better", action="append", default=[], metavar="METRIC", help=text)
    add("--counts-only", action="store_true", help="show time and memory, but do not judge them")
    for flag, text in (
        (
            "complete",
            "exit with 2 if anything in the base went unjudged; --counts-only excuses time",
        ),
        ("any-toolchain", "with --complete, excuse instructions that another toolchain counted"),
    ):
        add(f"--{flag}", action="store_true", help=text)
    add("--markdown", action="store_true", help="print the tables as Markdown")


def add_gate_commands(command: Callable[..., argparse.ArgumentParser]) -> None:
    """`command(name, action, help)` makes a sub-command's parser."""
    compare = command("compare", _compare, "find regressions between two tables of runs")
    compare.add_argument("base", type=Path, metavar="BASE.csv")
    compare.add_argument("new", type=Path, metavar="NEW.csv")
    _add_options(compare)

    revisions = command("revisions", _revisions, "measure two git revisions, and compare them")
    revisions.add_argument("--preset", help=_USUAL_PRESET)
    revisions.add_argument("base", metavar="BASE")
    revisions.add_argument("new", metavar="NEW", nargs="?", help="default: the working tree")
    revisions.add_argument(
        "--bisect",
        action="store_true",
        help=f"for `git bisect run`: exit with {_SKIP} where a revision does not build or run",
    )
    _add_options(revisions)

    history = command("history", _history, "measure each commit of a range, and show its steps")
    add = history.add_argument
    add("span", metavar="A..B", help="the commits after A, up to B or else HEAD")
    add("--preset", help=_USUAL_PRESET)
    for flag, default, what in (
        ("--ratio", 1.01, "time or memory"),
        ("--instructions-ratio", Tolerances().instructions_ratio, "instructions"),
    ):
        text = f"a step in {what} is listed only past this ratio (default: {default})"
        add(flag, type=parse_ratio, default=default, metavar="X", help=text)
    add("--markdown", action="store_true", help="print the lines as a Markdown list")
