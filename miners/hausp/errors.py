"""What the library raises and warns with. Every message is one line, fit to show a user."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable

#: How many names can be compared with a misspelt one in a moment.
_FEW_NAMES = 5000


class HauspError(Exception):
    """Bad input, or a search that could not be finished."""


class InputError(HauspError, ValueError):
    """A file or an argument that cannot be used as it stands."""


class LimitError(HauspError):
    """The search met `timeout` or `max_patterns`, so there is no whole result."""


class HauspWarning(UserWarning):
    """Input that was read by a stated rule, or a miner that may lose patterns."""


def _sharing_most(names: list[str], has: Callable[[str, str], bool], parts: list[str]) -> list[str]:
    """A few of the names, narrowed down by ever longer `parts` of a word."""
    for part in parts:
        if len(names) <= _FEW_NAMES or not (fewer := [name for name in names if has(name, part)]):
            break
        names = fewer
    return names[:_FEW_NAMES]


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is most likely a misspelling of, in any letter case."""
    word, known = word.casefold(), list(known)
    names = folded = list(map(str.casefold, known))
    if len(names) > _FEW_NAMES:  # A slip leaves the start or the end of a word as it was.
        sizes = range(1, len(word) + 1)
        names = _sharing_most(folded, str.startswith, [word[:size] for size in sizes])
        names += _sharing_most(folded, str.endswith, [word[-size:] for size in sizes])
    near = difflib.get_close_matches(word, names, n=1)
    return known[folded.index(near[0])] if near else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The way out of a misspelt name: the nearest known one, or else all of them."""
    names = list(known)
    near = nearest(word, names)
    return f"did you mean {near!r}?" if near else f"known: {', '.join(names) or 'none'}"
