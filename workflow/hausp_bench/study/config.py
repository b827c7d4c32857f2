"""The whole of `config.yaml`, and the study that it describes."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, model_validator

from hausp import InputError
from hausp_bench.study.datasets import Dataset
from hausp_bench.study.experiments import Experiment, GivenRepeats, Limits, Repeats
from hausp_bench.study.fields import Model, Name, Several, Xi
from hausp_bench.study.miners import BUILT_IN, MinerConfig
from hausp_bench.study.paths import Outputs
from hausp_bench.study.points import TOP_K
from hausp_bench.study.style import Style

#: Version 2 differs from 1 in one thing: an unknown placeholder is an error, not a warning.
VERSION = 2
_MAY_BE_EMPTY = BeforeValidator(lambda given: {} if given is None else given)


class Config(Model):
    version: int = Field(1, ge=1)
    """The format of this file."""
    title: str = ""
    """The report's heading."""
    repeats: GivenRepeats = Repeats.model_construct(min=3, max=3)
    """How many times each point is measured: a whole number (3 if not given), or these keys."""
    allow_stand_ins: bool = True
    """With `false`, a dataset that cannot be had is an error."""
    limits: Limits = Field(default_factory=Limits)
    """What one run may use."""
    datasets: Annotated[dict[str, Dataset], _MAY_BE_EMPTY] = Field(default_factory=dict)
    """Your own datasets, by name."""
    miners: Annotated[dict[str, MinerConfig], _MAY_BE_EMPTY] = Field(default_factory=dict)
    """Your own miners, by name."""
    experiments: dict[str, Experiment] = Field(min_length=1)
    """The experiments, by name."""
    style: Style = Field(default_factory=Style)
    """How the figures look."""
    only: Several[Name] | None = None
    """Run these experiments and no others."""
    skip_xi: dict[str, tuple[Xi, ...]] = Field(default_factory=dict)
    """Thresholds to leave out, by dataset."""

    @model_validator(mode="before")
    @classmethod
    def _not_from_the_future(cls, given: Any) -> Any:
        version = given.get("version") if isinstance(given, dict) else None
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                f"version is {version}, and this release reads {VERSION}; upgrade hausp"
            )
        return given

    def miner(self, name: str) -> MinerConfig:
        return self.miners.get(name) or BUILT_IN[name]

    def thresholds(self, experiment: Experiment, dataset: str) -> Asked:
        """The experiment's own, or else the dataset's. A top-k search has none."""
        xi, least = experiment.xi, experiment.min_utility
        own = Asked(
            xi.get(dataset, ()) if isinstance(xi, dict) else xi,
            least.get(dataset, ()) if isinstance(least, dict) else least,
        )
        if any(own) or TOP_K in experiment.sweep:
            return own
        usual = self.datasets[dataset]
        return Asked((), usual.min_utility) if usual.min_utility else Asked(usual.xi, ())


class Asked(NamedTuple):
    xi: tuple[Fraction, ...] | Literal["auto"]
    min_utility: tuple[Decimal, ...]


class Study(Config):
    """A config with every name checked and every default filled in.

    It has only the chosen experiments and their datasets. A dataset that another is made from
    comes before it.
    """

    preset: str
    warnings: tuple[str, ...] = ()

    @property
    def outputs(self) -> Outputs:
        return Outputs.of(self.preset)

    @property
    def own_miners(self) -> dict[str, MinerConfig]:
        """Those of the config that the experiments list."""
        listed = {name for experiment in self.experiments.values() for name in experiment.miners}
        return {name: miner for name, miner in self.miners.items() if name in listed}

    def label(self, miner: str) -> str:
        """A stored table may have miners that the config no longer does."""
        known = self.miners.get(miner) or BUILT_IN.get(miner)
        return (known and known.label) or miner
