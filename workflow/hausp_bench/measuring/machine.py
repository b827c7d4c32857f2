"""What a measurement was taken on. No host or user name is recorded, so results can be shared."""

from __future__ import annotations

import json
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from hausp import __version__
from hausp_bench.study.paths import PROJECT

_CODE = ("miners", "workflow", "Snakefile")
_NAMING_KEYS = (("CPU implementer", "CPU part", "CPU variant"), ("model name",), ("cpu", "uarch"))
_ARCHITECTURE = re.compile(r"unnamed |(aarch64|arm\w*|x86_64|amd64|i\d86|ppc\w*|riscv\w*|s390x?),")


def name_processor(cpuinfo: str) -> str:
    """From the text of /proc/cpuinfo, whose keys differ between architectures."""
    pairs = [line.partition(":") for line in cpuinfo.splitlines()]
    for keys in _NAMING_KEYS:
        values = {
            f"{k.strip()} {v.strip()}" for k, _, v in pairs if k.strip() in keys and v.strip()
        }
        if values:
            return " ".join(sorted(values)).removeprefix("model name ")
    return ""


def is_named(machine: str) -> bool:
    """Two machines whose descriptions give only an architecture may be quite unlike."""
    return not _ARCHITECTURE.match(machine)


@cache
def describe_machine() -> str:
    processor = ""
    with suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            processor = subprocess.check_output(command, text=True).strip()
        else:
            processor = name_processor(Path("/proc/cpuinfo").read_text())
    processor = processor or f"unnamed {platform.machine()}"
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
