"""Fills in a command's template, and picks metrics out of what it printed."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from hausp_bench.study.metrics import SECONDS, metric_named
from hausp_bench.study.miners import PLACEHOLDER, MinerConfig
from hausp_bench.study.points import Point

_PLACES = 20
_SHELL_SIGN = re.compile(r"(\d?[<>]|&>)[^\s=]*|\|[|&]?|&&")


def _plain(value: Fraction) -> str:
    """Exact where a decimal can be. Otherwise rounded down, so that a tie still passes."""
    whole, part = divmod(math.floor(value * 10**_PLACES), 10**_PLACES)
    return f"{whole}.{part:0{_PLACES}}".rstrip("0").rstrip(".")


def fill_template(
    miner: MinerConfig,
    point: Point,
    parameters: Mapping[str, str],
    source: Path,
    total_utility: int,
    output: Path,
) -> list[str]:
    """Each value stays inside its word; no shell sees it."""
    values = dict(parameters)
    values |= {"input": str(source), "output": str(output), "threads": str(point.threads)}
    if point.xi:
        values |= {
            "xi": _plain(point.xi),
            "xi_percent": _plain(100 * point.xi),
            "min_utility": str(math.ceil(point.xi * total_utility)),
            "min_utility_exact": _plain(point.xi * total_utility),
        }
    return [PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), word) for word in miner.command]


def shell_warning(miner: MinerConfig) -> str:
    """For a command that seems to be meant for a shell."""
    signs = [word for word in miner.command if _SHELL_SIGN.fullmatch(word)]
    if not signs:
        return ""
    return (
        f"no shell reads the command, so the program gets {signs[0]!r} as an argument; "
        "for a pipe or a redirection, use sh -c"
    )


def plain_number(text: str) -> str:
    """Without separators of thousands, and with a decimal point for a decimal comma.

    A single comma before three digits, as in 41,250, is taken to separate thousands.
    """
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        return text.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+,\d+|[1-9]\d{0,2}(\.\d{3}){2,}", text):
        text = text.replace(".", "")
    return re.sub(r"(?<=\d)[_'\s](?=\d{3})", "", text).replace(",", ".")


def _read_metric(name: str, text: str, most_seconds: float) -> tuple[float, str]:
    """The metric's value, and a warning if it could have been read otherwise. Raises ValueError."""
    is_time, is_count = name == SECONDS.name, metric_named(name).is_count
    digits = text.removesuffix("ms").strip() if is_time else text
    per_second = 1000 if digits != text else 1
    value = float(plain_number(digits))
    # As a count, 5.000 could be either of two whole numbers.
    if is_count and (not value.is_integer() or re.fullmatch(r"[1-9]\d{0,2}\.000", digits)):
        raise ValueError
    if is_count or not re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        return value / per_second, ""
    if is_time and value / per_second > most_seconds:
        return value / 1000 / per_second, ""
    warning = f"extract.{name} has a comma, as in {digits}, which is read as {value:.0f}"
    return value / per_second, warning


def extract_metrics(
    extract: Mapping[str, str], text: str, most_seconds: float
) -> tuple[dict[str, float], list[str]]:
    """The last match of each expression, and warnings. `most_seconds` is what it can have taken.

    Raises ValueError if a match is missing or no number.
    """
    metrics, warnings = {}, []
    for name, expression in extract.items():
        found = re.findall(expression, text, re.MULTILINE)
        if not found:
            raise ValueError(f"extract.{name} matches nothing in the output")
        try:
            metrics[name], warning = _read_metric(name, found[-1].strip(), most_seconds)
        except ValueError:
            raise ValueError(f"extract.{name} matches {found[-1]!r:.40}, not a number") from None
        if not 0 <= metrics[name] < math.inf:
            raise ValueError(f"extract.{name} matches {found[-1]!r:.40}, which is out of range")
        if warning:
            warnings.append(warning)
    return metrics, warnings
