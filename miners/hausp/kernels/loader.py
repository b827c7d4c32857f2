"""Calls kernels, from a cache of their machine code.

Starting numba takes most of a second even when its own cache is warm, which is longer than most
searches. So numba only compiles (`compiler.py`); running takes llvmlite and ctypes alone.
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib
import os
import struct
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np
import platformdirs

from hausp.files import replacing

_lock = threading.Lock()
_engines: list[Any] = []  # The machine code lives as long as its engine does.
_DIGEST_BYTES = 32


def flatten(value: Any, words: list[int], types: list[Any]) -> None:
    """Lay out nested tuples of arrays and numbers as 64-bit words, and list their types."""
    if isinstance(value, np.ndarray):
        if value.ndim != 1 or not value.flags.c_contiguous:
            raise TypeError("kernels take flat, contiguous arrays")
        words += (value.ctypes.data, len(value))
        types.append(value.dtype)
    elif isinstance(value, tuple):
        for part in value:
            flatten(part, words, types)
    elif isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
        types.append("float")
    else:
        words.append(int(value))
        types.append("int")


class Kernel:
    """A function of one of this package's modules. It runs without the GIL and returns an int."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._loaded: dict[tuple[Any, ...], Callable[[bytes], int]] = {}

    def __call__(self, *arguments: Any) -> int:
        if os.environ.get("HAUSP_CHECKED") == "1":
            from hausp.kernels.compiler import call_checked

            return call_checked(self._function(), arguments)
        words: list[int] = []
        types: list[Any] = []
        flatten(arguments, words, types)
        signature = tuple(types)
        if signature not in self._loaded:
            with _lock:
                if signature not in self._loaded:
                    self._loaded[signature] = self._load(signature, arguments)
        return self._loaded[signature](struct.pack(f"{len(words)}q", *words))

    def _function(self) -> Any:
        return getattr(importlib.import_module(f"{__package__}.{self._module}"), self._name)

    def _load(self, signature: Any, arguments: tuple[Any, ...]) -> Callable[[bytes], int]:
        symbol = f"{self._name}_{hashlib.sha256(repr(signature).encode()).hexdigest()[:8]}"
        path = _cache_folder() / symbol
        code = _read_cached(path)
        if code is None:
            print(f"hausp: compiling {self._name} for this machine (once)", file=sys.stderr)
            from hausp.kernels.compiler import object_code

            code = object_code(self._function(), arguments, _machine(), symbol)
            _write_cached(path, code)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _engines.append(engine)
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)
        return prototype(engine.get_function_address(symbol))


@cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features of every processor.
        return llvm.get_host_cpu_name(), ""


def _machine() -> Any:
    cpu, features = _processor()
    target = llvm.Target.from_default_triple()
    return target.create_target_machine(
        cpu, features, opt=3, codemodel="jitdefault", reloc="default", jit=True
    )


@cache
def _cache_folder() -> Path:
    """A folder of its own for each version of the source, the compiler and the processor."""
    digest = hashlib.sha256(repr((llvmlite.__version__, sys.platform, _processor())).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("HAUSP_CACHE") or platformdirs.user_cache_dir("hausp")
    return Path(root, "kernels", digest.hexdigest()[:16])


def _read_cached(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write_cached(path: Path, code: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(hashlib.sha256(code).digest() + code)
    except OSError as error:
        print(
            f"hausp: cannot keep compiled code in {path.parent} ({error.strerror}); "
            "set HAUSP_CACHE to a writable folder",
            file=sys.stderr,
        )
