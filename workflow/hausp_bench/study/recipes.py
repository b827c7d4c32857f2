"""The ways to make data, as the config describes them."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from hausp import InputError
from hausp_bench.study.fields import Model


class Utilities(Model):
    mean_profit: float = Field(default=3, ge=1)
    """The mean of the profits, which are whole numbers from 1, and log-normal."""
    max_profit: int = Field(default=12, ge=1, le=10**6)
    """The largest profit."""
    max_quantity: int = Field(default=10, ge=1, le=10**4)
    """Quantities are uniform, from 1 to this."""
    profit_per: Literal["item", "occurrence"] = "item"
    """With `occurrence`, an item's profit is drawn anew each time."""

    @model_validator(mode="after")
    def _mean_can_be_reached(self) -> Self:
        if self.mean_profit > self.max_profit:
            raise InputError(
                f"mean_profit is {self.mean_profit:g}, above max_profit ({self.max_profit})"
            )
        return self

    def __str__(self) -> str:
        return (
            f"profits of 1 to {self.max_profit} (mean {self.mean_profit:g}) per {self.profit_per} "
            f"times quantities of 1 to {self.max_quantity}"
        )


class Quest(Model):
    sequences: int = Field(ge=1)
    """The number of sequences (D)."""
    itemsets_per_sequence: float = Field(default=10, ge=1, le=500)
    """The mean number of itemsets that a sequence has room for (C)."""
    items_per_itemset: float = Field(default=2.5, ge=1, le=100)
    """The mean number of items that an itemset has room for (T)."""
    itemsets_per_pattern: float = Field(default=4, ge=1, le=100)
    """The mean number of itemsets in a planted pattern (S)."""
    items_per_pattern_itemset: float = Field(default=1.25, ge=1, le=100)
    """The mean number of items in an itemset of a planted pattern (I)."""
    items: int = Field(default=10_000, ge=1, le=10**7)
    """The number of items to choose from (N)."""
    patterns: int = Field(default=5_000, ge=1, le=10**5)
    """The number of planted patterns (NS)."""
    pattern_itemsets: int = Field(default=25_000, ge=1, le=10**5)
    """The number of itemsets that they are made of (NI)."""

    def __str__(self) -> str:
        return (
            f"IBM Quest's generator (C{self.itemsets_per_sequence:g} T{self.items_per_itemset:g} "
            f"S{self.itemsets_per_pattern:g} I{self.items_per_pattern_itemset:g} N{self.items} "
            f"NS{self.patterns} NI{self.pattern_itemsets} D{self.sequences})"
        )


class Structure(Model):
    popularity: tuple[PositiveFloat, ...] = Field(min_length=2)
    """Items' weights, at ranks in equal ratios from the first to the last."""
    length_spread: float = Field(ge=0, le=3)
    """The standard deviation of the logarithm of a sequence's length."""
    repeats: float = Field(ge=0, le=1000)
    """What an item's weight is multiplied by, once the sequence has it."""
    affinity: float = Field(ge=0, le=1)
    """The chance that an item brings its companion."""
    focus: float = Field(ge=0, le=0.9)
    """The share of the topics that a sequence ignores."""
    order: float = Field(ge=0, le=1)
    """How strongly items keep to a usual place in the sequence."""
