"""An experiment, how often its points are repeated, and the limits on one run."""

from __future__ import annotations

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from hausp import InputError
from hausp.internal import PARAMETERS
from hausp_bench.study.fields import BRANCHES, Amounts, Model, Name, Several, Share, Thresholds
from hausp_bench.study.miners import PLACEHOLDERS
from hausp_bench.study.runs import Run

_ALL, _EACH = map(Tag, BRANCHES)
_WHICH = Discriminator(lambda value: BRANCHES[isinstance(value, dict)])


def check_new_column(name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name, re.IGNORECASE | re.ASCII):
        raise InputError(f"{name!r}: use letters, digits and _ in this name")
    if name.lower() in (*Run.model_fields, *PLACEHOLDERS, "size"):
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
    precision: Annotated[Share, Field(lt=1)] = 0.03
    """Enough when the time's 95% interval reaches no further than this to either side."""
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

    def joined(self, other: Repeats) -> Repeats:
        """What satisfies two experiments that share a point."""
        aims = [each for each in (self, other) if not each.fixed] or [self]
        return Repeats(
            min=max(self.min, other.min),
            max=max(self.max, other.max),
            precision=min(each.precision for each in aims),
            seconds=max(each.seconds for each in aims),
        )


#: For the schema's sake: a count stands for the object.
GivenRepeats = Annotated[Repeats, BeforeValidator(lambda given: given, int | Repeats)]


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
    sweep: dict[str, Several[bool | int | float | str]] = Field(default_factory=dict)
    """Parameters, each with its values: `top_k`, `max_length`, or names of your own."""
    threads: Several[Annotated[int, Field(ge=1, le=1024)]] = (1,)
    """Thread counts, for the miners that take one."""
    repeats: GivenRepeats | None = None
    """In place of the study's `repeats`."""
    limits: Limits | None = None
    """In place of the study's `limits`, key by key."""
    x: str = ""
    """The horizontal axis: `xi`, `min_utility`, `size`, `threads` or a name from `sweep`."""
    title: str = ""
    """The figures' caption."""
    labels: dict[str, Name] = Field(default_factory=dict)
    """Other names for miners in these figures."""
    figures: dict[str, Several[str]] = Field(default_factory=dict)
    """File names, each with a list such as `seconds`, `candidates`, `peak_mib` or `patterns`."""

    @field_validator("sweep", mode="before")
    @classmethod
    def _parameters(cls, sweep: Any) -> Any:
        if not isinstance(sweep, dict):
            return sweep
        sweep = {name: v if isinstance(v, list | tuple) else [v] for name, v in sweep.items()}
        for name, values in sweep.items():
            if name in cls.model_fields.keys() & PLACEHOLDERS:
                raise InputError(f"{name} is a key of the experiment, beside sweep")
            check_new_column(name)
            if parameter := PARAMETERS.get(name):
                for value in values:
                    parameter.parser(name, value)
            if any(isinstance(v, str) and (not v or v != v.strip()) for v in values):
                raise InputError(f"a value of {name} is empty, or has a space at its end")
        return sweep
