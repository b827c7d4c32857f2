"""Marks functions as kernels, and runs them through numba itself, by its public interface."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from hausp.jit.cache import is_checked

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime, arrays are not reference-counted and the code links against nothing.
_STANDALONE = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
_CHECKED = {"nogil": True, "error_model": "python", "boundscheck": True}
_PLAIN = {"nogil": True, "error_model": "numpy"}

_options: dict[str, Any] = _CHECKED if is_checked() else _STANDALONE
#: The modules that define kernels, each after those that it imports.
_modules: dict[str, None] = {}


def kernel(function: F, **options: Any) -> F:
    _modules[function.__module__] = None
    compiled = numba.njit(**_options, **options)(function)
    if _options is _STANDALONE:
        # numba would compile it anew for each constant that it is called with, as LLVM does anyway.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: resolve([*map(types.unliteral, args)], kws)
    return cast(F, compiled)


def inline(function: F) -> F:
    """A kernel that is called once per entry or sequence."""
    return kernel(function, forceinline=True)


def instruction(typed: Callable[..., Any]) -> Callable[[F], F]:
    """Standalone code uses the intrinsic `typed` in place of the function, which does the same."""

    def choose(function: F) -> F:
        portable = inline(function)
        return cast(F, intrinsic(typed)) if _options is _STANDALONE else portable

    return choose


def use_plain_numba() -> None:
    """From now on use only documented options, also in the kernels that are already defined."""
    global _options
    if _options is _STANDALONE:
        _options = _PLAIN
        with _our_settings():
            for name in [name for name in _modules if name in sys.modules]:
                importlib.reload(sys.modules[name])


@contextmanager
def overriding(owner: object, **values: Any) -> Iterator[None]:
    """Change attributes for a while. It is an AttributeError if one does not exist."""
    with ExitStack() as stack:
        for name, value in values.items():
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)
        yield


def _our_settings() -> Any:
    """Kernels cannot run as Python, and their options alone say whether they check bounds."""
    wanted = {"DISABLE_JIT": 0, "BOUNDSCHECK": None}
    return overriding(numba.config, **{k: v for k, v in wanted.items() if hasattr(numba.config, k)})


@contextmanager
def compiling(module: str, name: str) -> Iterator[Any]:
    """Gives a kernel, to be compiled inside the block."""
    with _our_settings():
        yield getattr(importlib.import_module(module), name)


def type_of(value: Any) -> Any:
    """An argument's type in numba. All integers are int64, as in `loader.flatten`."""
    if isinstance(value, tuple):
        parts = [type_of(part) for part in value]
        return types.BaseTuple.from_types(parts, type(value))
    return numba.typeof(value) if isinstance(value, np.ndarray | float) else types.int64


def through_numba(module: str, name: str, arguments: tuple[Any, ...]) -> Callable[..., int]:
    """A kernel as numba calls it, compiled for arguments of these types."""
    with compiling(module, name) as function:
        return cast(Callable[..., int], function.compile(tuple(map(type_of, arguments))))
