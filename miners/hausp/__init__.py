"""Exact mining of high average-utility sequential patterns.

Only the names in `__all__` are public. Those that need numpy are imported on first use, so that
the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hausp.errors import HauspError, HauspWarning, InputError, LimitError

if TYPE_CHECKING:
    from hausp.api import Result, mine, read
    from hausp.database import Database
    from hausp.results.patterns import Pattern

__version__ = "0.3.0"
__all__ = [
    "Database",
    "HauspError",
    "HauspWarning",
    "InputError",
    "LimitError",
    "Pattern",
    "Result",
    "mine",
    "read",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'hausp' has no attribute {name!r}")
    return getattr(import_module("hausp.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
