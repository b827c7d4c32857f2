"""How closely a miner follows the pace: its time goes as the pace to the power of minus this.

A busy neighbour slows a miner by 0.8 to 1.5 times as much as it slows the pacer. What a plain
correction leaves over lasts as long as the neighbour does, which may be all of a short study. So no
scatter between passes shows it, and it is estimated from the runs themselves.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

#: How far from 1 an exponent is taken to be, as a standard deviation, before any run is seen.
_USUAL_SPREAD = 0.2
#: However many runs there are. A miner's points differ, and so do the neighbours.
_LEAST_ERROR = 0.08


class PaceExponent(NamedTuple):
    value: float = 1
    error: float = 0


def fit_exponent(points: Iterable[Sequence[tuple[float, float]]]) -> PaceExponent:
    """Of one miner. Each point has the logarithms of its runs' paces and of their raw times.

    It is a regression within points, drawn towards 1 as far as the runs leave it in doubt.
    """
    paces, left_over, freedom = [], [], -1
    for runs in filter(None, points):
        mean_pace, mean_time = map(statistics.fmean, zip(*runs, strict=True))
        paces += [pace - mean_pace for pace, _ in runs]
        left_over += [time - mean_time + pace - mean_pace for pace, time in runs]
        freedom += len(runs) - 1
    squares = math.fsum(pace**2 for pace in paces)
    if freedom < 1 or squares < 1e-12:
        return PaceExponent(1, _USUAL_SPREAD)
    products = math.fsum(x * y for x, y in zip(paces, left_over, strict=True))
    noise = max(0, math.fsum(y**2 for y in left_over) - products**2 / squares) / freedom
    weight = squares + noise / _USUAL_SPREAD**2
    return PaceExponent(1 - products / weight, math.hypot(math.sqrt(noise / weight), _LEAST_ERROR))
