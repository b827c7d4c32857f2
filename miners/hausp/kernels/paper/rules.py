"""The choices that tell the miners on the paper's engine apart."""

from enum import IntEnum
from typing import NamedTuple


class Bound(IntEnum):
    """How much the items after a pattern are taken to be worth; see `bounds.py`."""

    WHOLE = 0
    DISCOUNTED = 1
    RISING = 2
    TOP = 3


class Cut(IntEnum):
    """Whether the width test leaves out what is skipped on the way to the new item."""

    NONE = 0
    REPAIRED = 1
    PRINTED = 2


class Rules(NamedTuple):
    bound: int
    cut: int
    #: Start with EHAUSM's early filter.
    amub: int = False
