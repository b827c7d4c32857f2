"""The gate's settings. The command's parser reads them, so this file imports nothing heavy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hausp_bench.study.metrics import PEAK_MIB, SECONDS, Metric


class Tolerances(NamedTuple):
    """What is judged, and how much worse it may get before that is a regression."""

    ratio: float = 1.15
    min_seconds: float = SECONDS.floor
    min_mib: float = PEAK_MIB.floor
    counts_only: bool = False
    #: Metrics to judge beside the usual ones.
    lower_is_better: Sequence[str] = ()
    higher_is_better: Sequence[str] = ()
    #: Two counts of one search agree within 0.2%, so this can be far tighter than `ratio`.
    instructions_ratio: float = 1.005
    #: Whether a comparison is complete without the counts that another toolchain made.
    any_toolchain: bool = False

    @property
    def named(self) -> set[str]:
        return {*self.lower_is_better, *self.higher_is_better}

    def worse(self, metric: Metric) -> int:
        """The sign of a change for the worse."""
        return -1 if metric.name in self.higher_is_better else 1

    def floor(self, metric: Metric) -> float:
        """The largest change that is ignored, whatever its ratio."""
        by_unit = {SECONDS.unit: self.min_seconds, PEAK_MIB.unit: self.min_mib}
        return by_unit.get(metric.unit, metric.floor)
