"""A bar chart of the best patterns."""

from __future__ import annotations

import textwrap
import warnings
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from hausp.database import Database, arrays
from hausp.errors import HauspWarning, InputError
from hausp.registry import Miner
from hausp.results.patterns import Decoder, Pattern
from hausp.results.writers import readable, readable_items
from hausp.search.ranking import Ranking

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BARS = 20

_FORMATS = ("png", "pdf", "svg")
_LABEL_COLUMNS, _LABEL_LINES = 72, 4
_LINE_INCHES = 0.15
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # An item's name may have a "$".
    "text.usetex": False,
}


def plot_format(path: Path) -> str:
    ending = path.suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise InputError(f"cannot plot to {path}; end its name in .png, .pdf or .svg")
    return ending


class Plot:
    """Is offered every pattern through `ranking`, and draws the `BARS` best."""

    def __init__(self, database: Database, miner: Miner) -> None:
        self._database, self._average = database, miner.measure == "average"
        self.ranking = Ranking(miner, BARS)

    def save(self, file: BinaryIO, format: str, found: int) -> None:
        import matplotlib

        with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always")
            self.draw(found).savefig(file, format=format, dpi=150, bbox_inches="tight")
        if any("missing from font" in str(warning.message) for warning in raised):
            message = "the plot's font lacks some letters; set font.family in a matplotlibrc file"
            warnings.warn(message, HauspWarning, stacklevel=3)

    def draw(self, found: int) -> Figure:
        from matplotlib.figure import Figure

        unbroken = [
            name.replace(" ", "\N{NO-BREAK SPACE}") for name in readable_items(self._database)
        ]
        decoder = Decoder(unbroken, arrays(self._database).decimals)
        best = list(decoder.patterns(self.ranking.best()))
        labels = [_wrap(readable(row.pattern)) for row in best]
        heights = np.array([label.count("\n") + 1.9 for label in labels])
        places = np.cumsum(heights) - heights / 2
        tall = max(heights.sum(), 2)

        figure = Figure(figsize=(4.5, _LINE_INCHES * tall))
        axes = figure.add_axes((0, 0, 1, 1))
        bars = axes.barh(places, [self._value(row) for row in best], 1.3, color="#0072B2")
        axes.bar_label(bars, [self._note(row) for row in best], padding=4, color="#444444")
        axes.set_yticks(places, labels)
        axes.set(ylim=(tall, 0), xlim=(0, None))
        axes.set_xlabel("Average utility (per item)" if self._average else "Utility")
        axes.set_title(_title(len(best), found), loc="left")
        axes.tick_params(axis="y", length=0)
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(lambda value, _: _number(value))
        return figure

    def _value(self, row: Pattern) -> float:
        return row.average_utility if self._average else float(row.utility)

    def _note(self, row: Pattern) -> str:
        noun = "sequence" if row.support == 1 else "sequences"
        return f"{_number(self._value(row))} in {row.support:,} {noun}"


def _wrap(label: str) -> str:
    return textwrap.fill(
        label, _LABEL_COLUMNS, max_lines=_LABEL_LINES, placeholder=" …", break_on_hyphens=False
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{Decimal(f'{value:.4g}'):f}"


def _title(shown: int, found: int) -> str:
    if shown < found:
        return f"The {shown} best of {found:,} patterns"
    return {0: "No patterns", 1: "The best pattern"}.get(shown, f"The {shown} best patterns")
