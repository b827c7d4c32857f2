"""Has any Python that a command starts list the modules that it loaded, as it ends.

Its folder goes first on the command's PYTHONPATH. It must run on any Python 3, and import nothing
that start-up has not imported already.
"""

import atexit
import os
import sys


def note_modules(destination: str) -> None:
    """The standard library's modules go with the interpreter, and are left out."""
    standard = os.path.dirname(os.__file__) + os.sep  # noqa: PTH120
    # Not by getattr, which would make a lazy module load.
    modules = [each for each in list(sys.modules.values()) if isinstance(each, type(sys))]
    files = [object.__getattribute__(each, "__dict__").get("__file__") for each in modules]
    with open(destination, "ab") as listed:  # noqa: PTH123
        for file in files:
            if isinstance(file, str) and ("-packages" in file or not file.startswith(standard)):
                listed.write(os.fsencode(os.path.abspath(file)) + b"\0")  # noqa: PTH100


def _hand_over() -> None:
    """To the installation's own sitecustomize, which this one hides."""
    here = os.path.dirname(__file__)  # noqa: PTH120
    sys.path[:] = [folder for folder in sys.path if folder != here]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = this


if __name__ == "sitecustomize":
    if "HAUSP_LOADED" in os.environ:
        atexit.register(note_modules, os.environ["HAUSP_LOADED"])
    _hand_over()
