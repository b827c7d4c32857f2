"""The two steps of `surplus` that take vector instructions, each with its plain twin.

LLVM vectorises loops, but not the fields of a record, and it ends a vector loop with a scalar one.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types

from hausp.jit.compiler import instruction
from hausp.kernels.layout import Array, Record
from hausp.kernels.surplus.layout import RUN

_INT32, _INT64, _DOUBLES = ir.IntType(32), ir.IntType(64), ir.VectorType(ir.DoubleType(), 4)


def _lanes(*numbers: int) -> Any:
    return ir.Constant(ir.VectorType(_INT32, len(numbers)), list(numbers))


def _list_run(_: Any, places: Any, at: Any, position: Any, end: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, at, *fields = values
        place = _lanes(0, 0)
        for lane, field in enumerate(fields):
            place = builder.insert_element(place, builder.trunc(field, _INT32), _INT32(lane))
        run = builder.shuffle_vector(place, place, _lanes(*[0, 1] * RUN))
        run = builder.add(run, _lanes(*(step for k in range(RUN) for step in (k, 0))))
        address = builder.gep(context.make_array(places)(context, builder, array).data, [at])
        builder.store(run, builder.bitcast(address, run.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(places, types.int64, types.int64, types.int64), emit


def _add_entry(_: Any, tally: Any, entry: Any, stretch: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def four(argument: int, field: str) -> Any:
            """The address of a record's four fields from `field` on, as a vector."""
            record = signature.args[argument]
            kind = ir.VectorType(context.get_value_type(record.typeof(field)), 4)
            start = builder.bitcast(values[argument], ir.IntType(8).as_pointer())
            address = builder.gep(start, [_INT64(record.offset(field))])
            return builder.bitcast(address, kind.as_pointer())

        sums, parts = four(0, "total"), builder.load(four(1, "utility"), align=4)
        parts = builder.sitofp(builder.shuffle_vector(parts, parts, _lanes(0, 1, 2, 2)), _DOUBLES)
        parts = builder.fmul(parts, builder.load(four(2, "one"), align=8), flags=["contract"])
        total = builder.fadd(builder.load(sums, align=8), parts, flags=["contract"])
        builder.store(total, sums, align=8)
        return context.get_dummy_value()

    return types.none(tally, entry, stretch), emit


@instruction(_list_run)
def list_run(places: Array, at: int, position: int, end: int) -> None:
    """Write the places of `RUN` entries in a row, which all follow `end`."""
    for k in range(RUN):
        places[at + k].position, places[at + k].end = position + k, end


@instruction(_add_entry)
def add_entry(tally: Record, entry: Record, stretch: Record) -> None:
    tally.total += entry.utility * stretch.one
    tally.best += entry.rise * stretch.also_one
    tally.base += entry.is_last * stretch.base
    tally.reach += entry.is_last * stretch.reach
