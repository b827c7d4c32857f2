"""What a search looks for, and the tables by which the kernels decide it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from hausp.database import Arrays
from hausp.kernels.layout import INT64_MAX, Filters, Thresholds

Measure = Literal["average", "total"]

_ROUNDING = 2.0**-50


@dataclass(frozen=True)
class Goal:
    #: The least (average) utility, in the database's scaled units.
    m: Fraction
    filters: Filters

    def tabulate(self, data: Arrays, measure: Measure, lengths: int) -> Thresholds:
        """Utilities are compared with exact integers, and bounds with floors that err low."""
        charged = range(lengths) if measure == "average" else [1] * lengths
        top, bottom = self.m.as_integer_ratio()
        too_low = [min((top * length - 1) // bottom, INT64_MAX) for length in charged]
        too_low[0] = INT64_MAX  # The empty pattern is no pattern.
        # A sum over the sequences errs in proportion to itself. A difference within one sequence
        # errs in proportion to that sequence's utility.
        slack = data.total * (data.longest + 8) * _ROUNDING
        m = float(self.m)
        floor = np.array(charged) * m * (1 - (len(data.entries) + 8) * _ROUNDING) - slack
        return Thresholds(np.array(too_low, np.int64), floor, m, slack, self.filters)
