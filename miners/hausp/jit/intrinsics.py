"""Instructions that numba has no words for, each with a plain twin that says what it does."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from hausp.jit.compiler import instruction

#: How many bytes `places_of` looks at.
SPAN = 32

_BIT, _BYTE, _INT32, _INT64 = map(ir.IntType, (1, 8, 32, 64))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(array.data, [values[1]])


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), _BYTE.as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


def _word_at(_: Any, text: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _INT64.as_pointer()), align=1)

    return types.int64(text, types.int64), emit


def _places_of(_: Any, text: Any, index: Any, byte: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(_BYTE, SPAN)
        address = builder.bitcast(_address(context, builder, signature, values), kind.as_pointer())
        one = builder.insert_element(kind(None), builder.trunc(values[2], _BYTE), _INT32(0))
        each = builder.shuffle_vector(one, one, ir.VectorType(_INT32, SPAN)(None))
        equal = builder.icmp_unsigned("==", builder.load(address, align=1), each)
        return builder.zext(builder.bitcast(equal, ir.IntType(SPAN)), _INT64)

    return types.int64(text, types.int64, types.int64), emit


def _trailing_zeros(_: Any, word: Any) -> Any:
    return word(word), lambda _c, builder, _s, values: builder.cttz(values[0], _BIT(0))


@instruction(_prefetch)
def prefetch(array: NDArray[Any], index: int) -> None:
    """Start loading `array[index]` into the cache. It is only a hint, so any index is safe."""


@instruction(_word_at)
def word_at(text: NDArray[Any], index: int) -> int:
    """Eight bytes of `text` as a little-endian word. The caller makes sure that they are there."""
    word = 0
    for k in range(8):
        word |= text[index + k] << 8 * k
    return word


@instruction(_places_of)
def places_of(text: NDArray[Any], index: int, byte: int) -> int:
    """Bit k says whether `text[index + k]` is `byte`. The caller makes sure that they are there."""
    places = 0
    for k in range(SPAN):
        places |= int(text[index + k] == byte) << k
    return places


@instruction(_trailing_zeros)
def trailing_zeros(word: int) -> int:
    count = 0
    while count < 64 and not word >> count & 1:
        count += 1
    return count
