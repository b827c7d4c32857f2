"""An experiment, how often its points are repeated, and the limits on one run."""

from __future__ import annotations

import math
import re
from itertools import takewhile
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from hausp import InputError
from hausp.internal import PARAMETERS, Parameter
from hausp_bench.study.datasets import STATISTICS
from hausp_bench.study.fields import BRANCHES, Amounts, Model, Name, Several, Share, Thresholds
from hausp_bench.study.miners import PLACEHOLDERS
from hausp_bench.study.points import (
    DATASET,
    LEAST_UTILITY,
    MIN_UTILITY,
    NEWER_OPTIONS,
    SIZE,
    THREADS,
    Point,
)
from hausp_bench.study.runs import Run, Timing

_ALL, _EACH = map(Tag, BRANCHES)
#: Only the columns of format 2: a name that a config could use stays free when a column is added.
_RESERVED = {
    *takewhile(lambda column: column != "timing", Run.model_fields),
    *("parameters", "extracted", SIZE, *PLACEHOLDERS),
}
_STATISTICS_ALIASES = {SIZE: "sequences", LEAST_UTILITY: "min_utility"}
_WHICH = Discriminator(lambda value: BRANCHES[isinstance(value, dict)])


def check_new_column(name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name, re.IGNORECASE | re.ASCII):
        raise InputError(f"{name!r}: use letters, digits and _ in this name")
    if name.lower() in _RESERVED:
        raise InputError(f"{name!r} means something else already; choose another name")


class Limits(Model):
    seconds: float = Field(30, gt=0, le=10**7)
    """Time, from opening the input."""
    memory_mib: int = Field(4096, ge=1)
    """Resident memory of the miner and all its processes."""
    output_mib: float = Field(100, gt=0)
    """Everything that the miner prints and writes to `{output}`."""

    def joined(self, other: Limits) -> Limits:
        """What satisfies two experiments that share a point."""
        return Limits(**{key: max(value, getattr(other, key)) for key, value in self})


class Repeats(Model):
    min: int = Field(5, ge=1)
    """The fewest runs of a point, whatever they cost."""
    max: int = Field(60, ge=1)
    """The most."""
    precision: Annotated[Share, Field(lt=1)] | None = 0.03
    """Enough when the time's 95% interval reaches no further to either side; `null` has no aim."""
    seconds: float = Field(10, gt=0)
    """The time that one point may take in all, once it has had `min` runs."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_count(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return given
        if not re.fullmatch(r"0*[1-9]\d*(\.0*)?", str(given)):
            raise InputError(
                f"must be a whole number above 0, or keys such as precision, not {given!r:.40}"
            )
        return {"min": given, "max": given}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise InputError(f"min is {self.min}, which is more than max, {self.max}")
        return self

    @property
    def fixed(self) -> bool:
        return self.min == self.max

    def share(self, number: int, passes: int) -> Repeats:
        """One pass's share. Every pass has a run, and may be less precise than all together."""

        def part(runs: int) -> int:
            return math.ceil(runs * number / passes) - math.ceil(runs * (number - 1) / passes)

        if number > passes:
            return self.but(min=0, max=0)
        return self.but(
            min=max(1, part(self.min)),
            max=max(1, part(self.min), part(self.max)),
            precision=self.precision and self.precision * math.sqrt(passes),
            seconds=self.seconds / passes,
        )

    def joined(self, other: Repeats) -> Repeats:
        """What satisfies two experiments that share a point."""
        aims = [each for each in (self, other) if not each.fixed] or [self]
        return Repeats(
            min=max(self.min, other.min),
            max=max(self.max, other.max),
            precision=min((each.precision for each in aims if each.precision), default=None),
            seconds=max(each.seconds for each in aims),
        )


#: For the schema's sake: a count stands for the object.
GivenRepeats = Annotated[Repeats, BeforeValidator(lambda given: given, int | Repeats)]


class SweepValue(Model):
    """One value of a parameter."""

    #: As it was typed, such as `on` or `1.10`: for commands, legends and tables.
    text: str
    #: What it stands for, such as True or 1.1: for Python functions.
    value: bool | int | float | str

    @model_validator(mode="before")
    @classmethod
    def _from_a_value(cls, given: Any) -> Any:
        if isinstance(given, bool | int | float | str):
            text = str(given).lower() if isinstance(given, bool) else str(given)
            return {"text": text, "value": given}
        if not isinstance(given, dict) or given.keys() != cls.model_fields.keys():
            raise InputError(f"must be a number or text, not {given!r:.40}")
        return given

    def __repr__(self) -> str:
        return repr(self.text)


_GivenValue = Annotated[SweepValue, BeforeValidator(lambda given: given, bool | float | str)]


def _option(parameter: Parameter, given: SweepValue) -> SweepValue:
    """Checked. A count such as `1_000` gets plain digits, which every program can read."""
    if type(given.value) is int and not parameter.takes_items:
        given = given.but(text=str(given.value))
    parameter.parser(parameter.name, given.text)
    return given


class Variant(NamedTuple):
    """A key of `labels`: a miner, and perhaps values of its parameters, as in `mine prune=off`."""

    miner: str
    values: dict[str, str]


class Selection(Model):
    metrics: Several[str]
    """What it shows, such as `[seconds, peak_mib]`."""
    miners: Several[Name] | None = None
    """Only these of the experiment's miners."""
    datasets: Several[Name] | None = None
    """Only these of the experiment's datasets."""

    def has(self, point: Point) -> bool:
        chosen = ((point.miner, self.miners), (point.dataset, self.datasets))
        return all(names is None or name in names for name, names in chosen)


def _as_selection(given: Any) -> Any:
    if not isinstance(given, list | tuple | dict | Selection):
        raise InputError(f"must be a list of metrics, or keys such as metrics, not {given!r:.40}")
    return {"metrics": given} if isinstance(given, list | tuple) else given


_GivenSelection = Annotated[Selection, BeforeValidator(_as_selection, list[str] | Selection)]


class Experiment(Model):
    datasets: Several[Name]
    """Names from `datasets`, or of the paper's datasets."""
    miners: Several[Name]
    """Built-in miners, or names from `miners`."""
    xi: Annotated[Annotated[Thresholds, _ALL] | Annotated[dict[str, Thresholds], _EACH], _WHICH] = (
        Field(default_factory=dict)
    )
    """Thresholds instead of the datasets' own, for all or by dataset."""
    min_utility: Annotated[
        Annotated[Amounts, _ALL] | Annotated[dict[str, Amounts], _EACH], _WHICH
    ] = Field(default_factory=dict)
    """Absolute thresholds, likewise."""
    sweep: dict[str, Several[_GivenValue]] = Field(default_factory=dict)
    """Parameters, each with its values: options such as `top_k`, or names of your own."""
    threads: Several[Annotated[int, Field(ge=1, le=1024)]] = (1,)
    """Thread counts, for the miners that take one."""
    repeats: GivenRepeats | None = None
    """In place of the study's `repeats`."""
    limits: Limits | None = None
    """In place of the study's `limits`, key by key."""
    timing: Timing | None = None
    """In place of the study's `timing`."""
    count_instructions: bool | None = None
    """In place of the study's `count_instructions`."""
    skip_in: tuple[Name, ...] = ()
    """Presets that leave this experiment out, unless `only` names it."""
    x: str = ""
    """The horizontal axis: a threshold, `threads`, a parameter, a statistic or `dataset`."""
    title: str = ""
    """The figures' caption."""
    labels: dict[str, Name] = Field(default_factory=dict)
    """Other names for miners, or for variants such as `mine prune=off`, in this experiment."""
    subject: Name | None = None
    """The miner whose speed-ups are shown. Else the first of your own, or else the first."""
    figures: dict[str, _GivenSelection] = Field(default_factory=dict)
    """File names, each with a list of the metrics to plot, or with keys that choose more."""
    tables: dict[str, _GivenSelection] = Field(default_factory=dict)
    """Likewise, the tables."""

    @field_validator("sweep", mode="before")
    @classmethod
    def _as_lists(cls, sweep: Any) -> Any:
        if not isinstance(sweep, dict):
            return sweep
        return {name: v if isinstance(v, list | tuple) else [v] for name, v in sweep.items()}

    @field_validator("sweep")
    @classmethod
    def _parameters(cls, sweep: dict[str, tuple[SweepValue, ...]]) -> object:
        for name, values in sweep.items():
            if name in cls.model_fields.keys() & PLACEHOLDERS:
                raise InputError(f"{name} is a key of the experiment, beside sweep")
            check_new_column(name)
            if any(not value.text or value.text != value.text.strip() for value in values):
                raise InputError(f"a value of {name} is empty, or has a space at its end")
            # The config's version says what a newer name means, so loading checks those.
            if name not in NEWER_OPTIONS and (parameter := PARAMETERS.get(name)):
                sweep[name] = tuple(_option(parameter, value) for value in values)
            texts = [value.text for value in sweep[name]]
            if twice := [text for text in texts if texts.count(text) > 1]:
                raise InputError(f"{name} has {twice[0]!r} twice")
        return sweep

    @property
    def statistic(self) -> str | None:
        """The datasets' statistic that is the horizontal axis, if one is."""
        if self.x in self.sweep or self.x == MIN_UTILITY:
            return None
        name = _STATISTICS_ALIASES.get(self.x, self.x)
        return name if name in STATISTICS else None

    @property
    def across_datasets(self) -> bool:
        """Whether the datasets lie along the horizontal axis."""
        return self.x == DATASET or self.statistic is not None

    def values_of(self, name: str) -> list[str]:
        """The values of a parameter, or of `threads`, as they were typed."""
        if name == THREADS:
            return list(map(str, self.threads))
        return [value.text for value in self.sweep.get(name, ())]

    def variant(self, key: str) -> Variant:
        """Reads a key of `labels`."""
        if key in self.miners:
            return Variant(key, {})
        names = "|".join([THREADS, *self.sweep])
        miner, *rest = re.split(rf",? +({names}) *= *", key)
        return Variant(miner, dict(zip(rest[::2], rest[1::2], strict=True)))
