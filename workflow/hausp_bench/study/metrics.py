"""The table of metrics: the quantities that a run reports.

Runs, statistics, figures, tables and the gate all read it. To add a metric, add its entry here and
report it where it is collected.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Metric:
    #: In the config, and as a column of `runs.csv`.
    name: str
    label: str
    unit: str = ""
    #: Whether the code and the data decide it, so that every run has the same value.
    exact: bool = False
    #: The least value that can be told from 0. With one, a metric is averaged by its logarithm
    #: even where a run reports 0.
    resolution: float = 0
    #: In tables. A count has none, and an unknown quantity is given to some significant digits.
    decimals: int | None = None
    #: Whether it is a time, which grows as the core slows down and which the pace corrects.
    paced: bool = False
    #: What the gate calls a rise. Without it, the gate does not judge the metric.
    regression: str = ""
    #: The gate ignores a rise of a noisy metric that is no larger than this.
    floor: float = 0

    @property
    def heading(self) -> str:
        """For an axis or a column."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_count(self) -> bool:
        return self.decimals == 0


_TIME = partial(Metric, unit="s", resolution=1e-4, decimals=4, paced=True, floor=0.005)
_SIZE = partial(Metric, unit="MiB", resolution=0.1, decimals=1, floor=2.0)
_COUNT = partial(Metric, exact=True, decimals=0)

SECONDS = _TIME("seconds", "Runtime", regression="slower")
PEAK_MIB = _SIZE("peak_mib", "Peak memory", regression="more memory")
CANDIDATES = _COUNT("candidates", "Candidates", regression="more candidates")
PATTERNS = _COUNT("patterns", "Patterns")

#: What any miner may report. A config's `extract` adds others.
METRICS = {
    metric.name: metric
    for metric in (
        SECONDS,
        PEAK_MIB,
        CANDIDATES,
        PATTERNS,
        _TIME("read_seconds", "Reading"),
        _TIME("mine_seconds", "Mining"),
        _TIME("cpu_seconds", "CPU time"),
    )
}


def metric_named(name: str) -> Metric:
    """Any name will do: of a metric that is not in the table, nothing more is assumed."""
    return METRICS.get(name) or Metric(name, label=name)
