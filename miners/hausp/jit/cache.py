"""Keeps machine code on disk, under a name that covers everything that shaped it."""

from __future__ import annotations

import hashlib
import os
import re
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite
import platformdirs

from hausp.files import replacing

_PACKAGES = Path(__file__).parents[2]
_IMPORT = re.compile(r"\n *from (hausp[\w.]*) import (\([^)]*\)|.*)")
_NO_PART_OF_KERNELS = {"hausp.errors", "hausp.files"}
#: Variables of numba's that differ from job to job, and have no bearing on a kernel's code.
_HARMLESS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER")
_DIGEST_BYTES = 32
#: How long to wait for another process that compiles the same kernel, in case it was suspended.
_PATIENCE_SECONDS = 120

#: Called whenever a kernel is not in the cache, to set other processes compiling meanwhile.
before_compiling: list[Callable[[], None]] = []


@cache
def is_checked() -> bool:
    """Whether the user asks for bounds checks, in our words or in numba's."""
    return "1" in (os.environ.get("HAUSP_CHECKED"), os.environ.get("NUMBA_BOUNDSCHECK"))


def is_plain() -> bool:
    """Whether the user asks for plain numba."""
    return os.environ.get("HAUSP_PLAIN") == "1"


def _show(text: str) -> None:
    if sys.stderr:  # Without one, `print` would write among the patterns.
        with suppress(OSError):  # One write, lest the lines of two processes mix.
            print(text, end="", file=sys.stderr, flush=True)


@cache
def say_once(text: str) -> None:
    _show(f"hausp: {text}\n")


@contextmanager
def _progress_line(kernel: str) -> Iterator[None]:
    """A terminal shows each kernel in turn on one line, and wipes it. A log gets one line."""
    if not (sys.stderr and sys.stderr.isatty()):
        say_once("compiling for this machine (once; it takes some seconds)")
        yield
        return
    _show(line := f"\rhausp: compiling for this machine (once): {kernel} ")
    try:
        yield
    finally:
        _show(f"\r{' ' * len(line)}\r")


def _file(module: str) -> Path:
    return _PACKAGES.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _source(module: str) -> bytes:
    """A module's source as this process first saw it."""
    return _file(module).read_bytes()


@cache
def _imported_by(module: str) -> set[str]:
    """The library's modules that its import statements name. Parsing would slow every start."""
    named = set()
    for origin, names in _IMPORT.findall(_source(module).decode()):
        is_module = _file(origin).is_file()
        named |= {origin} if is_module else {f"{origin}.{n}" for n in re.findall(r"\w+", names)}
    return {name for name in named - _NO_PART_OF_KERNELS if _file(name).is_file()}


def sources_of(*modules: str) -> list[str]:
    """These modules, and all of the library that they import at any remove."""
    found = list(modules)
    for module in found:
        found += _imported_by(module).difference(found)
    return sorted(found)


@cache
def _toolchain() -> tuple[object, ...]:
    """The versions of the compilers, and numba's settings, found without starting numba."""
    settings = {k: v for k, v in os.environ.items() if k.startswith("NUMBA_")}
    chosen = sorted(pair for pair in settings.items() if pair[0] not in _HARMLESS)
    spec = find_spec("numba")
    if spec is None or spec.origin is None:
        raise ImportError("numba is not installed")
    files = [Path(spec.origin).with_name("_version.py"), Path(".numba_config.yaml")]
    texts = [path.read_bytes() if os.path.isfile(path) else None for path in files]  # noqa: PTH113
    version = texts[0] or Path(spec.origin).stat().st_mtime_ns
    return sys.implementation.cache_tag, llvmlite.__version__, version, chosen, texts[1]


def name_for(kernel: str, sources: list[str], details: object) -> str:
    digest = hashlib.sha256(repr((_toolchain(), sources, details)).encode())
    for module in sources:
        digest.update(_source(module))
    return f"{kernel}_{digest.hexdigest()[:20]}"


def _private_folder() -> Path:
    """A folder among the temporary files. Its contents are run, so nobody else may write there."""
    if sys.platform == "win32":  # Each user has temporary files of their own.
        return Path(tempfile.gettempdir(), "hausp-kernels")
    folder = Path(tempfile.gettempdir(), f"hausp-kernels-{os.geteuid()}")
    folder.mkdir(0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is not private")
    return folder


def _usual_folder() -> Path | None:
    if chosen := os.environ.get("HAUSP_CACHE"):
        return Path(chosen, "kernels")
    with suppress(RuntimeError, KeyError, OSError):  # There may be no home folder.
        if (usual := Path(platformdirs.user_cache_dir("hausp"))).is_absolute():
            return usual / "kernels"
    return None


def _writable_folder() -> Path | None:
    """The usual folder if it takes a file of a kernel's size, or else the private one."""
    for candidate in (_usual_folder, _private_folder):
        with suppress(OSError):
            if folder := candidate():
                folder.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryFile(dir=folder) as trial:
                    trial.write(bytes(2**17))
                return folder
    return None


def _read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write(path: Path, code: bytes) -> None:
    try:
        with replacing(path) as file:
            file.write(hashlib.sha256(code).digest() + code)
    except OSError as error:
        say_once(f"cannot keep compiled code in {path.parent}: {error.strerror}")


@contextmanager
def _turn_to_compile(path: Path) -> Iterator[None]:
    """Wait for any other process that compiles the same. Where locks fail, both just compile."""
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # Its timeout is an OSError.
            stack.enter_context(FileLock(f"{path}.lock", timeout=_PATIENCE_SECONDS))
        yield


def fetch(name: str, sources: list[str], compile_it: Callable[[], bytes]) -> bytes:
    """The code kept under `name`. If there is none, one process compiles it for all."""
    usual, kernel = _usual_folder(), name.rpartition("_")[0]
    if code := usual and _read(usual / name):
        return code
    if not (folder := _writable_folder()):
        say_once("cannot keep compiled code; set HAUSP_CACHE to a writable folder")
        with _progress_line(kernel):
            return compile_it()
    path = folder / name
    if code := _read(path):
        return code
    if folder != usual:
        say_once(f"cannot write to {usual or 'a home folder'}, so kernels go to {folder}")
    for start in before_compiling.copy():
        start()
    with _progress_line(kernel), _turn_to_compile(path):
        if code := _read(path):
            return code
        code = compile_it()
        # If a file was edited meanwhile, the code may not be what the name says.
        if all(_source(module) == _source.__wrapped__(module) for module in sources):
            _write(path, code)
        return code
