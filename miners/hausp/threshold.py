"""The threshold ξ as an exact fraction."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from hausp.errors import InputError

Xi = str | float | Fraction | Decimal

_NUMBER = re.compile(r"[+-]?(\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?)", re.ASCII)


def parse_xi(xi: Xi) -> Fraction:
    """Read `0.012`, `"1.2%"` or `"3/250"`. A float counts by its shortest decimal spelling."""
    text = str(xi).strip()
    number = text.removesuffix("%").strip()
    if len(number) > 100 or not _NUMBER.fullmatch(number):
        raise InputError(f"xi {text[:40]!r} is not a threshold; write it like 0.012 or 1.2%")
    value = Fraction(number) / (100 if text.endswith("%") else 1)
    if 1 < value <= 100 and not text.endswith("%"):
        raise InputError(f"xi {text} is more than the total utility; did you mean {text}%?")
    if not 0 < value <= 1:
        raise InputError(f"xi must be above 0 and at most 100%, not {text}")
    return value


def spell_xi(xi: Fraction) -> str:
    """A plain decimal where one is exact, else a fraction; `parse_xi` reads either back."""
    decimal = format(Decimal(xi.numerator) / xi.denominator, "f")
    return decimal if Fraction(decimal) == xi else str(xi)


def percent(xi: Fraction | float) -> str:
    """ξ for people to read, such as `1.2%`."""
    return f"{Decimal(f'{float(xi) * 100:.6g}'):f}%"
