"""How the `hausp` command starts and ends. Nothing heavy is imported before its arguments parse."""

from __future__ import annotations

import argparse
import errno
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from hausp import __version__
from hausp.errors import HauspError, LimitError
from hausp.inputs.options import add_arguments
from hausp.parameters import PARAMETERS
from hausp.registry import DEFAULT_MINER, MINERS

FAILED, BAD_INPUT, OVER_LIMIT = 1, 2, 3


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
    how_many = mine.add_argument_group("how many patterns (give one)")
    which = mine.add_argument_group("which patterns")
    add = how_many.add_argument
    add("--xi", metavar="SHARE", help="the least average utility, of the total: 0.012 or 1.2%%")
    add("--min-utility", metavar="AMOUNT", help="the least average utility, in the data's units")
    for each in PARAMETERS.values():
        add = (how_many if each.name == "top_k" else which).add_argument
        if each.is_switch:
            add(each.flag, action="store_true", help=each.help)
            continue
        action = "append" if each.takes_items else "store"
        add(each.flag, action=action, metavar=each.metavar, help=each.help.replace("%", "%%"))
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
    add("--threads", type=int, metavar="N", help="for both surplus miners, and gaps (default: all)")
    add("--timeout", type=float, metavar="SECONDS", help="give up after this long")
    add("--max-patterns", type=int, metavar="N", help="give up past this many patterns")
    add_arguments(mine)

    stats = commands.add_parser(
        "stats", help="describe a file", usage="%(prog)s FILE [options]", allow_abbrev=False
    )
    stats.add_argument("--json", action="store_true", help="print the statistics as JSON")
    suggest = "suggest thresholds for this miner's measure (default: %(default)s)"
    stats.add_argument("--miner", default=DEFAULT_MINER, metavar="NAME", help=suggest)
    add_arguments(stats)
    return parser


class _Terminated(BaseException):
    pass


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _die_of(number: int) -> int:
    """End as the signal would have, which is how a shell knows to stop a loop."""
    if sys.platform != "win32":  # There it would end with the number as its exit code.
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)
    return 128 + number


def run_command(name: str, command: Callable[[], int]) -> NoReturn:
    """End with one line and an exit code, never with a traceback for bad input."""

    def say(text: object) -> None:
        with suppress(OSError):
            print(f"{name}: {text}", file=sys.stderr, flush=True)

    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    signal.signal(signal.SIGTERM, _terminate)
    if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack a letter, such as ξ.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        code = _die_of(signal.SIGINT)
    except _Terminated:
        code = _die_of(signal.SIGTERM)
    except BrokenPipeError:
        code = _die_of(signal.SIGPIPE) if hasattr(signal, "SIGPIPE") else FAILED
    except LimitError as error:
        say("; ".join([f"{error}, so there is no result", *getattr(error, "__notes__", [])]))
        code = OVER_LIMIT
    except HauspError as error:
        say(f"error: {error}")
        code = BAD_INPUT
    except OSError as error:
        closed_pipe = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if not closed_pipe:
            say(f"error: {error.filename or 'output'}: {error.strerror or error}")
        code = FAILED
    except MemoryError:
        say("error: out of memory")
        code = FAILED
    if code:  # Do not wait for a thread that is still inside a kernel, or blocked on a pipe.
        os._exit(code)
    sys.exit(0)


def _run() -> int:
    arguments = build_parser().parse_args()
    # Nothing here multiplies matrices, and BLAS's idle threads would spin beside the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from hausp.cli import commands

    return commands.mine(arguments) if arguments.command == "mine" else commands.stats(arguments)


def main() -> None:
    run_command("hausp", _run)
