"""Makes a study: the config with a preset over it, and what one part says of another checked."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pydantic import ValidationError

from hausp import InputError
from hausp.internal import MINERS, PARAMETERS, suggestion
from hausp_bench.study.config import Config, Study
from hausp_bench.study.datasets import STATISTICS, Dataset
from hausp_bench.study.design import REQUIRED_OF_ALL, parameters_of
from hausp_bench.study.experiments import Experiment, Selection, SweepValue, check_new_column
from hausp_bench.study.fields import check_known, one_line
from hausp_bench.study.metrics import INSTRUCTIONS, METRICS
from hausp_bench.study.miners import BUILT_IN, PLACEHOLDERS, THRESHOLD_PLACEHOLDERS, MinerConfig
from hausp_bench.study.paths import CATALOGUE, CONFIG
from hausp_bench.study.points import (
    DATASET,
    LEAST_UTILITY,
    MIN_UTILITY,
    NEWER_MINERS,
    NEWER_OPTIONS,
    SIZE,
    THREADS,
    TOP_K,
    XI,
)
from hausp_bench.study.storage import slug
from hausp_bench.study.yaml_files import Yaml, find_preset, merged, read_yaml

_USUAL_FIGURES = {"runtime": "seconds", "candidates": "candidates", "memory": "peak_mib"}


@contextmanager
def _at(where: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise InputError(f"{where}: {one_line(error, Config)}") from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _with_catalogue(given: Yaml, catalogue: Yaml) -> Yaml:
    """An entry with a source of its own replaces the catalogue's; any other adjusts it."""
    own = given.get("datasets") or {}
    if not isinstance(own, dict):
        return given
    replaced = {
        n for n, e in own.items() if isinstance(e, dict) and e.keys() & Dataset.source_keys()
    }
    return given | {
        "datasets": merged({n: catalogue[n] for n in catalogue if n not in replaced}, own)
    }


def _needed(config: Config, experiments: Iterable[Experiment]) -> dict[str, Dataset]:
    needed: dict[str, Dataset] = {}
    for experiment in experiments:
        swept = any(PARAMETERS[key].needs_times for key in experiment.sweep.keys() & PARAMETERS)
        for name in experiment.datasets:
            timed = swept or config.datasets[name].keep_times
            for link in _chain(config, name):
                dataset = needed.get(link, config.datasets[link])
                needed[link] = dataset.with_times() if timed else dataset
    for name, dataset in needed.items():
        if dataset.keep_times and (dataset.quest or dataset.join):
            why = "joined" if dataset.join else "generated"
            raise InputError(f"datasets.{name}: the study needs times, which {why} data lacks")
    return needed


def _chain(config: Config, name: str) -> list[str]:
    """The dataset, after those that it is made from."""
    chain = [name]
    while original := config.datasets[chain[0]].of:
        check_known([original], config.datasets, f"datasets.{chain[0]}.of")
        if original in chain:
            raise InputError(f"datasets.{original}.of: a dataset cannot be copied from itself")
        chain.insert(0, original)
    return chain


def _with_measure(config: Config, name: str) -> MinerConfig:
    """Unless it states one, a miner has the measure of its reference miner. `authors-NAME` is the
    authors' program for a built-in miner, and has that one's."""
    miner, known = config.miners[name], BUILT_IN | config.miners
    check_known(filter(None, [miner.reference]), known, f"miners.{name}.reference")
    short = name.removeprefix("authors-")
    is_authors = short in BUILT_IN and short not in NEWER_MINERS
    original = BUILT_IN[short] if is_authors else known[miner.reference or name]
    return miner if "measure" in miner.model_fields_set else miner.but(measure=original.measure)


def _check_metrics(config: Config) -> None:
    collected = [*METRICS, *(name for miner in config.miners.values() for name in miner.extract)]
    swept = {name for experiment in config.experiments.values() for name in experiment.sweep}
    if config.count_instructions or any(e.count_instructions for e in config.experiments.values()):
        collected.append(INSTRUCTIONS.name)
    for name, formula in config.metrics.items():
        with _at(f"metrics.{name}"):
            check_new_column(name)
            if name in collected or name in swept:
                raise InputError("a parameter or another metric has this name")
            check_known(formula.inputs, [*collected, *config.metrics])
    try:
        TopologicalSorter({name: each.inputs for name, each in config.metrics.items()}).prepare()
    except CycleError as error:
        raise InputError(f"metrics.{error.args[1][0]}: it is derived from itself") from None


def _check_miner(config: Config, name: str) -> Iterator[str]:
    """Yields warnings."""
    miner = config.miners[name]
    if name in BUILT_IN and name not in NEWER_MINERS:
        raise InputError("a built-in miner has this name")
    for metric in miner.extract.keys() - METRICS:
        check_new_column(metric)
        if any(metric in experiment.sweep for experiment in config.experiments.values()):
            raise InputError(f"extract.{metric} is also the name of a parameter")
    if miner.reference and (other := config.miner(miner.reference).measure) != miner.measure:
        raise InputError(f"its measure is {miner.measure}, and its reference miner's is {other}")
    running = (each for each in config.experiments.values() if name in config.miners_run_by(each))
    swept = [key for each in running for key in each.sweep]
    known = [*PLACEHOLDERS, *swept]
    for word in sorted(miner.placeholders.difference(known)):
        problem = f"unknown placeholder {{{word}}}"
        if near := difflib.get_close_matches(word, known, n=1, cutoff=0.7):
            raise InputError(f"{problem}; did you mean {{{near[0]}}}?")
        if config.version > 1 or swept:
            raise InputError(
                f"{problem}; give its values in an experiment's sweep, or if the braces are the "
                f"program's own, put a space inside them"
            )
        yield f"miner {name!r}: {problem} is passed as it is"


def _check_parameters(config: Config, experiment: Experiment) -> Iterator[str]:
    """Each command has a value for every placeholder, and each parameter a miner that takes it.

    Yields a warning for a miner that goes without a parameter that changes the answer.
    """
    every = {key for other in config.experiments.values() for key in other.sweep}
    miners = {name: config.miner(name) for name in experiment.miners}
    outside = {
        word
        for word in experiment.sweep
        if any(miner.callable or word in miner.placeholders for miner in miners.values())
    }
    for name, miner in miners.items():
        lacking = miner.placeholders & (every - experiment.sweep.keys())
        if TOP_K in experiment.sweep:
            lacking |= miner.placeholders & THRESHOLD_PLACEHOLDERS
        for word in sorted(lacking):
            raise InputError(f"{name!r} takes {{{word}}}, which has no value in this experiment")
        for word in sorted(experiment.sweep.keys() & config.options):
            if word in parameters_of(name, miner, experiment.sweep):
                continue
            if word in outside and word not in REQUIRED_OF_ALL:
                yield f"{name!r} does not take {word}, so it is measured without it"
            elif miner.built_in:
                MINERS[name].backend_for(has_gap=True)  # It says why it refuses.
            else:
                raise InputError(f"sweep has {word}, and the command of {name!r} has no {{{word}}}")
    for word in sorted(experiment.sweep.keys() - config.options - outside):
        hint = suggestion(word, PARAMETERS).replace("known", "built-in miners take")
        if word in NEWER_OPTIONS:
            hint = "to mean the built-in option, put `version: 3` at the top of the config"
        raise InputError(f"sweep has {word}, which none of its miners takes; {hint}")


def _idle_thresholds(experiment: Experiment) -> Iterator[str]:
    """Thresholds may stay for datasets that were left out. Yields a warning if they may be meant
    for another dataset, which has none."""
    by_dataset = (experiment.xi, experiment.min_utility)
    given = [name for each in by_dataset if isinstance(each, dict) for name in each]
    idle = [name for name in given if name not in experiment.datasets]
    lacking = [name for name in experiment.datasets if name not in given]
    if idle and lacking:
        yield f"it has thresholds for {idle[0]!r}, not in its datasets, and none for {lacking[0]!r}"


def _with_switches(config: Config, experiment: Experiment) -> Experiment:
    """The values of `closed` and `maximal` checked, and spelt `true` or `false` for all miners."""
    sweep = dict(experiment.sweep)
    for name in sorted(config.options.intersection(sweep, NEWER_OPTIONS)):
        given = [PARAMETERS[name].parse(each.value) for each in sweep[name]]
        if any(given) and TOP_K in sweep:
            raise InputError(f"{name} filters all patterns above a threshold, so not with {TOP_K}")
        sweep[name] = tuple(map(SweepValue.model_validate, dict.fromkeys(given)))
    return experiment.but(sweep=sweep)


def _axis(config: Config, experiment: Experiment, where: str) -> str:
    asked = [config.thresholds(experiment, name) for name in experiment.datasets]
    top_k = TOP_K in experiment.sweep
    if any(bool(each.xi) + bool(each.min_utility) + top_k > 1 for each in asked):
        raise InputError(f"{where}: give only one of xi, min_utility and top_k for a dataset")
    axes = [TOP_K] if top_k else [MIN_UTILITY, XI] if all(a.min_utility for a in asked) else [XI]
    if experiment.x == MIN_UTILITY and not any(each.min_utility for each in asked):
        return LEAST_UTILITY
    statistics = [name for name in STATISTICS if name != MIN_UTILITY]
    axes += [THREADS, *experiment.sweep, DATASET, SIZE, *statistics]
    check_known([experiment.x or axes[0]], axes, f"{where}.x")
    return experiment.x or axes[0]


def _labels(config: Config, experiment: Experiment, where: str, narrowed: bool) -> dict[str, str]:
    for key in experiment.labels:
        miner, values = experiment.variant(key)
        if "=" in miner and miner not in config.miners:
            hint = f"write a miner, then NAME=VALUE for any of {[*experiment.sweep, THREADS]}"
            raise InputError(f"{where}: unknown variant {key!r}; {hint}")
        check_known([miner], [*BUILT_IN, *config.miners], where)
        for name, value in values.items():
            if not narrowed:
                check_known([value], experiment.values_of(name), f"{where}.{key}")
            if name == experiment.x or name in config.options:
                raise InputError(f"{where}.{key}: {name} makes an axis or panels, not variants")
    # Configs from earlier releases call the repaired miner by the paper's name for its own.
    renamed = {"hausp-pg": "Advance, repaired"}
    return experiment.labels | (renamed if experiment.labels.get("hausp-pg") == "Advance" else {})


def _completed(config: Config, name: str, narrowed: bool) -> Experiment:
    """If a preset may have `narrowed` its lists, it may name what is no longer in them."""
    where, experiment = f"experiments.{name}", config.experiments[name]
    with _at(f"{where}.sweep"):
        experiment = _with_switches(config, experiment)
    check_known(experiment.datasets, config.datasets, f"{where}.datasets")
    check_known(experiment.miners, [*BUILT_IN, *config.miners], f"{where}.miners")
    for key, given in ((XI, experiment.xi), (MIN_UTILITY, experiment.min_utility)):
        check_known(given if isinstance(given, dict) else (), config.datasets, f"{where}.{key}")
    figures = experiment.figures or {
        f"{name}_{end}": Selection(metrics=(y,)) for end, y in _USUAL_FIGURES.items()
    }
    extracted = [metric for miner in experiment.miners for metric in config.miner(miner).extract]
    asked = experiment.count_instructions
    if counts := config.count_instructions if asked is None else asked:
        if INSTRUCTIONS.name in (*extracted, *config.metrics, *experiment.sweep):
            raise InputError(
                f"{where}: count_instructions needs the name 'instructions'; rename yours"
            )
        extracted.append(INSTRUCTIONS.name)
    miners = [*BUILT_IN, *config.miners] if narrowed else experiment.miners
    datasets = config.datasets if narrowed else experiment.datasets
    check_known(filter(None, [experiment.subject]), miners, f"{where}.subject")
    for key, files in (("figures", figures), ("tables", experiment.tables)):
        for file, shown in files.items():
            check_known(shown.metrics, [*METRICS, *extracted, *config.metrics], f"{where}.{key}")
            check_known(shown.miners or (), miners, f"{where}.{key}.{file}.miners")
            check_known(shown.datasets or (), datasets, f"{where}.{key}.{file}.datasets")
    limits = experiment.limits.model_dump(exclude_unset=True) if experiment.limits else {}
    return experiment.but(
        x=_axis(config, experiment, where),
        title=experiment.title or name,
        repeats=experiment.repeats or config.repeats,
        timing=experiment.timing or config.timing,
        count_instructions=counts,
        labels=_labels(config, experiment, f"{where}.labels", narrowed),
        tables={slug(file): shown for file, shown in experiment.tables.items()},
        limits=config.limits.but(**limits),
        figures={slug(file): shown for file, shown in figures.items()},
    )


def _check_distinct(what: str, names: list[str]) -> None:
    """These become file names, and some file systems ignore case."""
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise InputError(f"two {what} are named {name!r}")


def _study(config: Config, preset: str, catalogue: Iterable[str], overlay: Yaml) -> Study:
    config = config.but(miners={name: _with_measure(config, name) for name in config.miners})
    _check_metrics(config)
    check_known(config.style.colours, [*BUILT_IN, *config.miners], "style.colours")
    narrowed = overlay.get("experiments", {})
    every = {name: _completed(config, name, name in narrowed) for name in config.experiments}
    warnings: list[str] = []
    for name in config.miners:
        with _at(f"miners.{name}"):
            warnings += _check_miner(config, name)
    for name, experiment in every.items():
        with _at(f"experiments.{name}"):
            warnings += _check_parameters(config, experiment)
        warnings += [f"experiments.{name}: {text}" for text in _idle_thresholds(experiment)]
        for skipped in experiment.skip_in:
            try:
                find_preset(skipped)
            except InputError as error:  # No error: a config may travel without its presets.
                warnings.append(f"experiments.{name}.skip_in: {error}")
    check_known(config.only or (), every, "only")
    usual = [name for name, each in every.items() if preset not in each.skip_in]
    if not (chosen := {name: every[name] for name in config.only or usual}):
        raise InputError(f"every experiment has {preset} in its skip_in")
    datasets = _needed(config, chosen.values())
    _check_distinct("datasets", list(datasets))
    _check_distinct("figures", [file for each in chosen.values() for file in each.figures])
    _check_distinct("tables", [file for each in chosen.values() for file in each.tables])
    idle = config.datasets.keys() - _needed(config, every.values()).keys() - set(catalogue)
    idle |= config.miners.keys() - {
        m for each in every.values() for m in config.miners_run_by(each)
    }
    warnings += [f"{name!r} is in no experiment, so it is not measured" for name in sorted(idle)]
    parts: dict[str, Any] = dict(config) | {"datasets": datasets, "experiments": chosen}
    parts["unused_datasets"] = {n: d for n, d in config.datasets.items() if n not in datasets}
    return Study.model_construct(**parts, preset=preset, warnings=tuple(warnings))


def load_study(preset: str, overrides: Yaml | None = None) -> Study:
    """Read `config.yaml` in the current folder. Any mistake raises a one-line `InputError`."""
    if not CONFIG.exists():
        raise InputError(f"there is no {CONFIG} here; `hausp-bench init .` makes one")
    given, overlay, sources = read_yaml(CONFIG), {}, str(CONFIG)
    if path := find_preset(preset):
        overlay, sources = read_yaml(path), f"{CONFIG} with preset {preset}"
    given, catalogue = merged(given, overlay), read_yaml(CATALOGUE)
    with _at(sources):
        config = Config.model_validate(_with_catalogue(merged(given, overrides or {}), catalogue))
        return _study(config, preset, catalogue, overlay)
