"""Thresholds as exact fractions."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from hausp.errors import InputError

Xi = str | float | Fraction | Decimal

_NUMBER = re.compile(r"[+-]?(\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?)", re.ASCII)


def parse_number(text: str) -> Fraction | None:
    """A number or a percentage, exactly; None for anything else."""
    number = text.removesuffix("%").strip()
    if len(number) > 100 or not _NUMBER.fullmatch(number):
        return None
    return Fraction(number) / (100 if text.endswith("%") else 1)


def parse_xi(xi: Xi) -> Fraction:
    """Read `0.012`, `"1.2%"` or `"3/250"`. A float counts by its shortest decimal spelling."""
    text = str(xi).strip()
    if (value := parse_number(text)) is None:
        raise InputError(f"xi {text[:40]!r} is not a threshold; write it like 0.012 or 1.2%")
    if 1 < value <= 100 and not text.endswith("%"):
        raise InputError(f"xi {text} is more than the total utility; did you mean {text}%?")
    if not 0 < value <= 1:
        raise InputError(f"xi must be above 0 and at most 100%, not {text}")
    return value


def parse_min_utility(utility: Xi) -> Fraction:
    """Read an absolute threshold such as `35000`, `38.4` or `"115/3"`."""
    text = str(utility).strip()
    value = parse_number(text)
    if value is not None and text.endswith("%"):
        raise InputError(f"min-utility is an amount; for a share of the total, use --xi {text}")
    if value is None or value <= 0:
        raise InputError(f"min-utility must be a number above 0, such as 38.4, not {text[:40]!r}")
    return value


def spell_xi(xi: Fraction) -> str:
    """A plain decimal where one is exact, else a fraction; `parse_xi` reads either back."""
    decimal = format(Decimal(xi.numerator) / xi.denominator, "f")
    return decimal if Fraction(decimal) == xi else str(xi)


def percent(xi: Fraction | float) -> str:
    """ξ for people to read, such as `1.2%`."""
    return f"{Decimal(f'{float(xi) * 100:.6g}'):f}%"
