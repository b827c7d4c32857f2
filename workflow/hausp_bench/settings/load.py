"""Settings: the config with a preset over it, defaults filled in, and every name resolved."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from hausp.errors import InputError, suggestion
from hausp.readers.options import DESCRIPTIONS
from hausp.registry import MINERS
from hausp.threshold import parse_xi, spell_xi
from hausp_bench.measuring.outside import describe_outside
from hausp_bench.places import CONFIG
from hausp_bench.settings.files import find_preset, merged, read_yaml
from hausp_bench.settings.schema import validated
from hausp_bench.storage import Json, slug

AUTO = "auto"
#: The keys of `Database.statistics`. A stand-in is fitted to the first group.
FITTED = (
    *("sequences", "items", "mean_length", "longest", "items_per_itemset"),
    *("mean_utility", "max_utility", "sd_utility"),
)
STATISTICS = (
    *FITTED,
    *("itemsets_per_sequence", "min_utility", "median_utility", "skewness", "kurtosis"),
)
_USUAL_FIGURES = {"runtime": "seconds", "candidates": "candidates", "memory": "peak_mib"}


@contextmanager
def _at(where: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _known(where: str, names: Iterable[object], known: Collection[str]) -> list[str]:
    for name in map(str, names):
        if name not in known:
            raise InputError(f"{where}: unknown name {name!r}; {suggestion(name, known)}")
    return list(dict.fromkeys(map(str, names)))


def _sweep(where: str, xi: Any) -> str | list[str]:
    if xi == AUTO:
        return AUTO
    with _at(where):
        values = sorted(set(map(parse_xi, xi if isinstance(xi, list) else [xi])))
    return [spell_xi(value) for value in values]


def _dataset(name: str, spec: Json, catalogue: Json) -> Json:
    where, ways = f"datasets.{name}", spec.keys() & {"path", "url", "of", "stand_in"}
    if not ways or ("of" in ways and len(ways) > 1):
        raise InputError(f"{where}: give a path, a url with its sha256, or else copies and of")
    _known(f"{where}.read", spec.get("read", ()), DESCRIPTIONS)
    published, like = spec.get("published", {}), spec.get("stand_in", {}).get("like", {})
    _known(f"{where}.published", published, STATISTICS)
    _known(f"{where}.stand_in.like", like, STATISTICS)
    if "stand_in" in spec and (
        missing := [k for k in FITTED if not (like | published).get(k, 0) > 0]
    ):
        raise InputError(f"{where}.published: a stand-in needs {', '.join(missing)} above 0")
    chain = [name]
    while "of" in catalogue[chain[-1]]:
        chain += _known(f"datasets.{chain[-1]}.of", [catalogue[chain[-1]]["of"]], catalogue)
        if chain[-1] in chain[:-1]:
            raise InputError(f"{where}.of: a dataset cannot be copied from itself")
    return (
        spec | {"xi": _sweep(f"{where}.xi", spec["xi"])} | ({"of": chain[1]} if chain[1:] else {})
    )


def _miners(outside: Json) -> Json:
    keys = ("label", "reference", "measure", "exact", "parallel")
    miners = {name: {key: getattr(miner, key) for key in keys} for name, miner in MINERS.items()}
    for name, spec in outside.items():
        with _at(f"miners.{name}"):
            if name in MINERS:
                raise InputError("a built-in miner has this name")
            miners[name] = describe_outside(name, spec)
    return miners


def _experiment(name: str, spec: Json, datasets: Json, miners: Json) -> Json:
    where = f"experiments.{name}"
    names = _known(f"{where}.datasets", spec["datasets"], datasets)
    own = spec.get("xi", {})
    own = own if isinstance(own, dict) else dict.fromkeys(names, own)
    _known(f"{where}.xi", own, names)
    _known(f"{where}.labels", spec.get("labels", ()), miners)
    usual = {f"{name}_{ending}": [measure] for ending, measure in _USUAL_FIGURES.items()}
    return spec | {
        "datasets": names,
        "miners": _known(f"{where}.miners", spec["miners"], miners),
        "xi": {n: _sweep(f"{where}.xi", own[n]) if n in own else datasets[n]["xi"] for n in names},
        "title": spec.get("title", name),
        "labels": {miner: str(label) for miner, label in spec.get("labels", {}).items()},
        "figures": {slug(file): shown for file, shown in spec.get("figures", usual).items()},
    }


def _distinct(what: str, names: list[str]) -> None:
    """These become file names, and some file systems ignore case."""
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise InputError(f"two {what} are named {name!r}")


def _resolved(config: Json) -> Json:
    catalogue = config["datasets"]
    datasets = {name: _dataset(name, spec, catalogue) for name, spec in catalogue.items()}
    miners = _miners(config.get("miners") or {})
    every = {n: _experiment(n, spec, datasets, miners) for n, spec in config["experiments"].items()}
    chosen = {name: every[name] for name in _known("only", config.get("only", every), every)}
    _distinct("datasets", list(datasets))
    _distinct("figures", [file for spec in chosen.values() for file in spec["figures"]])

    def needed(experiments: Json) -> set[str]:
        names = [name for spec in experiments.values() for name in spec["datasets"]]
        for name in names:
            names += [datasets[name]["of"]] if "of" in datasets[name] else []
        return set(names)

    listed = {miner for spec in every.values() for miner in spec["miners"]}
    return {
        **{key: config[key] for key in ("repeats", "limits", "allow_stand_ins")},
        "datasets": {name: spec for name, spec in datasets.items() if name in needed(chosen)},
        "miners": miners,
        "experiments": chosen,
        "skip_xi": {n: _sweep(f"skip_xi.{n}", xi) for n, xi in config.get("skip_xi", {}).items()},
        "unused": sorted(
            (datasets.keys() - needed(every)) | (miners.keys() - MINERS.keys() - listed)
        ),
    }


def load_settings(preset: str, overrides: Json | None = None) -> Json:
    """Read `config.yaml` in the current folder. Any mistake raises a one-line `InputError`."""
    if not CONFIG.exists():
        raise InputError(f"there is no {CONFIG} here; `hausp-bench init .` makes one")
    config, sources = read_yaml(CONFIG), str(CONFIG)
    if path := find_preset(preset):
        config, sources = merged(config, read_yaml(path)), f"{CONFIG} with preset {preset}"
    with _at(sources):
        return {"preset": preset, **_resolved(validated(merged(config, overrides or {})))}
