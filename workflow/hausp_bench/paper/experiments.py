"""The paper's experiments, and how to tell that a study repeats them."""

from __future__ import annotations

from typing import NamedTuple

from hausp_bench.study.config import Study

PG, RSAU, TRSAU = "hausp-pg", "hausp-pg-rsau", "hausp-pg-trsau"
SIM, EHAUSM, HUSP, PRINTED = "simehausm", "ehausm", "husp-sp", "hausp-pg-published"
#: An outside miner named `authors-hausp-pg` is the program that the paper ran as `hausp-pg`.
AUTHORS = "authors-"
#: The experiment that repeats the paper's comparisons at much lower thresholds.
LOW = "low"


class Design(NamedTuple):
    """One of the paper's experiments, or the part of it that a claim is about."""

    name: str
    miners: tuple[str, ...]
    datasets: tuple[str, ...]

    def of(self, *miners: str) -> Design:
        return self._replace(miners=miners)

    def on(self, *datasets: str) -> Design:
        return self._replace(datasets=datasets)


SIX = ("Sign", "Bible", "Syn160K", "Kosarak10K", "Leviathan", "Yoochoose")
BASELINES = Design("baselines", (PG, SIM, HUSP), SIX)
BOUNDS = Design("bounds", (PG, TRSAU, RSAU), SIX)
SCALABILITY = Design("scalability", (PG,), tuple(f"Syn{n}K" for n in (10, 80, 160, 240, 320, 400)))
LARGE = Design("large", (PG, SIM), ("Syn240K",))
DESIGNS = (BASELINES, BOUNDS, SCALABILITY, LARGE)


def repeats_the_paper(study: Study) -> bool:
    """Whether it has all four experiments, or one of them with no miner of the user's own.

    A study of a new miner may well use the paper's names, baselines and datasets.
    """
    added = [
        {miner.removeprefix(AUTHORS) for miner in own.miners} - set(design.miners)
        for design in DESIGNS
        if (own := study.experiments.get(design.name))
        and set(design.miners) <= set(own.miners)
        and set(design.datasets) & set(own.datasets)
    ]
    return len(added) == len(DESIGNS) or not all(added)


def tables(study: Study) -> tuple[str, ...]:
    """The tables that the report's section on the paper adds. With none, there is no section."""
    return ("claims", "lost_patterns", "amub") if repeats_the_paper(study) else ()
