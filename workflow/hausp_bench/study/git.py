"""Runs git in a given folder, whatever repository a calling hook has pointed it at."""

from __future__ import annotations

import os
import subprocess
from functools import cache
from pathlib import Path

from hausp import InputError

UNKNOWN_COMMIT = "unknown"


@cache
def _repository_variables() -> list[str]:
    """`GIT_DIR` and its like, which a hook inherits."""
    command = ["git", "rev-parse", "--local-env-vars"]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()


def forget_calling_hook() -> None:
    """So that a build or a miner which runs git elsewhere cannot reach the hook's repository."""
    for name in _repository_variables():
        os.environ.pop(name, None)


def _cause(said: str) -> str:
    """A filter, such as that of Git LFS, may report its progress before it fails."""
    lines = said.strip().split("\n")
    errors = (line for line in lines if line.lower().startswith(("error", "fatal")))
    return next(errors, lines[0]).removeprefix("fatal: ")


def git(folder: Path, *arguments: str, **env: str) -> str:
    """What git printed. Raises InputError if it fails, and OSError if it is not installed."""
    inherited = {k: v for k, v in os.environ.items() if k not in _repository_variables()}
    command = ["git", "-C", str(folder), "--no-optional-locks", "-c", "core.fsmonitor=false"]
    done = subprocess.run(
        [*command, *arguments], capture_output=True, env=inherited | env, check=False
    )
    if done.returncode:
        raise InputError(_cause(os.fsdecode(done.stderr)))
    return os.fsdecode(done.stdout).removesuffix("\n")


def describe_commit(folder: Path, *paths: str) -> str:
    """The commit of this folder's repository, marked if a tracked file (in `paths`) differs."""
    try:
        if not git(folder, "ls-files"):  # A folder that merely lies in another project's.
            return UNKNOWN_COMMIT
        changed = git(folder, "status", "--porcelain", "--untracked-files=no", "--", *paths)
        return git(folder, "rev-parse", "--short=12", "HEAD") + ("-modified" if changed else "")
    except (InputError, OSError):
        return UNKNOWN_COMMIT
