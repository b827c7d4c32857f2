"""What a measurement was taken on. No host or user name is recorded, so results can be shared."""

from __future__ import annotations

import json
import platform
import re
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

from hausp import __version__
from hausp_bench.places import PROJECT

_CODE = ("miners", "workflow", "Snakefile")


def describe_machine() -> str:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text())[0]
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {psutil.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


def describe_versions() -> str:
    packages = [f"{name} {metadata.version(name)}" for name in ("numba", "numpy")]
    return ", ".join([f"hausp {__version__}", f"Python {platform.python_version()}", *packages])


def git(*arguments: str, folder: Path = PROJECT) -> str:
    command = ["git", "-C", str(folder), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def describe_commit() -> str:
    """The commit of a checkout, or the one that pip installed from."""
    with suppress(OSError, subprocess.CalledProcessError):
        if (PROJECT / ".git").exists():
            modified = git("status", "--porcelain", "--", *_CODE)
            return git("rev-parse", "--short=12", "HEAD") + ("-modified" if modified else "")
    with suppress(KeyError, metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("hausp").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"][:12])
    return "unknown"
