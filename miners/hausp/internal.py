"""All that the harness uses of the library, beside its public names. It is not public itself.

Names that need numpy are imported on first use, so that the harness's commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hausp.cli import run_command
from hausp.errors import suggestion
from hausp.files import replacing, write_text
from hausp.inputs.formats import input_format
from hausp.inputs.options import DESCRIPTIONS
from hausp.inputs.text import line_blocks
from hausp.meter import MIB
from hausp.parameters import PARAMETERS, Parameter
from hausp.registry import DEFAULT_MINER, FASTEST, MINERS
from hausp.threads import available_cores
from hausp.threshold import Xi, parse_xi, percent, spell_xi

if TYPE_CHECKING:
    from hausp.database import Arrays, arrays
    from hausp.results.writers import spreadsheet_safe
    from hausp.spmf.database_writer import Entries, entries_of, write_spmf
    from hausp.sweep import choose_sweep
    from hausp.warming import compile_ahead

__all__ = [
    "DEFAULT_MINER",
    "DESCRIPTIONS",
    "FASTEST",
    "MIB",
    "MINERS",
    "PARAMETERS",
    "Arrays",
    "Entries",
    "Parameter",
    "Xi",
    "arrays",
    "available_cores",
    "choose_sweep",
    "compile_ahead",
    "entries_of",
    "input_format",
    "line_blocks",
    "parse_xi",
    "percent",
    "replacing",
    "run_command",
    "spell_xi",
    "spreadsheet_safe",
    "suggestion",
    "write_spmf",
    "write_text",
]
_NEED_NUMPY = ("database", "spmf.database_writer", "results.writers", "sweep", "warming")


def __getattr__(name: str) -> Any:
    for module in _NEED_NUMPY if name in __all__ else ():
        if hasattr(found := import_module(f"hausp.{module}"), name):
            return getattr(found, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
