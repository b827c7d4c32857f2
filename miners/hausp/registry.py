"""The miners. An entry here gets the command, the workflow and the brute-force tests."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from hausp.errors import InputError, suggestion
from hausp.kernels.paper.rules import Bound, Cut, Rules


@dataclass(frozen=True)
class Miner:
    name: str
    label: str
    reference: str
    #: The bounds of a miner on the paper's engine; None for `surplus`, which has its own.
    rules: Rules | None
    measure: Literal["average", "total"] = "average"
    exact: bool = True

    @property
    def parallel(self) -> bool:
        return self.rules is None


_PAPER = "Cao, Duan and Gan"

MINERS = {
    miner.name: miner
    for miner in (
        Miner("surplus", "Surplus", "this project", None),
        Miner("hausp-pg", "HAUSP-PG", _PAPER, Rules(Bound.DISCOUNTED, Cut.REPAIRED)),
        Miner("hausp-pg-rsau", "RSAU", _PAPER, Rules(Bound.WHOLE, Cut.NONE)),
        Miner("hausp-pg-trsau", "TRSAU", _PAPER, Rules(Bound.WHOLE, Cut.REPAIRED)),
        Miner(
            "hausp-pg-published",
            "HAUSP-PG as printed",
            _PAPER,
            Rules(Bound.RISING, Cut.PRINTED),
            exact=False,
        ),
        Miner("simehausm", "SimEHAUSM", f"reconstructed from {_PAPER}", Rules(Bound.TOP, Cut.NONE)),
        Miner(
            "ehausm",
            "EHAUSM",
            f"reconstructed from {_PAPER}",
            Rules(Bound.TOP, Cut.NONE, amub=True),
        ),
        Miner("husp-sp", "HUSP-SP", "Zhang et al.", Rules(Bound.WHOLE, Cut.REPAIRED), "total"),
    )
}
DEFAULT_MINER = "surplus"


def find_miner(name: str) -> Miner:
    if name not in MINERS:
        raise InputError(f"unknown miner {name!r}; {suggestion(name, MINERS)}")
    return MINERS[name]
