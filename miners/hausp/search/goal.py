"""What a search looks for, and the tables by which the kernels decide it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from hausp.database import Arrays
from hausp.kernels.layout import INT64_MAX, Array, Filters, Thresholds

Measure = Literal["average", "total"]

_ROUNDING = 2.0**-50


@dataclass(frozen=True)
class Goal:
    #: The least (average) utility, in the database's scaled units.
    m: Fraction
    filters: Filters

    def cost(self, data: Arrays, measure: Measure) -> Fraction:
        """What one use of an item is charged in a bound. It only rises as the goal tightens.

        Total utility has a cost only with a greatest length L: a pattern of at most L items whose
        utility reaches m has an average of at least m/L.
        """
        if measure == "average":
            return self.m
        longest = self.filters.max_length
        return self.m / max(longest, 1) if longest < data.longest else Fraction(0)

    def tabulate(self, data: Arrays, measure: Measure, lengths: int) -> Thresholds:
        """Utilities are compared with exact integers, and bounds with floors that err low."""
        divisors = range(lengths) if measure == "average" else [1] * lengths
        top, bottom = self.m.as_integer_ratio()
        too_low = [min((top * divisor - 1) // bottom, INT64_MAX) for divisor in divisors]
        too_low[0] = INT64_MAX  # The empty pattern is no pattern.
        # A sum over the sequences errs in proportion to itself. A difference within one sequence
        # errs in proportion to that sequence's utility.
        slack = data.total * (data.longest + 8) * _ROUNDING

        def lowered(floors: Array) -> Array:
            return floors * (1 - (len(data.entries) + 8) * _ROUNDING) - slack

        cost = float(self.cost(data, measure))
        totals = np.full(lengths if measure == "total" else 0, float(self.m))
        return Thresholds(
            too_low=np.array(too_low, np.int64),
            cost=cost,
            floor=lowered(np.arange(lengths) * cost if cost or measure == "average" else totals),
            total_floor=lowered(totals),
            slack=slack,
            filters=self.filters,
        )
