"""A point: one miner, asked one question about one dataset."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hausp.internal import MINERS, PARAMETERS, percent
from hausp_bench.study.fields import Xi

#: Beside parameters and statistics, what can be an axis. `size` is the statistic `sequences`.
DATASET, XI, SIZE, THREADS = "dataset", "xi", "size", "threads"
#: The one parameter that takes a threshold's place.
TOP_K = "top_k"
#: Labels a point whose threshold was given as a utility. Its `xi` is the same threshold.
MIN_UTILITY = "min_utility"
#: What `x: min_utility` becomes where it means the statistic of that name, and no threshold.
LEAST_UTILITY = "least_utility"
#: The built-in miners and options that came after configs of version 2 and runs of format 3. A
#: study may have had its own of these names.
NEWER_MINERS, NEWER_OPTIONS = ("surplus-total",), ("closed", "maximal")


class Question(NamedTuple):
    """Exact miners of one measure answer it alike."""

    dataset: str
    xi: Fraction | None
    #: The parameters that change the answer.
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
    #: The names of its miner and its parameters that are the study's own, though also built in.
    own_names: tuple[str, ...] = ()

    def is_option(self, name: str) -> bool:
        """Whether a parameter of this name is the library's, and so changes the answer."""
        return name in PARAMETERS and name not in self.own_names

    @property
    def has_built_in_miner(self) -> bool:
        return self.miner in MINERS and self.miner not in self.own_names

    def parameter(self, name: str) -> str | None:
        return dict(self.parameters).get(name)

    @property
    def question(self) -> Question:
        asked = tuple(pair for pair in self.parameters if self.is_option(pair[0]))
        return Question(self.dataset, self.xi, asked)

    def asks_like(self, other: Point) -> bool:
        """Whether it has the same question, and the same value of each parameter that both take."""
        values = dict(other.parameters)
        agree = all(values.get(name, value) == value for name, value in self.parameters)
        return agree and self.question == other.question

    @property
    def setting(self) -> str:
        """The threshold and the parameters, for people."""
        shares = [percent(self.xi)] if self.xi and not self.parameter(MIN_UTILITY) else []
        return ", ".join([*shares, *(f"{name} {value}" for name, value in self.parameters)])

    def __str__(self) -> str:
        threads = f" on {self.threads} threads" if self.threads != 1 else ""
        return f"{self.dataset} at {self.setting}, {self.miner}{threads}"


def newer_names(miner: str, parameters: Collection[str]) -> tuple[str, ...]:
    """The names in a point that were free in earlier releases, and are now built in."""
    miners = (name for name in NEWER_MINERS if name == miner)
    return (*miners, *(name for name in NEWER_OPTIONS if name in parameters))
