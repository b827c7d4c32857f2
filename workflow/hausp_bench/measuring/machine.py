"""What a measurement was taken on. No host or user name is recorded, so results can be shared."""

from __future__ import annotations

import json
import math
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import psutil

from hausp import __version__
from hausp.internal import available_cores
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


class CgroupLimits(NamedTuple):
    cores: float
    memory_bytes: float


def cgroup_limits(membership: Path, mount: Path) -> CgroupLimits:
    """The tightest quotas on this process's cgroups and those above them, in version 1 or 2."""

    def numbers(folder: Path, *names: str) -> list[int]:
        with suppress(OSError):
            words = [word for name in names for word in (folder / name).read_text().split()]
            if all(map(str.isdecimal, words)):  # No quota is written as max, or as -1.
                return list(map(int, words))
        return []

    cores = memory = math.inf
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controllers, group = line.split(":", 2)
        # A container may see its own group at the top, under whatever name.
        for level in (Path(group), *Path(group).parents):
            folder = mount / controllers / level.relative_to("/")
            for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
                if quota := numbers(folder, *names):
                    cores = min(cores, quota[0] / quota[1])
            for name in ("memory.max", "memory.limit_in_bytes"):
                memory = min([memory, *numbers(folder, name)])
    return CgroupLimits(cores, memory)


@cache
def own_limits() -> CgroupLimits:
    return cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))


def _part_of(usable: float, whole: int) -> str:
    return f"{usable:g} of {whole}" if usable < whole else str(whole)


@cache
def describe_machine() -> str:
    """With the part of it that `taskset`, a container or a scheduler leaves to this process."""
    processor = ""
    with suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            processor = subprocess.check_output(command, text=True).strip()
        else:
            processor = name_processor(Path("/proc/cpuinfo").read_text())
    processor = processor or f"unnamed {platform.machine()}"
    cores, memory = psutil.cpu_count() or 1, psutil.virtual_memory().total
    limits = own_limits()
    usable_cores = min(available_cores(), round(limits.cores, 2))
    usable_gib = round(limits.memory_bytes / 2**30, 1) if limits.memory_bytes < memory else math.inf
    return (
        f"{processor}, {_part_of(usable_cores, cores)} cores, "
        f"{_part_of(usable_gib, round(memory / 2**30))} GiB, {platform.system()}"
    )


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
