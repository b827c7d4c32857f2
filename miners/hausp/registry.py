"""The miners. An entry here gets the command, the workflow and the brute-force tests."""

from __future__ import annotations

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from hausp.errors import InputError, suggestion
from hausp.kernels.paper.rules import Bound, Cut, Rules

if TYPE_CHECKING:
    from hausp.search.cursor import Cursor


@dataclass(frozen=True)
class Backend:
    """What runs a kind of kernel."""

    #: A subclass of `Cursor`. It goes by name, so that listing the miners does not import numpy.
    cursor: str
    #: Passed on as `Cursor.settings`.
    settings: Any = None

    def cursor_type(self) -> type[Cursor]:
        found: type[Cursor] = resolve_name(self.cursor)
        return found


@dataclass(frozen=True)
class Miner:
    name: str
    label: str
    reference: str
    backend: Backend
    measure: Literal["average", "total"] = "average"
    exact: bool = True
    #: For a search with a greatest gap. A miner without one refuses gaps.
    gap_backend: Backend | None = None

    @property
    def parallel(self) -> bool:
        return self.backend.cursor_type().parallel

    def backend_for(self, *, has_gap: bool) -> Backend:
        if not has_gap:
            return self.backend
        if self.gap_backend is None:
            able = " or ".join(name for name, miner in MINERS.items() if miner.gap_backend)
            raise InputError(f"the bounds of {self.name} are not proved for gaps; use {able}")
        return self.gap_backend


def _engine(bound: Bound, cut: Cut, *, amub: bool = False) -> Backend:
    return Backend("hausp.search.engine:EngineCursor", Rules(bound, cut, amub))


_SURPLUS = Backend("hausp.search.surplus:SurplusCursor")
_GAPS = Backend("hausp.search.gaps:GapCursor")
_PAPER = "Cao, Duan and Gan"
_REBUILT = f"reconstructed from {_PAPER}"

MINERS = {
    miner.name: miner
    for miner in (
        Miner("surplus", "Surplus", "this project", _SURPLUS, gap_backend=_GAPS),
        Miner(
            "surplus-total", "Surplus, total", "this project", _SURPLUS, "total", gap_backend=_GAPS
        ),
        Miner(
            "hausp-pg",
            "HAUSP-PG, repaired",
            f"{_PAPER}, with two formulas repaired",
            _engine(Bound.DISCOUNTED, Cut.REPAIRED),
        ),
        Miner("hausp-pg-rsau", "RSAU", _PAPER, _engine(Bound.WHOLE, Cut.NONE)),
        Miner("hausp-pg-trsau", "TRSAU", _PAPER, _engine(Bound.WHOLE, Cut.REPAIRED)),
        Miner(
            "hausp-pg-published",
            "HAUSP-PG as printed",
            _PAPER,
            _engine(Bound.RISING, Cut.PRINTED),
            exact=False,
        ),
        Miner("simehausm", "SimEHAUSM", _REBUILT, _engine(Bound.TOP, Cut.NONE)),
        Miner("ehausm", "EHAUSM", _REBUILT, _engine(Bound.TOP, Cut.NONE, amub=True)),
        Miner(
            "husp-sp",
            "HUSP-SP",
            "Zhang et al.",
            _engine(Bound.WHOLE, Cut.REPAIRED),
            "total",
            gap_backend=_GAPS,
        ),
    )
}
DEFAULT_MINER = "surplus"
#: For each measure, the fastest exact miner.
FASTEST = {"average": DEFAULT_MINER, "total": "surplus-total"}


def find_miner(name: str) -> Miner:
    if name not in MINERS:
        raise InputError(f"unknown miner {name!r}; {suggestion(name, MINERS)}")
    return MINERS[name]
