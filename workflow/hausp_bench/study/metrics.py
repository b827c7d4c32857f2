"""The table of metrics: the quantities that a run reports.

Runs, statistics, figures, tables and the gate all read it. To add a metric, add its entry here and
report it where it is collected.
"""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hausp import InputError

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
}
_LONGEST_FORMULA = 200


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

#: Not in the table, so that the name stays free in a study that does not count instructions.
INSTRUCTIONS = Metric("instructions", "Instructions", decimals=0)
#: A miner whose two counts are further apart than this has no count that can be judged.
COUNTS_AGREE = 0.002

#: What any miner may report. A config's `extract` and `metrics` add others.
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
        Metric("mean_pattern_length", "Mean pattern length", exact=True, decimals=2),
        _COUNT("max_pattern_length", "Longest pattern"),
    )
}


def metric_named(name: str) -> Metric:
    """Any name will do: of a metric that is not in the table, nothing more is assumed."""
    return METRICS.get(name) or Metric(name, label=name)


@dataclass(frozen=True)
class Formula:
    """A derived metric: arithmetic on other metrics. It is parsed, and never run as code."""

    text: str
    tree: ast.expr = field(compare=False, repr=False)

    @classmethod
    def parse(cls, given: object) -> Formula:
        text = " ".join(str(given).split())
        if len(text) > _LONGEST_FORMULA:
            raise InputError(f"is over {_LONGEST_FORMULA} characters long; name a part of it")
        try:
            tree = ast.parse(text, mode="eval").body
        except (SyntaxError, ValueError):
            tree = None
        if not isinstance(given, str) or tree is None or not _is_arithmetic(tree):
            raise InputError(
                f"must be made of metrics, numbers, + - * / and parentheses, not {text!r:.60}"
            )
        return cls(text, tree)

    def __str__(self) -> str:
        return self.text

    @property
    def inputs(self) -> list[str]:
        return [node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name)]

    def evaluate(self, value_of: Callable[[str], float | None]) -> float | None:
        """None if an input is, or if it divides by 0."""

        def value(node: ast.expr) -> Any:
            if isinstance(node, ast.BinOp):
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
            if isinstance(node, ast.UnaryOp):
                return _OPERATORS[type(node.op)](value(node.operand))
            found = value_of(node.id) if isinstance(node, ast.Name) else ast.literal_eval(node)
            return math.nan if found is None else float(found)

        try:
            result: float = value(self.tree)
        except ZeroDivisionError:
            return None
        return result if math.isfinite(result) else None


def _is_arithmetic(tree: ast.expr) -> bool:
    return all(
        type(node.value) in (int, float)
        if isinstance(node, ast.Constant)
        else isinstance(node, (ast.BinOp, ast.UnaryOp, ast.Name, ast.Load, *_OPERATORS))
        for node in ast.walk(tree)
    )
