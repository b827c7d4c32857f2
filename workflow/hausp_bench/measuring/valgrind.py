"""Counting a run's instructions: the command, its environment, and what a count depends on."""

from __future__ import annotations

import platform
import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.machine import python_build
from hausp_bench.study.experiments import Limits

_OLDEST = (3, 19)
#: Valgrind slows a run by 15 to 60 times, takes seconds to start Python, and needs memory itself.
_SLOWDOWN, _START_SECONDS, _OWN_MIB = 100, 120, 1024
#: The C library picks its `memcpy` and `memset` by the processor's model and caches.
_GLIBC_TUNABLES = (
    "glibc.cpu.hwcaps=-ERMS,-FSRM",
    "glibc.cpu.x86_non_temporal_threshold=0x1000000",
    "glibc.cpu.x86_rep_movsb_threshold=0x40000000",
    "glibc.cpu.x86_rep_stosb_threshold=0x40000000",
)


@cache
def _version() -> str:
    """Empty if there is none."""
    with suppress(OSError, IndexError):
        said = subprocess.run(
            ["valgrind", "--version"], capture_output=True, text=True, check=False
        )
        return str(re.findall(r"\d+\.\d+(?:\.\d+)?", said.stdout)[0])
    return ""


def require_valgrind() -> None:
    version = _version() if shutil.which("valgrind") else ""
    if not version or tuple(map(int, version.split("."))) < _OLDEST:
        found = f"this one is {version}" if version else "there is none on the PATH"
        raise InputError(
            f"count_instructions needs valgrind {_OLDEST[0]}.{_OLDEST[1]} or later, and {found}; "
            "install it with `apt-get install valgrind` or `conda install -c conda-forge valgrind`"
        )


@cache
def _compile_target() -> str:
    """Valgrind has no AVX-512, so kernels cannot be compiled for this very processor."""
    with suppress(OSError):
        if " avx2 " in Path("/proc/cpuinfo").read_text():
            return "x86-64-v3"
    return "generic"


@cache
def describe_toolchain() -> str:
    parts = {
        "valgrind": _version(),
        "libc": platform.libc_ver()[1] or "unknown",
        "Python": python_build(),
        "target": f"{platform.machine()} {_compile_target()}",
    }
    return "; ".join(f"{name} {value}" for name, value in parts.items())


def counting_environment() -> dict[str, str]:
    """Pins what would make two counts of the same work differ."""
    return {
        "PYTHONHASHSEED": "0",
        # It gives signals a stack of their own. Without one, valgrind 3.19 can crash at a signal.
        "PYTHONFAULTHANDLER": "1",
        "NUMBA_CPU_NAME": _compile_target(),
        "NUMBA_CPU_FEATURES": "",
        "GLIBC_TUNABLES": ":".join(_GLIBC_TUNABLES),
    }


def counting_limits(limits: Limits) -> Limits:
    seconds, memory = limits.seconds * _SLOWDOWN + _START_SECONDS, 2 * limits.memory_mib + _OWN_MIB
    return limits.but(seconds=seconds, memory_mib=memory)
