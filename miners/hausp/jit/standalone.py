"""Compiles a kernel to object code that runs without numba. This leans on numba's internals."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from typing import Any, cast

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUContext
from numba.cpython import slicing
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from hausp.errors import HauspWarning
from hausp.jit.compiler import compiling, overriding, type_of
from hausp.jit.linker import target_machine


@cache
def _can_drop_wraparound() -> bool:
    """Whether numba still indexes arrays through `slicing.fix_index`. Warns once if not."""
    calls = []

    def spy(_builder: Any, index: Any, _size: Any) -> Any:
        calls.append(index)
        return index

    if hasattr(slicing, "fix_index"):
        with overriding(slicing, fix_index=spy):
            numba.cfunc("int64(int64[::1], int64)", _nrt=False)(lambda array, at: array[at])
    if not calls:
        message = f"numba {numba.__version__} tests every index for a sign, so kernels are slower"
        warnings.warn(message, HauspWarning, stacklevel=1)
    return bool(calls)


@contextmanager
def no_negative_indices() -> Iterator[None]:
    """No kernel counts from an array's end, and testing each index for that costs 7%."""
    with global_compiler_lock:
        hook = {"fix_index": lambda _, index, size: index} if _can_drop_wraparound() else {}
        with overriding(slicing, **hook):
            yield


@contextmanager
def _only_translating() -> Iterator[None]:
    """numba optimises each function with all that it calls, and makes machine code to call it by.

    That is half of its time, and of no use here: the whole kernel is optimised once, at the end.
    """
    with (
        overriding(
            JITCodeLibrary,
            _optimize_final_module=lambda _: None,
            _finalize_final_module=lambda library: setattr(library, "_finalized", True),
        ),
        overriding(CPUContext, get_executable=lambda *_: [].append),  # Any new built-in will do.
    ):
        yield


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


def object_code(module: str, name: str, arguments: tuple[Any, ...], symbol: str) -> bytes:
    """Compile a kernel for arguments of these types, as `int64 symbol(int64 *words)`."""
    kind = type_of(arguments)

    def typed(_: Any, words: Any) -> Any:
        return kind(words), lambda c, b, _, values: _unpack(c, b, kind, values[0], count())

    unpack = intrinsic(typed)

    def entry(words: Any) -> Any:
        return function(*unpack(words))

    signature = types.int64(types.CPointer(types.int64))
    with compiling(module, name) as function, no_negative_indices(), _only_translating():
        compiled = numba.cfunc(signature, _nrt=False, error_model="numpy")(entry)
    code, machine = llvm.parse_assembly(compiled.inspect_llvm()), target_machine()
    code.get_function(compiled.native_name).name = symbol
    for defined in code.functions:
        if defined.name != symbol and not defined.is_declaration:
            defined.linkage = "internal"
    # With everything else internal, LLVM sees that nothing raises. A second round then drops the
    # calls to Python.
    for level in (3, 2):
        passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(level))
        passes.getModulePassManager().run(code, passes)
    needs = [f.name for f in code.functions if f.is_declaration]
    if outside := [need for need in needs if not need.startswith("llvm.")]:
        raise RuntimeError(f"{name} may raise or allocate: it calls {outside}")
    return cast(bytes, machine.emit_object(code))
