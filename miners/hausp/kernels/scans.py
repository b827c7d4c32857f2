"""The small steps that all miners' passes over a projection share.

Their inner loops select rather than branch wherever the outcome depends on the data.
"""

import numpy as np

from hausp.jit.compiler import inline, kernel
from hausp.kernels.layout import Array

_FACTORS, _MASKS = np.array([0.0, 1.0]), np.array([0, -1])


@inline
def next_sequence(ends: Array, first: int, last: int) -> int:
    """The first instance end after `first` that is in another sequence."""
    stop = ends[first].stop
    first += 1
    while first < last and ends[first].stop == stop:
        first += 1
    return first


@inline
def larger(a: float, b: float) -> float:
    """`max` in one instruction, as it need not care for NaN."""
    return a if a > b else b


@inline
def only_if(value: float, condition: bool) -> float:
    """`value` or 0. LLVM would make a branch of any plainer way to say so."""
    return float(value * _FACTORS[int(condition)])


@inline
def int_if(value: int, condition: bool) -> int:
    """`only_if` for integers."""
    return int(value & _MASKS[int(condition)])


@kernel
def sort(values: Array, start: int, stop: int) -> None:
    """Shell sort in place; numba's own sort allocates."""
    gap = 1
    while gap * 4 < stop - start:
        gap = gap * 9 // 4 + 2
    while gap:
        for k in range(start + gap, stop):
            value, hole = values[k], k
            while hole - gap >= start and values[hole - gap] > value:
                values[hole] = values[hole - gap]
                hole -= gap
            values[hole] = value
        gap = max(1, gap * 4 // 9) if gap > 1 else 0
