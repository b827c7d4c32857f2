"""A dataset, and the ways to make one, as the config describes them."""

from __future__ import annotations

import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PositiveFloat,
    field_validator,
    model_validator,
)

from hausp import InputError
from hausp.internal import DESCRIPTIONS
from hausp_bench.study.fields import AUTO, Amounts, Model, Name, Share, Thresholds, check_known

#: The keys of `hausp stats --json`, each with its label on an axis.
STATISTICS = {
    "sequences": "Sequences",
    "items": "Distinct items",
    "mean_length": "Mean sequence length",
    "longest": "Longest sequence",
    "itemsets_per_sequence": "Itemsets a sequence",
    "items_per_itemset": "Items an itemset",
    "min_utility": "Least utility of a sequence",
    "max_utility": "Greatest utility of a sequence",
    "mean_utility": "Mean utility of a sequence",
    "median_utility": "Median utility of a sequence",
    "sd_utility": "SD of a sequence's utility",
    "skewness": "Skewness of a sequence's utility",
    "kurtosis": "Kurtosis of a sequence's utility",
    "total_utility": "Total utility",
}
#: A stand-in's `structure` needs `SIZE`, and its `model` needs `FITTED`.
SIZE = ("sequences", "items", "mean_length", "longest", "items_per_itemset")
FITTED = (*SIZE, "mean_utility", "max_utility", "sd_utility")
MOST_COPIES = 10_000


def _url(text: str) -> str:
    if not re.fullmatch(r"https?://\S+", text):
        raise InputError("must start with http:// or https:// and have no spaces")
    return text


def _sha256(text: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise InputError("must be 64 hexadecimal digits")
    return text.lower()


def _statistics(given: dict[str, float]) -> dict[str, float]:
    check_known(given, STATISTICS)
    return given


Seed = Annotated[int, Field(ge=0, lt=2**32)]
Url = Annotated[str, AfterValidator(_url)]
Sha256 = Annotated[str, AfterValidator(_sha256)]
Statistics = Annotated[dict[str, float], AfterValidator(_statistics)]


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


class Mirror(Model):
    url: Url
    sha256: Sha256 | None = None


class StandIn(Model):
    structure: Structure | None = None
    """Generate sequences of the published size with this structure."""
    quest: Quest | None = None
    """Generate them with IBM Quest's generator; the keys are those of a dataset's `quest`."""
    utilities: Utilities | None = None
    """Their utilities; the keys are those of a dataset's `utilities`."""
    model: Literal["zipf", "quest"] | None = None
    """Or match the published statistics alone: `zipf` for text and clicks, `quest` for baskets."""
    top_share: float = Field(0.07, gt=0, le=1)
    """For `zipf`, the commonest item's share of all occurrences."""
    distinct: bool = False
    """For `zipf`, whether a sequence has each item at most once."""
    like: Statistics = Field(default_factory=dict)
    """Statistics to fit where none are published."""
    seed: Seed = 0
    """The generator's seed."""

    @model_validator(mode="after")
    def _has_one_generator(self) -> Self:
        if sum(map(bool, (self.structure, self.quest, self.model))) != 1:
            raise InputError("give one of structure, quest and model")
        return self


class File(Model):
    """Where a file is, and how to read it."""

    path: Name | None = None
    """One local file (not a folder), relative to this folder or to one in `HAUSP_DATA`."""
    url: Url | None = None
    """Where to download the file."""
    sha256: Sha256 | None = None
    """The file's checksum. Needed with `url`; leave it out once, and the error gives it."""
    mirrors: tuple[Mirror, ...] = ()
    """More places to try in turn, each a `url` and, if it differs, a `sha256`."""
    read: dict[str, bool | str | list[str]] = Field(default_factory=dict)
    """Options for the reader, such as an event log's columns."""
    utilities: Utilities | None = None
    """Give each item a random profit times a random quantity; `{}` takes the defaults."""
    seed: Seed = 0
    """The seed of all that is random in it."""
    keep_times: bool = False
    """Write times into the prepared file. A sweep of a parameter that needs them sets this."""

    @field_validator("read", mode="before")
    @classmethod
    def _options(cls, options: object) -> object:
        if not isinstance(options, dict):
            return options
        check_known(options, DESCRIPTIONS)
        return {k: str(v) if type(v) in (int, float) else v for k, v in options.items()}

    def _check_pairs(self, *pairs: tuple[str, str]) -> None:
        for key, other in (("mirrors", "url"), *pairs):
            if getattr(self, key) and not getattr(self, other):
                raise InputError(f"{other!r} is needed with {key!r}")


class Relative(File):
    about: str = ""
    """How it is related to the real file, in a few words."""
    sequences: int | None = Field(None, ge=1)
    """Take or repeat its sequences until there are this many."""

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        self._check_pairs()
        if not (self.path or self.url):
            raise InputError("give a path or a url")
        return self


class Dataset(File):
    quest: Quest | None = None
    """Make the dataset with IBM Quest's generator."""
    of: Name | None = None
    """Another dataset, to make this one from."""
    sequences: int | None = Field(None, ge=1)
    """With `of`: shrink or grow it to this many, by whole copies and then a random part."""
    copies: int | None = Field(None, ge=1, le=MOST_COPIES)
    """With `of`: this many copies of it."""
    fraction: Share | None = None
    """With `of`: a random part of its sequences, such as `0.4`, within any larger part."""
    join: int | None = Field(None, ge=1)
    """With `of`: make each run of this many consecutive sequences into one."""
    xi: Thresholds = AUTO
    """The thresholds, such as `[1%, 0.02]`, or `auto`."""
    min_utility: Amounts | None = None
    """Absolute thresholds in place of `xi`, such as `[30000, 35000]`."""
    published: Statistics = Field(default_factory=dict)
    """Published statistics, named as in `hausp stats --json`."""
    relative: Relative | None = None
    """A related real file, which stands in if this one cannot be had."""
    stand_in: StandIn | None = None
    """How to generate a stand-in, if neither can be had."""

    def with_times(self) -> Self:
        relative = self.relative.but(keep_times=True) if self.relative else None
        return self.but(keep_times=True, relative=relative)

    @staticmethod
    def source_keys() -> set[str]:
        """An entry with none of these adjusts the catalogue's dataset of its name."""
        return {"path", "url", "of", "quest", "stand_in"}

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        reshaping = ("sequences", "fraction", "join", "copies")
        self._check_pairs(*((key, "of") for key in reshaping))
        is_file = self.path or self.url or self.stand_in or self.relative
        if sum(map(bool, (is_file, self.quest, self.of))) != 1:
            raise InputError("give a path or a url, or else one of quest and of")
        steps = [key for key in (*reshaping, "utilities") if getattr(self, key)]
        if self.of and not steps:
            raise InputError(
                "'sequences', 'copies', 'join', 'fraction' or 'utilities' is needed with 'of'"
            )
        if len(steps) > 1 and (self.sequences or self.fraction or self.join):
            raise InputError(
                f"give {steps[0]} or {steps[1]}, not both; a dataset can be `of` another"
            )
        if self.stand_in and not self.stand_in.quest:
            known = self.stand_in.like | self.published
            needed = FITTED if self.stand_in.model else SIZE
            if missing := [key for key in needed if not known.get(key, 0) > 0]:
                raise InputError(f"a stand-in needs published {', '.join(missing)} above 0")
        return self
