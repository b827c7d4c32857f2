"""The `hausp` command's arguments. Nothing heavy is imported until they have been parsed."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from hausp import __version__
from hausp.cli.console import run_command
from hausp.inputs.options import add_arguments
from hausp.parameters import PARAMETERS, Parameter
from hausp.registry import DEFAULT_MINER, MINERS


def _add_parameter(add_argument: Callable[..., object], parameter: Parameter) -> None:
    add_argument(
        parameter.flag,
        action="append" if parameter.repeats else "store",
        metavar=parameter.metavar,
        help=parameter.help.replace("%", "%%"),
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "hausp", description="Mine high average-utility sequential patterns.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"hausp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    mine = commands.add_parser(
        "mine",
        help="find patterns",
        usage="%(prog)s FILE (--xi SHARE | --min-utility AMOUNT | --top-k K) [options]",
        epilog="exit codes: 0 done, 1 a system error, 2 bad input, 3 stopped at a limit",
        allow_abbrev=False,
    )
    add = mine.add_argument_group("how many patterns (give one)").add_argument
    add("--xi", metavar="SHARE", help="the least average utility, of the total: 0.012 or 1.2%%")
    add("--min-utility", metavar="AMOUNT", help="the least average utility, in the data's units")
    _add_parameter(add, PARAMETERS["top_k"])
    add = mine.add_argument_group("which patterns").add_argument
    for parameter in PARAMETERS.values():
        if parameter.name != "top_k":
            _add_parameter(add, parameter)
    add = mine.add_argument_group("output").add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    formats = "spmf, csv, jsonl, or table for people (default: by FILE's ending, else spmf)"
    add("--format", metavar="FORMAT", help=formats)
    add("--plot", type=Path, metavar="FILE", help="draw the 20 best patterns: .png, .pdf or .svg")
    add("--stats", type=Path, metavar="FILE", help="write counts, time and peak memory as JSON")
    add("-q", "--quiet", action="store_true", help="no progress bar and no summary")
    add = mine.add_argument_group("searching").add_argument
    miners = f"{', '.join(MINERS)} (default: %(default)s)"
    add("--miner", default=DEFAULT_MINER, metavar="NAME", help=miners)
    add("--threads", type=int, metavar="N", help="for surplus (default: all cores)")
    add("--timeout", type=float, metavar="SECONDS", help="give up after this long")
    add("--max-patterns", type=int, metavar="N", help="give up past this many patterns")
    add_arguments(mine)

    stats = commands.add_parser(
        "stats", help="describe a file", usage="%(prog)s FILE [options]", allow_abbrev=False
    )
    stats.add_argument("--json", action="store_true", help="print the statistics as JSON")
    add_arguments(stats)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    from hausp.cli import commands

    return commands.mine(arguments) if arguments.command == "mine" else commands.stats(arguments)


def main() -> None:
    arguments = build_parser().parse_args()
    # Nothing here multiplies matrices, and BLAS's idle threads would spin beside the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    run_command("hausp", lambda: _run(arguments))
