"""The whole of `config.yaml`, and the study that it describes."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from hausp import InputError
from hausp.internal import PARAMETERS
from hausp_bench.study.datasets import Dataset
from hausp_bench.study.experiments import Experiment, GivenRepeats, Limits, Repeats
from hausp_bench.study.fields import Model, Name, Several, Xi, check_known
from hausp_bench.study.metrics import INSTRUCTIONS, Formula, Metric, metric_named
from hausp_bench.study.miners import BUILT_IN, MinerConfig
from hausp_bench.study.paths import Outputs
from hausp_bench.study.points import NEWER_OPTIONS, TOP_K
from hausp_bench.study.runs import Timing

#: Version 2 differs from 1 in one thing: an unknown placeholder is an error, not a warning.
VERSION = 3
_Formula = Annotated[Formula, PlainValidator(Formula.parse, str), PlainSerializer(str)]

Scale: TypeAlias = Literal["auto", "log", "linear"]

_TO_AN_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}


def _may_be_empty(entry: Any) -> BeforeValidator:
    """For names with entries of this type. A key with only comments under it is null to YAML."""
    return BeforeValidator(lambda given: {} if given is None else given, dict[str, entry] | None)


def inches(length: str) -> float:
    given = re.fullmatch(r"(\d*\.?\d+) *(in|cm|mm|pt)", length)
    if not given:
        raise InputError("give a length with its unit: in, cm, mm or pt, as in 8.5cm")
    return float(given[1]) / _TO_AN_INCH[given[2]]


def _at_least(least: int) -> AfterValidator:
    def checked(length: str) -> str:
        if not least <= inches(length) <= 40:
            raise InputError(f"must be from {least}in to 40in")
        return length

    return AfterValidator(checked)


def _colour(given: object) -> str:
    """As `#rrggbb`."""
    text = str(given).lower()
    if re.fullmatch("#[0-9a-f]{6}", text):
        return text
    if given is None:
        raise InputError("is empty; put a colour such as '#0072B2' in quotes")
    from matplotlib import colors  # Slow to import, and few configs name a colour.

    if not re.fullmatch("#[0-9a-f]{3}", text):
        check_known([text], [*colors.CSS4_COLORS, *colors.TABLEAU_COLORS])
    return colors.to_hex(text)


class Style(Model):
    width: Annotated[str, _at_least(2)] | None = None
    """Of every figure, in `in`, `cm`, `mm` or `pt`, such as `8.5cm`. Else it suits the panels."""
    height: Annotated[str, _at_least(1)] | None = None
    """Of every figure, with its legend and notes. Else it suits the panels."""
    columns: int | None = Field(None, ge=1, le=12)
    """The panels in a row. Else a number that fills every row, if one fits."""
    colours: dict[str, Annotated[str, BeforeValidator(_colour)]] = Field(default_factory=dict)
    """By miner, such as `{mine: crimson, surplus: '#0072B2'}`."""
    font: Name = "sans-serif"
    """`sans-serif`, `serif`, or the name of an installed font."""
    font_size: float = Field(9, ge=5, le=24)
    """In points."""
    greyscale: bool = False
    """With `true`, only shades and markers tell the miners apart."""
    x_axis: Scale = "auto"
    """`log`, `linear`, or `auto` to choose for each figure."""
    y_axis: Scale = "auto"
    """Likewise."""
    axis_labels: dict[str, Name] = Field(default_factory=dict)
    """Other words for an axis or a metric, such as `{seconds: Time (s), top_k: k}`."""
    notes: bool = True
    """With `false`, no notes stand under a figure: your caption has to say them."""


class Config(Model):
    version: int = Field(1, ge=1)
    """The format of this file. From 3 on, `closed` and `maximal` in a sweep are the options."""
    title: str = ""
    """The report's heading."""
    repeats: GivenRepeats = Repeats.model_construct(min=3, max=3)
    """How many times each point is measured: a whole number (3 if not given), or these keys."""
    passes: int = Field(3, ge=1, le=20)
    """A point's runs are spread over so many passes. With 1, its bars hold for one moment only."""
    count_instructions: bool = False
    """With `true`, each point gets two more runs under valgrind, for the metric `instructions`."""
    timing: Timing = Timing.PACED
    """`paced` corrects times for the core's changing speed where it can; `alone` never does."""
    allow_stand_ins: bool = True
    """With `false`, a dataset that cannot be had is an error."""
    limits: Limits = Field(default_factory=Limits)
    """What one run may use."""
    datasets: Annotated[dict[str, Dataset], _may_be_empty(Dataset)] = Field(default_factory=dict)
    """Your own datasets, by name."""
    miners: Annotated[dict[str, MinerConfig], _may_be_empty(MinerConfig)] = Field(
        default_factory=dict
    )
    """Your own miners, by name."""
    metrics: Annotated[dict[str, _Formula], _may_be_empty(str)] = Field(default_factory=dict)
    """Derived metrics, by name, such as `{hit_rate: patterns / candidates}`."""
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

    @property
    def options(self) -> set[str]:
        """The names that mean the library's parameters in a sweep. Any other is the user's own."""
        return PARAMETERS.keys() - (NEWER_OPTIONS if self.version < 3 else ())

    def miner(self, name: str) -> MinerConfig:
        return self.miners.get(name) or BUILT_IN[name]

    def miners_run_by(self, experiment: Experiment) -> set[str]:
        """The miners that the experiment lists, and the reference miners that they name."""
        own = (self.miners[name] for name in experiment.miners if name in self.miners)
        return {*experiment.miners, *(miner.reference for miner in own if miner.reference)}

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
    #: The config's other datasets, and any further config files. Neither is a miner's code.
    unused_datasets: dict[str, Dataset] = Field(default_factory=dict)
    config_files: tuple[Path, ...] = ()

    def as_config(self) -> dict[str, Any]:
        """As plain values, by the keys of `config.yaml`."""
        return self.model_dump(mode="json", include={*Config.model_fields, "preset"})

    @property
    def outputs(self) -> Outputs:
        return Outputs.of(self.preset)

    @property
    def own_miners(self) -> dict[str, MinerConfig]:
        """The config's own miners that the experiments run."""
        listed = {name for each in self.experiments.values() for name in self.miners_run_by(each)}
        return {name: miner for name, miner in self.miners.items() if name in listed}

    def heading(self, metric: str) -> str:
        """For an axis or a column."""
        return self.style.axis_labels.get(metric) or self.metric(metric).heading

    def metric(self, name: str) -> Metric:
        """`instructions` is valgrind's count only where some experiment asks for that."""
        counts = any(each.count_instructions for each in self.experiments.values())
        return INSTRUCTIONS if counts and name == INSTRUCTIONS.name else metric_named(name)

    def label(self, miner: str) -> str:
        """A stored table may have miners that the config no longer does."""
        known = self.miners.get(miner) or BUILT_IN.get(miner)
        return (known and known.label) or miner
