"""How each miner looks, the same in every figure of a study."""

from __future__ import annotations

from itertools import cycle
from typing import Any, NamedTuple

from hausp_bench.analysis.grid import Entrant
from hausp_bench.study.config import Study


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: str = "-"

    def marks(self, size: float, filled: bool = False) -> dict[str, Any]:
        """As matplotlib's keywords. Hollow markers let what lies under them show."""
        size *= 1.4 if self.marker == "*" else 0.85 if self.marker in "sD" else 1
        face, edge = (self.colour, 0) if filled else ("none", 0.9)
        return {"color": self.colour, "marker": self.marker, "ms": size, "mfc": face, "mew": edge}


#: Okabe and Ito's colour-blind-safe palette, with Tol's wine in place of its faint yellow.
_BUILT_IN = {
    "surplus": Look("#000000", "*"),
    "hausp-pg": Look("#D55E00", "o"),
    "simehausm": Look("#0072B2", "s"),
    "husp-sp": Look("#009E73", "^"),
    "hausp-pg-rsau": Look("#CC79A7", "D"),
    "hausp-pg-trsau": Look("#56B4E9", "v"),
    "hausp-pg-published": Look("#E69F00", "p"),
    "ehausm": Look("#882255", "h"),
}
_OTHER_COLOURS = ("#332288", "#999933", "#44AA99", "#777777", "#AA4499", "#117733", "#CC6677")
_OTHER_MARKERS = ("P", "<", ">", "d", "X", "H")
_GREYS = ("#000000", "#666666", "#999999")
_DASHES = ("-", "--", ":", "-.")


def look_of(entrant: Entrant, study: Study) -> Look:
    listed = [miner for experiment in study.experiments.values() for miner in experiment.miners]
    miners = list(dict.fromkeys(listed))
    others = map(Look, cycle(_OTHER_COLOURS), cycle(_OTHER_MARKERS))
    own = {
        name: next(others)
        for name in dict.fromkeys([*study.miners, *miners])
        if name not in _BUILT_IN
    }
    colour, marker, _ = (_BUILT_IN | own)[entrant.miner]
    if study.style.greyscale:
        colour = _GREYS[miners.index(entrant.miner) % len(_GREYS)]
    return Look(colour, marker, _DASHES[entrant.variant % len(_DASHES)])
