"""A point: one miner, asked one question about one dataset."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hausp.internal import PARAMETERS, percent
from hausp_bench.study.fields import Xi

#: Beside parameters and statistics, what can be an axis. `size` is the statistic `sequences`.
DATASET, XI, SIZE, THREADS = "dataset", "xi", "size", "threads"
#: The one parameter that takes a threshold's place.
TOP_K = "top_k"
#: Labels a point whose threshold was given as a utility. Its `xi` is the same threshold.
MIN_UTILITY = "min_utility"
#: What `x: min_utility` becomes where it means the statistic of that name, and no threshold.
LEAST_UTILITY = "least_utility"


class Question(NamedTuple):
    """Exact miners of one measure answer it alike."""

    dataset: str
    xi: Fraction | None
    #: Those that change the answer.
    parameters: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Point:
    dataset: str
    miner: str
    #: None for a top-k search.
    xi: Xi | None
    threads: int = 1
    #: Names and values as text, sorted by name. A point has only those that its miner takes.
    parameters: tuple[tuple[str, str], ...] = ()

    def parameter(self, name: str) -> str | None:
        return dict(self.parameters).get(name)

    @property
    def question(self) -> Question:
        asked = tuple(pair for pair in self.parameters if pair[0] in PARAMETERS)
        return Question(self.dataset, self.xi, asked)

    @property
    def setting(self) -> str:
        """The threshold and the parameters, for people."""
        shares = [percent(self.xi)] if self.xi and not self.parameter(MIN_UTILITY) else []
        return ", ".join([*shares, *(f"{name} {value}" for name, value in self.parameters)])

    def __str__(self) -> str:
        threads = f" on {self.threads} threads" if self.threads != 1 else ""
        return f"{self.dataset} at {self.setting}, {self.miner}{threads}"
