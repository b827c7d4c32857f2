"""What is done with a user's miner before it runs: its build, and a look at its parameters."""

from __future__ import annotations

import ast
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.code_files import callable_file
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.points import THREADS


def keywords_of(target: str, offered: Iterable[str]) -> set[str]:
    """The offered keywords that the callable's source names, and `threads` if it names that.

    If its parameters cannot be seen, or it takes any, it is given all that are offered.
    """
    file = callable_file(target)
    with suppress(OSError, SyntaxError, ValueError):
        for node in ast.parse(file.read_bytes()).body if file else ():
            if isinstance(node, ast.FunctionDef) and node.name == target.rpartition(":")[2]:
                names = {each.arg for each in node.args.args + node.args.kwonlyargs}
                taken = names & {*offered, THREADS}
                return taken | set(offered) if node.args.kwarg else taken
    return set(offered)


def build(name: str, miner: MinerConfig, root: Path = Path()) -> None:
    if miner.build:
        done = subprocess.run(
            miner.build, shell=True, cwd=root, stdin=subprocess.DEVNULL, stdout=2, check=False
        )
        if done.returncode:
            raise InputError(f"the build of {name!r} failed with exit code {done.returncode}")
