"""Compiles kernels with numba, to object code that runs without it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any, TypeVar, cast
from unittest import mock

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.cpython import slicing
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime, arrays are not reference-counted and the code links against nothing.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
if os.environ.get("HAUSP_CHECKED") == "1":
    _OPTIONS = {"error_model": "python", "boundscheck": True}


@contextmanager
def _no_negative_indices() -> Iterator[None]:
    """No kernel counts from an array's end, and testing each index for that costs 7%."""
    as_it_is = mock.patch.object(slicing, "fix_index", lambda _, index, size: index, create=True)
    with global_compiler_lock, as_it_is:
        yield


def kernel(function: F) -> F:
    return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A kernel that is called once per entry or sequence."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


def _unpack(context: Any, builder: Any, kind: Any, words: Any, index: Iterator[int]) -> Any:
    """Emit code that rebuilds one argument from the words that `loader.flatten` made."""
    if isinstance(kind, types.BaseTuple):
        parts = [_unpack(context, builder, part, words, index) for part in kind]
        return context.make_tuple(builder, kind, parts)
    word = builder.load(cgutils.gep_inbounds(builder, words, next(index)))
    if not isinstance(kind, types.Array):
        return builder.bitcast(word, context.get_value_type(kind))
    length = _unpack(context, builder, types.int64, words, index)
    size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    step = context.get_constant(types.intp, size)
    array = context.make_array(kind)(context, builder)
    populate_array(array, builder.inttoptr(word, array.data.type), [length], [step], step, None)
    return array._getvalue()


def _type_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_type_of(part) for part in value], type(value))
    return types.int64 if isinstance(value, int) else numba.typeof(value)


def call_checked(function: Any, arguments: tuple[Any, ...]) -> int:
    """Run a kernel through numba itself, which turns a bad index into an IndexError."""
    with _no_negative_indices():
        compiled = function.compile(tuple(_type_of(arguments)))
    return int(compiled(*arguments))


def object_code(function: Any, arguments: tuple[Any, ...], machine: Any, symbol: str) -> bytes:
    """Compile `function` for arguments of these types, as `int64 symbol(int64 *words)`."""
    kind = _type_of(arguments)

    def typed(_: Any, words: Any) -> Any:
        return kind(words), lambda c, b, _, values: _unpack(c, b, kind, values[0], count())

    unpack = intrinsic(typed)

    def entry(words: Any) -> Any:
        return function(*unpack(words))

    signature = types.int64(types.CPointer(types.int64))
    with _no_negative_indices():
        compiled = numba.cfunc(signature, _nrt=False, error_model="numpy")(entry)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for defined in module.functions:
        if defined.name == compiled.native_name:
            defined.name = symbol
        elif not defined.is_declaration:
            defined.linkage = "internal"
    # With everything else internal, LLVM sees that nothing raises and drops the calls to Python.
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    needs = [f.name for f in module.functions if f.is_declaration]
    if outside := [name for name in needs if not name.startswith("llvm.")]:
        raise RuntimeError(f"{function.__name__} may raise or allocate: it calls {outside}")
    return cast(bytes, machine.emit_object(module))
