"""Fills in a command's template, and picks metrics out of what it printed."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from hausp_bench.study.miners import PLACEHOLDER, MinerConfig
from hausp_bench.study.points import Point

_PLACES = 20
_COUNTS = ("patterns", "candidates")


def _plain(value: Fraction) -> str:
    """Exact where a decimal can be. Otherwise rounded down, so that a tie still passes."""
    whole, part = divmod(math.floor(value * 10**_PLACES), 10**_PLACES)
    return f"{whole}.{part:0{_PLACES}}".rstrip("0").rstrip(".")


def fill_template(
    miner: MinerConfig, point: Point, source: Path, total_utility: int, output: Path
) -> list[str]:
    """Each value stays inside its word; no shell sees it."""
    values = dict(point.parameters)
    values |= {"input": str(source), "output": str(output), "threads": str(point.threads)}
    if point.xi:
        values |= {
            "xi": _plain(point.xi),
            "xi_percent": _plain(100 * point.xi),
            "min_utility": str(math.ceil(point.xi * total_utility)),
            "min_utility_exact": _plain(point.xi * total_utility),
        }
    return [PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), word) for word in miner.command]


def _number(key: str, text: str) -> float:
    if key == "seconds":
        return float(text[:-2]) / 1000 if text.endswith("ms") else float(text)
    digits = re.sub(r"[,_](?=\d{3}\b)", "", text)
    return int(digits) if key in _COUNTS else float(digits)


def extract_metrics(extract: Mapping[str, str], text: str) -> dict[str, float]:
    """The last match of each expression. Raises ValueError if one is missing or no number."""
    metrics: dict[str, float] = {}
    for key, expression in extract.items():
        found = re.findall(expression, text, re.MULTILINE)
        if not found:
            raise ValueError(f"extract.{key} matches nothing in the output")
        try:
            metrics[key] = _number(key, found[-1].strip())
        except ValueError:
            raise ValueError(f"extract.{key} matches {found[-1]!r:.40}, not a number") from None
        if not 0 <= metrics[key] < math.inf:
            raise ValueError(f"extract.{key} matches {found[-1]!r:.40}, which is out of range")
    return metrics
