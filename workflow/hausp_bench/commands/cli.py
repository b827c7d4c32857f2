"""The `hausp-bench` command's arguments. Each command imports what it needs when it runs."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from hausp import InputError, __version__
from hausp.internal import run_command
from hausp_bench.commands.project import init, run
from hausp_bench.gate.command import add_gate_commands, parse_ratio


def _draw(arguments: argparse.Namespace) -> int:
    from hausp_bench.commands.draw import redraw

    redraw(arguments.runs, arguments.preset, arguments.output)
    return 0


def _reproduce(arguments: argparse.Namespace) -> int:
    from hausp_bench.archive.reproduce import reproduce
    from hausp_bench.commands.draw import preset_of

    table, ratio, skip = arguments.table, arguments.ratio, arguments.skip_other_data
    preset = arguments.preset or preset_of(table)
    try:
        return reproduce(table, preset, arguments.experiments, ratio, skip_other_data=skip)
    except OSError as error:  # Its usual exit code would mean "not reproduced".
        raise InputError(f"cannot tell: {error}") from None


def _pack(arguments: argparse.Namespace) -> int:
    from hausp_bench.archive.pack import pack

    return pack(arguments.archive, arguments.preset, arguments.include, arguments.without_data)


def _bench(arguments: argparse.Namespace) -> int:
    from hausp_bench.commands.bench import bench

    return bench(arguments.preset, arguments.baseline, arguments.total_baseline, arguments.clock)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("hausp-bench", description="Benchmark pattern miners.")
    parser.add_argument("--version", action="version", version=f"hausp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, action: object, text: str, preset: str = "") -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        made.set_defaults(action=action)
        if preset:
            made.add_argument("--preset", default=preset, help="default: %(default)s")
        return made

    start = command("init", init, "start a folder with the paper's config.yaml")
    start.add_argument("folder", type=Path, metavar="DIR")
    start.add_argument("--blank", action="store_true", help="or with a short study of your own")

    workflow = command("run", run, "run or resume the workflow in this folder", "paper")
    workflow.epilog = "Other arguments go to Snakemake, such as -n or --profile profiles/slurm."
    workflow.add_argument("--retry", action="store_true", help="repeat crashed and disturbed runs")

    draw = command("draw", _draw, "remake figures, tables and report from tables of runs")
    draw.add_argument("runs", type=Path, nargs="+", metavar="RUNS.csv", help="one or more")
    draw.add_argument(
        "--preset", help="default: the one that the first table's folder is named after"
    )
    draw.add_argument(
        "-o", "--output", type=Path, default=Path("drawn"), metavar="DIR", help="default: drawn"
    )

    add_gate_commands(command)

    add = command(
        "pack", _pack, "put this study in a zip file for a reviewer", "paper"
    ).add_argument
    add("archive", type=Path, metavar="FILE.zip")
    many: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--include", **many, metavar="PATH", help="more files, folders or globs to pack")
    add("--without-data", **many, metavar="DATASET", help="pack only the checksum of its file")

    again = command("reproduce", _reproduce, "measure a table's points afresh; say if it holds")
    again.epilog = "exit codes: 0 reproduced, 1 not reproduced, 2 cannot tell"
    add = again.add_argument
    add("table", type=Path, metavar="TABLE.csv")
    add("experiments", nargs="*", default=[], metavar="EXPERIMENT", help="default: all of them")
    add("--preset", help="default: the one that the table's folder is named after")
    add("--ratio", type=parse_ratio, default=1.5, help="how far a speed-up may move (default: 1.5)")
    add("--skip-other-data", action="store_true", help="leave out data that is absent or differs")

    bench = command("bench", _bench, "time the speed panels against a baseline", "bench")
    add = bench.add_argument
    add("--baseline", metavar="COMMAND", help="a template, or a miner's name (default: the first)")
    add("--total-baseline", metavar="COMMAND", help="the same, for total utility")
    add("--clock", metavar="REGEX", help="picks a template's own seconds out of its output")
    return parser


def main() -> None:
    parser = build_parser()
    arguments, rest = parser.parse_known_args()
    if arguments.command == "reproduce":  # argparse leaves the names that follow an option.
        arguments.experiments += [word for word in rest if not word.startswith("-")]
        rest = [word for word in rest if word.startswith("-")]
    if rest and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.rest = [word for word in rest if word != "--"]
    run_command("hausp-bench", lambda: arguments.action(arguments))
