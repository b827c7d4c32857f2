"""The paper's experiments, and how to tell that a study repeats them."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from hausp_bench.study.config import Study

#: The paper's algorithm is the one that it prints. A study may have the repaired one in its place.
PG, REPAIRED = "hausp-pg-published", "hausp-pg"
RSAU, TRSAU = "hausp-pg-rsau", "hausp-pg-trsau"
SIM, EHAUSM, HUSP = "simehausm", "ehausm", "husp-sp"
#: The experiment that repeats the paper's comparisons at much lower thresholds.
LOW = "low"
_AUTHORS = "authors-"


def authors_program(miner: str) -> str:
    """The name of the outside miner that is the program which the paper ran."""
    return _AUTHORS + ("hausp-pg" if miner == PG else miner)


class Design(NamedTuple):
    """One of the paper's experiments, or the part of it that a claim is about."""

    name: str
    miners: tuple[str, ...]
    datasets: tuple[str, ...]
    #: What the paper calls its own algorithm here.
    label: str = "HAUSP-PG"
    #: The lowest and the highest threshold, if the paper's text gives them.
    thresholds: tuple[Fraction, Fraction] | None = None

    def of(self, *miners: str) -> Design:
        return self._replace(miners=miners)

    def on(self, *datasets: str) -> Design:
        return self._replace(datasets=datasets)

    def without(self, dataset: str) -> Design:
        return self.on(*(name for name in self.datasets if name != dataset))


SIGN, KOSARAK = "Sign", "Kosarak10K"
SIX = (SIGN, "Bible", "Syn160K", KOSARAK, "Leviathan", "Yoochoose")
BASELINES = Design("baselines", (PG, SIM, HUSP), SIX)
BOUNDS = Design("bounds", (PG, TRSAU, RSAU), SIX, label="Advance")
SCALABILITY = Design(
    "scalability",
    (PG,),
    tuple(f"Syn{n}K" for n in (10, 80, 160, 240, 320, 400)),
    thresholds=(Fraction("0.001"), Fraction("0.001")),
)
LARGE = Design(
    "large", (PG, SIM), ("Syn240K",), thresholds=(Fraction("0.00085"), Fraction("0.0011"))
)
DESIGNS = (BASELINES, BOUNDS, SCALABILITY, LARGE)

#: Where the paper puts HAUSP-PG's time against a rival's down to its program's overhead.
OVERHEAD = {(SIGN, SIM), (SIGN, HUSP), (KOSARAK, TRSAU), (KOSARAK, RSAU)}


def _in_the_paper(miner: str) -> str:
    return PG if miner == REPAIRED else miner


def repeats_the_paper(study: Study) -> bool:
    """Whether it has all four experiments, or one of them with no miner of the user's own.

    A study of a new miner may well use the paper's names, baselines and datasets.
    """
    added = []
    for design in DESIGNS:
        own = study.experiments.get(design.name)
        if own and set(design.datasets) & set(own.datasets):
            miners = set(map(_in_the_paper, own.miners))
            if miners >= set(design.miners):
                added.append(miners - {*design.miners, *map(authors_program, design.miners)})
    return len(added) == len(DESIGNS) or not all(added)


def tables(study: Study) -> tuple[str, ...]:
    """The tables that the report's section on the paper adds. With none, there is no section."""
    return ("claims", "lost_patterns", "amub") if repeats_the_paper(study) else ()
