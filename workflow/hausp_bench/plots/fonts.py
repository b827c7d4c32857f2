"""Finds fonts for all of a figure's text, in whatever script it is."""

from __future__ import annotations

import textwrap
import unicodedata
import warnings
from contextlib import suppress

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

from hausp import HauspWarning
from hausp.internal import suggestion

#: It comes with matplotlib.
_USUAL = "DejaVu Sans"


def _open(family: str) -> FT2Font:
    return FT2Font(fontManager.findfont(FontProperties(family=[family]), fallback_to_default=False))


def _letters(font: FT2Font) -> set[str]:
    return set(map(chr, font.get_charmap()))


def _warn(message: str) -> None:
    warnings.warn(message, HauspWarning, stacklevel=2)


def _installed() -> list[str]:
    """Upright families, TrueType first."""
    entries = sorted(fontManager.ttflist, key=lambda e: (not e.fname.endswith(".ttf"), e.name))
    names = dict.fromkeys(e.name for e in entries if (e.style, e.weight) == ("normal", 400))
    # Last Resort has a box for every letter, and the others put symbols in the place of letters.
    return [name for name in names if not name.startswith(("Last Resort", "cm", "STIXNon"))]


def families(font: str, text: str) -> list[str]:
    """The font that was asked for, and then others for the letters that it lacks."""
    try:
        first = _open(font)
    except ValueError:
        hint = suggestion(font, ["sans-serif", "serif", *_installed()])
        _warn(f"style.font: there is no font {font!r}; {textwrap.shorten(hint, 200)}")
        return families(_USUAL, text)
    if str(first.fname).endswith(".otf"):
        _warn(f"style.font: {font!r} is not TrueType, and a publisher's PDF check may refuse it")
    chosen, missing = [font], {letter for letter in text if letter.isprintable()} - _letters(first)
    for family in (_USUAL, *_installed()):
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
