"""What a measurement was taken on. No host or user name is recorded, so results can be shared."""

from __future__ import annotations

import hashlib
import json
import math
import platform
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import psutil

from hausp import __version__
from hausp.internal import available_cores
from hausp_bench.study.git import UNKNOWN_COMMIT, describe_commit
from hausp_bench.study.paths import PROJECT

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


@cache
def describe_machine() -> str:
    """The whole of it, whatever part a scheduler has given to this process."""
    processor = ""
    with suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            processor = subprocess.check_output(command, text=True).strip()
        else:
            processor = name_processor(Path("/proc/cpuinfo").read_text())
    processor = processor or f"unnamed {platform.machine()}"
    cores, memory = psutil.cpu_count() or 1, psutil.virtual_memory().total
    return f"{processor}, {cores} cores, {round(memory / 2**30)} GiB, {platform.system()}"


def usable_cores() -> float:
    """What `taskset`, a container or a scheduler leaves to this process."""
    return min(available_cores(), max(0.01, round(own_limits().cores, 2)))


def python_build() -> str:
    checksum = hashlib.sha256(sys.version.encode()).hexdigest()[:6]
    return f"{platform.python_version()} build {checksum}"


@cache
def describe_packages() -> str:
    """The packages that a built-in miner's runs depend on."""
    packages = [f"{name} {metadata.version(name)}" for name in ("numba", "llvmlite", "numpy")]
    return ", ".join([f"Python {platform.python_version()}", *packages])


def _own_commit() -> str:
    """The commit of hausp's checkout, or the one that pip installed from."""
    if (PROJECT / ".git").exists():
        return describe_commit(PROJECT, "miners", "workflow", "Snakefile")
    with suppress(KeyError, metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("hausp").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"][:12])
    return UNKNOWN_COMMIT


def describe_release() -> str:
    commit = _own_commit()
    return f"hausp {__version__}" + (f" ({commit})" if commit != UNKNOWN_COMMIT else "")
