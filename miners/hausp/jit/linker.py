"""This processor as LLVM sees it, and loading object code into this process."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

_engines: list[Any] = []  # The machine code lives as long as its engine does.


@cache
def host() -> tuple[str, str, str]:
    """The system, the processor and its features. numba's variables override the last two."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    try:
        features = "" if cpu == "generic" else llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features of every processor.
        features = ""
    return llvm.get_process_triple(), cpu, os.environ.get("NUMBA_CPU_FEATURES", features)


def target_machine() -> Any:
    triple, cpu, features = host()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, opt=3, codemodel="jitdefault", reloc="default", jit=True
    )


def link(code: bytes, symbol: str) -> Callable[[bytes], int]:
    """The function `int64 symbol(int64 *words)` in some object code."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    if not (address := engine.get_function_address(symbol)):
        raise LookupError(f"the compiled code lacks {symbol}")
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)(address)
