"""Reads a column as exact decimal numbers, however they are spelt."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hausp.database import TOO_LARGE, TOO_MANY_DECIMALS
from hausp.errors import InputError
from hausp.inputs.noise import FLOAT_DIGITS, LONG, is_float_spelling, is_long, without_noise
from hausp.kernels.layout import INT64_MAX, MAX_DECIMALS, Array
from hausp.logs.shapes import Shape, narrowed, shapes
from hausp.logs.tables import Column


def _largest(whole: Array) -> int:
    return max(int(whole.max(initial=0)), -int(whole.min(initial=0)))


_LONGEST = 120
_CURRENCY_WORDS = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY "
    "KES KRW KZT LKR MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RMB RON RSD RUB SAR SEK SGD THB "
    "TRY TWD UAH USD VND ZAR Fr Ft Kč R RM Rp Rs TL kr Kr lei zł грн \u0440\u0443\u0431 円 元 원"
)
#: A sign, perhaps after its country's letters, or a word. Any word would let `5 MIO` pass as 5.
_CURRENCY = re.compile(
    rf"[A-Z]{{0,3}}[$£¥฿\u20a0-\u20c0￥]|(?:{'|'.join(_CURRENCY_WORDS.split())})(?![^\W\d])\.?"
)


def _product(first: Array, second: Array) -> Array:
    """Never overflows: past 64 bits, the result holds Python's integers."""
    if object not in (first.dtype, second.dtype) and (
        _largest(first) * _largest(second) <= INT64_MAX
        or np.abs(first * 1.0 * second).max() < 2**62
    ):
        return np.asarray(first * second)
    return narrowed(first.astype(object) * second)


def exact_sum(whole: Array) -> int:
    if whole.dtype != object and _largest(whole) * len(whole) > INT64_MAX:
        return (int((whole >> 32).sum()) << 32) + int((whole & 0xFFFFFFFF).sum())
    return int(whole.sum())


class Decimals(NamedTuple):
    """Number k is `whole[k] / 10 ** places`."""

    whole: Array
    places: int

    @classmethod
    def aligned(cls, digits: Array, places: Array) -> Decimals:
        """The numbers `digits[k] / 10 ** places[k]`."""
        most = int(places.max(initial=0, where=digits != 0))
        shifts = np.where(digits != 0, most - places, 0)
        if not shifts.any():
            return cls(digits, most).shortest()
        powers = narrowed(np.array([10**n for n in range(shifts.max() + 1)], object))
        return cls(_product(digits, powers[shifts]), most).shortest()

    def take(self, which: Array) -> Decimals:
        return Decimals(self.whole[which], self.places)

    def times(self, other: Decimals) -> Decimals:
        return Decimals(_product(self.whole, other.whole), self.places + other.places)

    def shortest(self) -> Decimals:
        """Without the last places where all have a zero."""
        whole, places = self
        while places and not (whole[:1000] % 10).any() and not (whole % 10).any():
            whole, places = whole // 10, places - 1
        return Decimals(narrowed(whole), places)

    def rounded(self, places: int) -> Decimals:
        unit = 10 ** (self.places - places)
        return Decimals(
            narrowed((self.whole.astype(object) + unit // 2) // unit), places
        ).shortest()

    def fit(self) -> bool:
        """Whether they can be the utilities of a database."""
        return self.places <= MAX_DECIMALS and exact_sum(self.whole) <= INT64_MAX

    def why_unfit(self) -> str:
        return TOO_MANY_DECIMALS if self.places > MAX_DECIMALS else TOO_LARGE

    def total(self) -> Decimal:
        whole, places = Decimals(np.array([exact_sum(self.whole)], object), self.places).shortest()
        return Decimal(f"{whole[0]}e-{places}")


def _pattern(mark: str) -> re.Pattern[str]:
    group = "[, '\u2019]" if mark == "." else "[. '\u2019]"
    currency = rf"(?:\s*(?:{_CURRENCY.pattern})\s*)?+"
    return re.compile(
        rf"(?P<before>{currency}[-+(]?{currency})(?=\{mark}?0)"
        rf"(?P<digits>(?:(?P<lead>0)0{{0,2}}(?:{group}0{{2,3}})*{group}000|0*)"
        rf"(?:\{mark}(?P<decimals>0*))?)(?:[eE](?P<exponent>[+-]?0{{1,3}}))?"
        rf"(?P<after>{currency}[-)]?{currency})"
    )


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}
#: What stands around a number. Accountants write a loss as (5) or 5-.
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}


class Numbers(NamedTuple):
    """One for each value of a column; 0 for a missing one."""

    exact: Decimals
    #: Which have all the digits of a float, as a third has. They may be rounded if need be.
    endless: Array


@lru_cache(maxsize=2**12)
def _match(shape: str, mark: str) -> tuple[re.Match[str], int] | None:
    """The parts of a number of that shape, and its sign."""
    found = _PATTERNS[mark].fullmatch(shape) if len(shape) <= _LONGEST else None
    sign = found and _SIGNS.get(re.sub(r"[^-+()]", "", found["before"] + found["after"]))
    return (found, sign) if found and sign else None


def _readable(shape: Shape, mark: str) -> Array:
    """Which values are numbers with that decimal mark. Thousands do not begin with a zero."""
    match = _match(shape.text, mark)
    if match and match[0]["lead"]:
        return np.asarray(shape.number(match[0].span("lead")) != 0)
    return np.full(len(shape.values), bool(match))


def number_examples(column: Column, wanted: Array) -> list[int]:
    """A value of each shape, if all are plain numbers; else none."""
    examples = []
    for shape in shapes(column._replace(threads=1), wanted):
        if _CURRENCY.search(shape.text) or not (_match(shape.text, ".") or _match(shape.text, ",")):
            return []
        examples.append(int(shape.values[0]))
    return examples


def _shown_mark(column: Column, wanted: Array | None) -> tuple[str | None, int | None]:
    """The decimal mark that some value shows; or else a value that leaves it open, as 1.234."""
    unclear = None
    for shape in shapes(column._replace(threads=1), wanted):
        point, comma = _readable(shape, "."), _readable(shape, ",")
        if (point != comma).any():
            return "." if point[(point != comma).argmax()] else ",", None
        if unclear is None and point.any() and re.search("0[.,]0", shape.text):
            unclear = shape.values[0]
    return None, unclear


def _decimal_mark(column: Column, wanted: Array | None, beside: Iterable[Column]) -> str:
    """The mark that the column shows, or else those `beside` it. Else the user may have to say."""
    mark, unclear = _shown_mark(column, wanted)
    if unclear is None:
        return mark or "."
    for other in beside:
        if other is not column and not other.typed and (mark := _shown_mark(other, None)[0]):
            return mark
    text = column.text(unclear)
    if re.search(r"\d\.\d", text) and column.origin.has_points:
        return "."
    cause = f"{text!r} may have a decimal mark or a thousands separator"
    raise column.error(unclear, f"{cause}; say which mark is decimal with --decimal . or ,")


def _no_number(column: Column, value: int, mark: str) -> InputError:
    text = column.text(value)
    kind = "finite" if re.fullmatch(r"(?i)[+-]?inf(inity)?", text) else "a number"
    if re.fullmatch(r"[-\d.,]*\d[\d.,]*", text):
        kind += f" with the decimal mark {mark!r}; --decimal says which it is"
    elif kind != "finite" and not re.search(r"\d", text):
        kind += "; if it stands for no value, name it with --missing"
    return column.error(value, f"the {column.role} {text!r:.40} is not {kind}")


def _read(
    column: Column, mark: str | None, wanted: Array | None, beside: Iterable[Column] = ()
) -> tuple[Array, Array]:
    """Each value's digits, and how many of them are decimals."""
    mark = "." if column.typed else mark or _decimal_mark(column, wanted, beside)
    currencies: dict[str, int] = {}
    digits, places = np.zeros(len(column.values), np.int64), np.zeros(len(column.values), np.int16)
    for shape in shapes(column, wanted):
        match, readable = _match(shape.text, mark), _readable(shape, mark)
        if not match or not readable.all():
            raise _no_number(column, shape.values[readable.argmin()], mark)
        found, sign = match
        if currency := " ".join(_CURRENCY.findall(shape.text)):
            currencies.setdefault(currency.rstrip("."), shape.values[0])
        number, exponent = shape.number(found.span("digits")), shape.number(found.span("exponent"))
        digits = digits.astype(np.result_type(digits, number), copy=False)
        digits[shape.values] = sign * number
        exponent *= -1 if "-" in (found["exponent"] or "") else 1
        places[shape.values] = len(found["decimals"] or "") - exponent
    if len(currencies) > 1:
        one, other, *_ = currencies.values()
        cause = f"{column.text(one)!r} and {column.text(other)!r} are in different currencies"
        raise column.error(other, f"{cause}; convert them to one")
    return digits, places


def _strip_zeros(digits: Array, places: Array, which: Array) -> None:
    while len(which := which[(digits[which] % 10 == 0) & (places[which] > 0)]):
        digits[which] //= 10
        places[which] -= 1


def _drop_noise(digits: Array, places: Array) -> Array:
    """Shorten the numbers that a float has spoilt. Returns which others come from floats."""
    _strip_zeros(digits, places, np.flatnonzero(is_long(digits, places)))
    long = is_long(digits, places)
    for k in np.flatnonzero(long & (np.abs(digits) >= 10**FLOAT_DIGITS)):
        long[k] = is_float_spelling(Decimal(f"{digits[k]}e-{places[k]}"))
    if long.any():
        which = np.flatnonzero(long)
        values = digits.astype(float) / 10.0 ** places.clip(-100, 300)
        short = without_noise(values[which], np.abs(values).max())
        which, short = which[~np.isnan(short)], short[~np.isnan(short)]
        places[which] = LONG - 2 - np.floor(np.log10(np.maximum(np.abs(short), 1)))
        digits[which] = np.rint(short * 10.0 ** places[which]).astype(np.int64)
        _strip_zeros(digits, places, which)
        long[which] = False
    # Beside such floats, one that is a few digits shorter is so by chance.
    nearly = (places > 9) | (places > 4) & (np.abs(digits) >= 10**9)
    if (long & (np.abs(digits) >= 10**9)).any():
        return np.asarray(long | nearly)
    return np.zeros_like(long)


def read_amounts(column: Column, mark: str | None, beside: Iterable[Column] = ()) -> Numbers:
    """`beside` are the table's other columns of amounts."""
    digits, places = _read(column, mark, None, beside)
    endless = _drop_noise(digits, places)
    return Numbers(Decimals.aligned(narrowed(digits), places), endless)


def read_exactly(column: Column, mark: str | None, wanted: Array) -> Decimals:
    """With every digit: what is noise in a price is a microsecond in a time."""
    return Decimals.aligned(*_read(column, mark, wanted))
