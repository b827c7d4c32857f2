"""Instructions that numba has no words for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from hausp.kernels.layout import Array

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(array.data, [values[1]])


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


def _word_at(_: Any, text: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _INT64.as_pointer()), align=1)

    return types.int64(text, types.int64), emit


def _trailing_zeros(_: Any, word: Any) -> Any:
    return word(word), lambda _c, builder, _s, values: builder.cttz(values[0], cgutils.false_bit)


#: Start loading `array[index]` into the cache. It is only a hint, so any index is safe.
prefetch = cast(Callable[[Array, int], None], intrinsic(_prefetch))
#: Eight bytes of `text` as a little-endian word. The caller makes sure that they are there.
word_at = cast(Callable[[Array, int], int], intrinsic(_word_at))
trailing_zeros = cast(Callable[[int], int], intrinsic(_trailing_zeros))
