"""Works out each row's utility, and accounts for the rows that are left out."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from hausp.database import Item
from hausp.inputs.options import ReadOptions, ReadWarnings
from hausp.kernels.layout import Array
from hausp.logs.numbers import Decimals, Numbers, exact_sum, read_amounts
from hausp.logs.ordering import chosen
from hausp.logs.prices import Prices
from hausp.logs.tables import Column, Origin

_FACTORS = ("utility", "quantity", "price")
#: What a float that does not end, such as a third, is rounded to if the total would not fit.
_ROUNDED_DECIMALS = 9


def _net(accounts: Array, times: Array, units: Array) -> Array:
    """What is left of each row's `units`, where a negative number is a return.

    A return is taken off the latest purchases in its account (one item in one sequence) that are
    not after it. What they do not cover stays with the return.
    """
    rows = np.flatnonzero(np.isin(accounts, accounts[units < 0]))
    rows = rows[np.lexsort((units[rows] < 0, times[rows], accounts[rows]))]
    left, owners = units[rows].tolist(), accounts[rows].tolist()
    bought: list[int] = []
    for k, owner in enumerate(owners):
        if bought and owners[bought[-1]] != owner:
            bought.clear()
        if left[k] > 0:
            bought.append(k)
        while left[k] < 0 and bought:
            taken = min(-left[k], left[bought[-1]])
            left[k] += taken
            left[bought[-1]] -= taken
            if not left[bought[-1]]:
                bought.pop()
    units = units.copy()
    units[rows] = left
    return units


class _Factor(NamedTuple):
    role: str
    #: Row k has the amount `codes[k]`.
    amounts: Decimals
    codes: Array


class RowUtilities:
    """A row's utility is the product of the factors. The first is what a return takes back."""

    def __init__(self, origin: Origin, options: ReadOptions, warnings: ReadWarnings) -> None:
        self.origin, self.options, self.warnings = origin, options, warnings
        self.factors: list[_Factor] = []
        self.endless = np.zeros(len(origin.lines), bool)
        #: The rows that are still in.
        self.kept = np.ones(len(origin.lines), bool)

    def _multiply(self, role: str, numbers: Numbers, codes: Array) -> None:
        self.factors.append(_Factor(role, numbers.exact, codes))
        if numbers.endless.any():
            self.endless |= numbers.endless[codes]

    def add_columns(self, columns: dict[str, Column]) -> None:
        amounts = [columns[role] for role in _FACTORS if role in columns]
        for column in amounts:
            numbers = read_amounts(column, self.options.get("decimal"), amounts)
            self._multiply(column.role, numbers, column.codes)

    def add_prices(self, prices: Prices, items: Array, names: list[Item], needed: Array) -> None:
        """`items` has each row's place in `names`, or -1. The rows `needed` must have a price."""
        positions = np.append(prices.positions(names), -1)[items]
        if (unpriced := needed & (positions < 0)).any():
            name = names[items[unpriced.argmax()]]
            raise self.origin.error(unpriced, f"{name!r} has no price in {prices.source}")
        (whole, places), endless = prices.numbers  # The position -1 gets the price 0.
        padded = Numbers(Decimals(np.append(whole, 0), places), np.append(endless, False))
        self._multiply("price", padded, positions)

    def _utilities(self, rows: Array) -> Decimals:
        amounts = [factor.amounts.take(chosen(factor.codes, rows)) for factor in self.factors]
        return reduce(Decimals.times, amounts or [Decimals(np.ones(rows.sum(), np.int64), 0)])

    def _leave_out(self, rows: Array, cause: str, what: str, advice: str = "") -> None:
        """`cause` is said of the first row in a refusal, and `what` of all in a warning."""
        if "strict" in self.options:
            raise self.origin.error(rows, cause + advice)
        self.kept &= ~rows
        if not self.kept.any():
            raise self.origin.error(rows, f"{cause}, and no row would be left{advice}")
        count = int(rows.sum())
        utilities = self._utilities(rows)
        total = (utilities.rounded(2) if self.endless[rows].any() else utilities).total()
        some = "1 row" if count == 1 else f"{count:,} rows"
        where = f"{'at' if count == 1 else 'first at'} {self.origin.place(rows)}"
        self.warnings.remark(f"left out {some} with {what} (utility {total:,f}, {where}){advice}")

    def leave_out_missing(self, missing: dict[str, Array], columns: dict[str, Column]) -> None:
        """`missing` has, for each role with any, the rows that lack it."""
        if missing:
            rows = reduce(np.logical_or, missing.values())
            first = next(role for role in missing if missing[role][rows.argmax()])
            names = " or ".join(repr(columns[role].header) for role in missing)
            words = sorted({word for role in missing for word in columns[role].missing_words})
            advice = ""
            if words and "missing" not in self.options:
                advice = f"; if {' or '.join(map(repr, words))} is a real name, give --missing ''"
            self._leave_out(rows, f"the {first} is missing", f"a missing {names}", advice)

    def leave_out_negative(self) -> None:
        """With `--returns net`, the negative units wait for `net_returns`."""
        factors = self.factors[1:] if self.options.get("returns") == "net" else self.factors
        signs = {
            role: self.kept & (amounts.whole < 0)[codes]
            for role, amounts, codes in factors
            if amounts.whole.min() < 0
        }
        signs = {role: rows for role, rows in signs.items() if rows.any()}
        if signs:
            rows = reduce(np.logical_or, signs.values())
            first = next(role for role in signs if signs[role][rows.argmax()])
            cause = f"the {first} is negative, for which the miners' bounds do not hold"
            nettable = self.factors[0].role in signs and self.factors[0].role != "price"
            advice = ""
            if nettable and "returns" not in self.options:
                advice = "; --returns net takes returns off their purchases"
            count, size = int(rows.sum()), int(self.kept.sum())
            if 2 * count > size:  # Then the sign marks the sales, as in a bank's statement.
                most = f"{count:,} of the {size:,} rows would be left out"
                raise self.origin.error(rows, f"{cause}, and {most}{advice}")
            self._leave_out(rows, cause, f"a negative {' or '.join(signs)}", advice)

    def net_returns(self, accounts: Array, times: Array) -> None:
        """The arguments have a key for each row that is kept."""
        role, amounts, codes = self.factors[0]
        units = amounts.whole[codes]
        self.factors[0] = _Factor(role, amounts._replace(whole=units), np.arange(len(units)))
        whole_rows, before = self.kept.copy(), units[self.kept]
        units[self.kept] = after = _net(accounts, times, before)
        self.kept[self.kept] = (after != 0) | (before == 0)
        if (uncovered := self.kept & (units < 0)).any():
            what = "a return that no earlier purchase covers"
            self._leave_out(uncovered, f"this is {what}", what)
        if not self.kept.any():
            raise self.origin.error(whole_rows, "this purchase and all the others were returned")

    def finish(self) -> tuple[Decimals, int]:
        """The utilities of the rows that are kept, and the sum of their whole numbers."""
        exact = self._utilities(self.kept).shortest()
        self.factors.clear()
        endless = self.endless[self.kept]
        if exact.fit():
            return exact, exact_sum(exact.whole)
        written = exact.take(~endless).shortest().places
        finest = min(max(written, _ROUNDED_DECIMALS), exact.places)
        for places in range(finest, written - 1, -1):
            if (utilities := exact.rounded(places)).fit():
                what = f"a utility with all the digits of a float is rounded to {places} decimals"
                place = self.origin.place(self.endless & self.kept)
                self.warnings.add(what, place, int(endless.sum()))
                return utilities, exact_sum(utilities.whole)
        rows = self.kept.copy()
        fine = exact.places > _ROUNDED_DECIMALS
        rows[self.kept] = exact.whole % 10 != 0 if fine else exact.whole == exact.whole.max()
        raise self.origin.error(rows, exact.take(~endless).shortest().why_unfit())
