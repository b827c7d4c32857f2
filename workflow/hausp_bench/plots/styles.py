"""Colours, marks and fonts. A miner has the same in every figure of a study."""

from __future__ import annotations

import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, cycle
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from hausp import HauspWarning
from hausp.internal import suggestion
from hausp_bench.analysis.grid import Grid, MinerVariant
from hausp_bench.study.config import Study


class Pen(NamedTuple):
    """What one curve is drawn with."""

    colour: str
    marker: str
    dashes: str = "-"
    #: Of a bar, where shades alone would not tell it apart.
    hatch: str = ""

    def marks(self, size: float, filled: bool = False) -> dict[str, Any]:
        """As matplotlib's keywords. Hollow markers let what lies under them show."""
        size *= 1.4 if self.marker == "*" else 0.85 if self.marker in "sD" else 1
        face, edge = (self.colour, 0) if filled else ("none", 0.9)
        return {"color": self.colour, "marker": self.marker, "ms": size, "mfc": face, "mew": edge}


#: Okabe and Ito's colour-blind-safe palette, with Tol's wine in place of its faint yellow.
_BUILT_IN = {
    "surplus": Pen("#000000", "*"),
    "surplus-total": Pen("#555555", "8"),
    "hausp-pg-published": Pen("#D55E00", "o"),
    "simehausm": Pen("#0072B2", "s"),
    "husp-sp": Pen("#009E73", "^"),
    "hausp-pg-rsau": Pen("#CC79A7", "D"),
    "hausp-pg-trsau": Pen("#56B4E9", "v"),
    "hausp-pg": Pen("#E69F00", "p"),
    "ehausm": Pen("#882255", "h"),
}
_OTHER_COLOURS = ("#332288", "#999933", "#44AA99", "#777777", "#AA4499", "#117733", "#CC6677")
_OTHER_MARKERS = ("P", "<", ">", "d", "X", "H")
_GREYS = ("#000000", "#666666", "#999999")
#: For a miner's further variants, the most distinct first.
_VARIANT_COLOURS = ("#D55E00", "#009E73", "#56B4E9", "#CC79A7", "#E69F00", "#777777", "#882255")
_VARIANT_MARKERS = ("s", "^", "o", "D", "v", "X", "<", ">", "d", "h")
_HATCHES = ("", "////", "....", "xxxx", "\\" * 4, "----", "++++")
_DASHES = ("-", "--", ":", "-.")
#: It comes with matplotlib.
_USUAL_FONT = "DejaVu Sans"


def _unused(choices: Sequence[str], used: set[str]) -> Iterator[str]:
    """The unused choices first, and then any."""
    return chain((each for each in dict.fromkeys(choices) if each not in used), cycle(choices))


def miner_pens(study: Study) -> dict[str, Pen]:
    """A pen for each miner that the experiments list."""
    miners = list(dict.fromkeys(m for each in study.experiments.values() for m in each.miners))
    others = [name for name in dict.fromkeys([*study.miners, *miners]) if name not in _BUILT_IN]
    spare = map(Pen, cycle(_OTHER_COLOURS), cycle(_OTHER_MARKERS))
    usual = _BUILT_IN | dict(zip(others, spare, strict=False))
    greys = dict(zip(miners, cycle(_GREYS)))
    colours = greys if study.style.greyscale else study.style.colours
    return {m: usual[m]._replace(colour=colours.get(m, usual[m].colour)) for m in miners}


def pens(grid: Grid) -> dict[MinerVariant, Pen]:
    """A miner's first variant has the miner's pen. Each other has its own colour and mark."""
    study, usual = grid.study, miner_pens(grid.study)
    miners, taken = list(usual), [usual[variant.miner] for variant in grid.variants]
    colours = _unused(_VARIANT_COLOURS + _OTHER_COLOURS, {pen.colour for pen in taken})
    markers = _unused(_VARIANT_MARKERS, {pen.marker for pen in taken})
    chosen = {}
    for variant, pen, hatch in zip(grid.variants, taken, cycle(_HATCHES)):
        own = pen
        if variant.index:
            own = Pen(next(colours), next(markers), _DASHES[variant.index % len(_DASHES)])
        if study.style.greyscale:
            shade = _GREYS[(miners.index(variant.miner) + variant.index) % len(_GREYS)]
            own = own._replace(colour=shade, hatch=hatch)
        chosen[variant] = own
    return chosen


def _open(family: str) -> FT2Font:
    return FT2Font(fontManager.findfont(FontProperties(family=[family]), fallback_to_default=False))


def _letters(font: FT2Font) -> set[str]:
    return set(map(chr, font.get_charmap()))


def _warn(message: str) -> None:
    warnings.warn(message, HauspWarning, stacklevel=2)


def _is_truetype(family: str) -> bool:
    """The others have PostScript (CFF) outlines, whatever their file is called."""
    profile = _open(family).get_sfnt_table("maxp")
    return profile is not None and profile["version"] == (1, 0)


def _installed() -> list[str]:
    """Upright families, TrueType first."""
    entries = sorted(fontManager.ttflist, key=lambda e: (not e.fname.endswith(".ttf"), e.name))
    names = dict.fromkeys(e.name for e in entries if (e.style, e.weight) == ("normal", 400))
    # Last Resort has a box for every letter, and the others put symbols in the place of letters.
    return [name for name in names if not name.startswith(("Last Resort", "cm", "STIXNon"))]


def outline_other_fonts(figure: Figure, families: Sequence[str]) -> None:
    """Draws as shapes each text that needs a font that is not TrueType.

    Matplotlib would embed such a font as if it were, and the PDF would be malformed.
    """
    seen: set[str] = set()
    outlined: set[str] = set()
    for family in families:
        own = _letters(_open(family)) - seen
        seen |= own
        if not _is_truetype(family):
            outlined |= own
    for text in figure.findobj(Text) if outlined else ():
        if outlined.intersection(text.get_text()):
            text.set_path_effects([patheffects.Normal()])


def font_families(font: str, text: str) -> list[str]:
    """The font that was asked for, and then others for the letters that it lacks."""
    try:
        first = _open(font)
    except ValueError:
        hint = suggestion(font, ["sans-serif", "serif", *_installed()])
        _warn(f"style.font: there is no font {font!r}; {textwrap.shorten(hint, 200)}")
        return font_families(_USUAL_FONT, text)
    if not _is_truetype(font):
        _warn(f"style.font: {font!r} is not TrueType, so PDFs have its letters as shapes, not text")
    chosen, missing = [font], {letter for letter in text if letter.isprintable()} - _letters(first)
    for family in (_USUAL_FONT, *_installed()):
        with suppress(ValueError, OSError, RuntimeError):
            if missing and (found := missing & _letters(_open(family))):
                chosen.append(family)
                missing -= found
    if missing:
        _warn(
            f"no installed font has {''.join(sorted(missing))!r}, so figures show boxes; install "
            f"one, such as Noto, and delete {mpl.get_cachedir()}/fontlist-*.json"
        )
    backwards = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    if backwards and mpl.__version_info__ < (3, 11):
        _warn("matplotlib before 3.11 draws right-to-left names backwards; upgrade it")
    return chosen
