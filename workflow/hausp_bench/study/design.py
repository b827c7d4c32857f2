"""Expands an experiment into its points. It reads no file."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from hausp import InputError
from hausp.internal import MINERS, PARAMETERS, suggestion
from hausp_bench.study.config import Study
from hausp_bench.study.experiments import Experiment, SweepValue
from hausp_bench.study.fields import AUTO
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.points import MIN_UTILITY, THREADS, TOP_K, Point, newer_names

#: Every miner must take these. It may go without any other parameter that an outside miner takes.
REQUIRED_OF_ALL = (TOP_K, "max_length")


class DataFacts(NamedTuple):
    """What only a prepared dataset can say. The default is for one that is not prepared yet."""

    #: The thresholds of `xi: auto`, by measure.
    auto: Mapping[str, Sequence[Fraction]] = {}
    #: In the source's units. Without it, a point of `min_utility` has no ξ yet.
    total_utility: Fraction | None = None
    #: The source's names of the items 1, 2, ..., if the prepared file numbers them anew.
    item_names: Sequence[str] = ()


def _thresholds(
    study: Study, experiment: Experiment, dataset: str, measure: str, data: DataFacts
) -> list[tuple[Fraction | None, dict[str, str]]]:
    """Each ξ, with the parameter that labels it if it was given as a utility."""
    asked, total = study.thresholds(experiment, dataset), data.total_utility
    if asked.min_utility:
        if total is not None and (most := max(asked.min_utility)) > total:
            raise InputError(
                f"min_utility {most} is more than all of {dataset!r}, {float(total):g}"
            )
        return [
            (Fraction(u) / total if total else None, {MIN_UTILITY: f"{u.normalize():f}"})
            for u in asked.min_utility
        ]
    values = data.auto.get(measure, ()) if asked.xi == AUTO else asked.xi
    kept = [xi for xi in values if xi not in study.skip_xi.get(dataset, ())] or values
    return [(xi, {}) for xi in kept] or [(None, {})]


def _for_miner(name: str, value: SweepValue, dataset: str, data: DataFacts) -> SweepValue:
    """A miner knows an item by its number in the prepared file."""
    if not (data.item_names and name in PARAMETERS and PARAMETERS[name].takes_items):
        return value
    if value.text not in data.item_names:
        hint = textwrap.shorten(suggestion(value.text, data.item_names), 200)
        raise InputError(f"sweep.{name}: {dataset!r} has no item {value.text!r}; {hint}")
    return SweepValue.model_validate(data.item_names.index(value.text) + 1)


def parameters_of(name: str, miner: MinerConfig, function_keywords: Collection[str]) -> set[str]:
    """The names that a miner can be given values for."""
    if miner.command:
        return miner.placeholders
    if miner.callable:
        return {*REQUIRED_OF_ALL, *function_keywords}
    return {key for key, each in PARAMETERS.items() if MINERS[name].gap_backend or not each.is_gap}


def own_names(study: Study, miner: str, parameters: Collection[str]) -> tuple[str, ...]:
    """For a point of this miner with these parameters."""
    return tuple(
        name
        for name in newer_names(miner, parameters)
        if (name in study.miners if name == miner else name not in study.options)
    )


def points_of(
    study: Study,
    experiment: Experiment,
    dataset: str,
    miner: str,
    data: DataFacts,
    function_keywords: Collection[str] = (),
) -> Iterator[tuple[Point, dict[str, SweepValue]]]:
    """One for each threshold and each combination of what the miner takes, with what it is told.

    `function_keywords` are the parameters that the miner's Python function takes, if it is one.
    """
    config = study.miner(miner)
    taken = parameters_of(miner, config, function_keywords)
    if config.built_in:
        taken &= study.options
    parallel = THREADS in taken
    if config.built_in and experiment.threads != (1,):
        has_gap = any(PARAMETERS[name].is_gap for name in experiment.sweep.keys() & taken)
        parallel = MINERS[miner].backend_for(has_gap=has_gap).cursor_type().parallel
    sweep = {name: values for name, values in experiment.sweep.items() if name in taken}
    own = own_names(study, miner, sweep)
    for (xi, label), threads, values in product(
        _thresholds(study, experiment, dataset, config.measure, data),
        experiment.threads if parallel else [1],
        product(*sweep.values()),
    ):
        chosen = dict(zip(sweep, values, strict=True))
        parameters = label | {name: value.text for name, value in chosen.items()}
        keywords = {name: _for_miner(name, value, dataset, data) for name, value in chosen.items()}
        if THREADS in function_keywords:
            keywords[THREADS] = SweepValue.model_validate(threads)
        yield Point(dataset, miner, xi, threads, tuple(sorted(parameters.items())), own), keywords
