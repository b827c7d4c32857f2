"""How both commands end: one line and an exit code, never a traceback for bad input."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from hausp.errors import HauspError, LimitError

FAILED, BAD_INPUT, OVER_LIMIT = 1, 2, 3


class _Terminated(BaseException):
    pass


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _die_of(number: int) -> int:
    """End as the signal would have, which is how a shell knows to stop a loop."""
    if sys.platform != "win32":  # There it would end with the number as its exit code.
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)
    return 128 + number


def run_command(name: str, command: Callable[[], int]) -> NoReturn:
    def say(text: object) -> None:
        with suppress(OSError):
            print(f"{name}: {text}", file=sys.stderr, flush=True)

    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    signal.signal(signal.SIGTERM, _terminate)
    if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack a letter, such as ξ.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        code = _die_of(signal.SIGINT)
    except _Terminated:
        code = _die_of(signal.SIGTERM)
    except BrokenPipeError:
        code = _die_of(signal.SIGPIPE) if hasattr(signal, "SIGPIPE") else FAILED
    except LimitError as error:
        say("; ".join([f"{error}, so there is no result", *getattr(error, "__notes__", [])]))
        code = OVER_LIMIT
    except HauspError as error:
        say(f"error: {error}")
        code = BAD_INPUT
    except OSError as error:
        closed_pipe = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if not closed_pipe:
            say(f"error: {error.filename or 'output'}: {error.strerror or error}")
        code = FAILED
    except MemoryError:
        say("error: out of memory")
        code = FAILED
    if code:  # Do not wait for a thread that is still inside a kernel, or blocked on a pipe.
        os._exit(code)
    sys.exit(0)
