"""Calls kernels, from a cache of their machine code.

Starting numba takes most of a second even when its own cache is warm, which is longer than most
searches. So numba only compiles (`standalone.py`); running takes llvmlite and ctypes alone. That
leans on numba's internals, and wherever it fails, plain numba runs the kernel instead.
"""

from __future__ import annotations

import functools
import os
import struct
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from hausp.errors import HauspError, HauspWarning
from hausp.jit import cache

#: A loaded kernel. It is given its arguments both as they are and as words.
_Loaded: TypeAlias = Callable[[tuple[Any, ...], list[int]], int]

_lock = threading.Lock()
#: The seconds that loading kernels has taken, and `clock()` while a load is under way.
_loading: tuple[float, float | None] = 0.0, None


def clock() -> float:
    """Seconds that stand still while this process compiles or loads a kernel."""
    spent, stopped_at = _loading
    return time.monotonic() - spent if stopped_at is None else stopped_at


def _restart_clock() -> None:
    global _loading
    _loading = time.monotonic() - clock(), None


@contextmanager
def _clock_stopped() -> Iterator[None]:
    global _loading
    _loading = 0.0, clock()
    try:
        yield
    finally:
        _restart_clock()


def _renew_lock() -> None:
    """Loaded kernels survive a fork, but a thread that held the lock does not."""
    global _lock
    _lock = threading.Lock()
    _restart_clock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def flatten(value: Any, words: list[int], types: list[Any]) -> None:
    """Lay out nested tuples of arrays and numbers as 64-bit words, and list their types."""
    if isinstance(value, np.ndarray):
        if value.ndim != 1 or not value.flags.c_contiguous:
            raise TypeError("kernels take flat, contiguous arrays")
        words += (value.ctypes.data, len(value))
        types.append(value.dtype)
    elif isinstance(value, tuple):
        types.append(getattr(value, "_fields", len(value)))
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

    #: Why this process has fallen back to plain numba, if it has.
    _failure = ""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._loaded: dict[tuple[Any, ...], _Loaded] = {}

    def __call__(self, *arguments: Any) -> int:
        words: list[int] = []
        types: list[Any] = []
        flatten(arguments, words, types)
        signature = tuple(types)
        if signature not in self._loaded:
            with _lock, _clock_stopped():
                if signature not in self._loaded:
                    self._loaded[signature] = self._load(signature, arguments)
        return self._loaded[signature](arguments, words)

    def _load(self, signature: Any, arguments: tuple[Any, ...]) -> _Loaded:
        if Kernel._failure or cache.is_plain():
            return self._plain(arguments)
        try:
            if cache.is_checked():
                return self._checked(arguments)
            return self._cached(signature, arguments)
        except HauspWarning:  # The caller has made it an error.
            raise
        except Exception as error:
            Kernel._failure = f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
            return self._plain(arguments)

    def _cached(self, signature: Any, arguments: tuple[Any, ...]) -> _Loaded:
        from hausp.jit import linker

        def compile_it() -> bytes:
            from hausp.jit.standalone import object_code

            return object_code(self._module, self._name, arguments, symbol)

        sources = cache.sources_of(self._module, __name__)
        symbol = cache.name_for(self._name, sources, (signature, linker.host()))
        function = linker.link(cache.fetch(symbol, sources, compile_it), symbol)
        return lambda _, words: function(struct.pack(f"{len(words)}q", *words))

    def _checked(self, arguments: tuple[Any, ...]) -> _Loaded:
        cache.say_once("compiling with bounds checks")
        from hausp.jit import compiler, standalone

        with standalone.no_negative_indices():
            function = compiler.through_numba(self._module, self._name, arguments)
        return lambda given, _: function(*given)

    def _plain(self, arguments: tuple[Any, ...]) -> _Loaded:
        cache.say_once("compiling with plain numba")
        try:
            from hausp.jit import compiler
        except (ImportError, OSError) as error:
            raise HauspError(f"numba is needed, and does not start: {error}") from error

        compiler.use_plain_numba()
        function = compiler.through_numba(self._module, self._name, arguments)
        if Kernel._failure:  # Only now is it clear that the kernel itself was not at fault.
            _warn_once(Kernel._failure)
        return lambda given, _: function(*given)


@functools.cache
def _warn_once(failure: str) -> None:
    warnings.warn(
        f"cached kernels do not work here ({failure}), so plain numba runs them: the results are "
        "the same, but it is slower and compiles at every start",
        HauspWarning,
        stacklevel=1,
    )
