"""The code that each miner's results depend on. When it changes, they are stale."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.code_files import CodeFiles, Walk, code_checksums, unmatched_globs
from hausp_bench.measuring.code_versions import CodeVersions, CurrentCode
from hausp_bench.measuring.machine import describe_packages
from hausp_bench.measuring.written_files import console_files, remember_written, written_files
from hausp_bench.study.checksums import checksums
from hausp_bench.study.config import Study
from hausp_bench.study.fields import Model
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import LIBRARY, PACKAGE, Outputs
from hausp_bench.study.storage import code_hash, fingerprint, python_files, sha256

#: The parts of the library that mining a prepared file does not use, as a test confirms.
NOT_IN_A_RUN = ("logs", "results/plot.py", "spmf/database_writer.py", "sweep.py")
#: The parts of `measuring/` that choose and store the runs, but do not take them.
_BOOKKEEPING = (
    *("blocks.py", "code_files.py", "code_versions.py", "edit_watch.py", "fingerprints.py"),
    *("forecast.py", "locks.py", "machine.py", "own_miners.py", "plan.py", "progress.py"),
    *("records.py", "recording.py", "rounds.py", "written_files.py"),
)
#: Beside numba's own variables, these decide how the kernels are compiled.
_COMPILER_VARIABLES = ("HAUSP_CHECKED", "HAUSP_PLAIN")
#: These variables of numba's do not change the compiled code.
_HARMLESS_VARIABLES = ("NUMBA_NUM_THREADS", "NUMBA_CACHE_DIR")
_MOST_REASONS = 3


def compiler_settings() -> dict[str, str]:
    return {
        name: value
        for name, value in sorted(os.environ.items())
        if name in _COMPILER_VARIABLES
        or (name.startswith("NUMBA_") and name not in _HARMLESS_VARIABLES)
    }


class SourceCode(Model):
    """A part of hausp itself. Its comments and its layout do not count."""

    fingerprint: str
    files: dict[str, str]

    @classmethod
    def of(cls, files: Iterable[Path]) -> SourceCode:
        files = list(files)
        return cls(fingerprint=code_hash(files), files={str(file): sha256(file) for file in files})


class Code(Model):
    """What one miner's runs depend on."""

    #: As `runs.csv` and the report give it.
    checksum: str
    #: The records of any of these count. New runs go to the first that has a record of the point.
    keys: tuple[str, ...]
    #: For a user's miner, the name of the stored list of its files.
    manifest: str = ""
    #: Why earlier runs no longer count, if they have just stopped to.
    change: str = ""


def built_in_code(library: SourceCode) -> Code:
    """The packages and variables are this process's, which may be a cluster's or conda's."""
    checksum = fingerprint(library.fingerprint, describe_packages(), compiler_settings())
    return Code(checksum=checksum, keys=(checksum,))


def library_code() -> SourceCode:
    return SourceCode.of(python_files(LIBRARY, without=NOT_IN_A_RUN))


def meter_code() -> SourceCode:
    """The code that takes a run, of any miner."""
    return SourceCode.of(python_files(PACKAGE / "measuring", without=_BOOKKEEPING))


def code_checksum(study: Study, miner: MinerConfig, folder: Path) -> str:
    """The checksum of a user's miner, in a revision of the study checked out into `folder`."""
    return CurrentCode(miner, CodeFiles(study, miner, folder), written_files()).checksum


def _in_words(differences: list[str]) -> str:
    shown, rest = differences[:_MOST_REASONS], len(differences) - _MOST_REASONS
    return ", ".join(shown) + (f", and {rest:,} more files differ" if rest > 0 else "")


def own_code(study: Study, outputs: Outputs, *, save: bool) -> dict[str, Code]:
    """The code of each of the user's miners. It must be saved before they are measured."""
    printed_to = console_files() if study.own_miners else {}
    written, walk, found = written_files() | printed_to, Walk(), {}
    for name, miner in study.own_miners.items():
        if save and (unmatched := unmatched_globs(miner)):
            raise InputError(f"miners.{name}.code: no file matches {unmatched[0]!r}")
        current = CurrentCode(miner, CodeFiles(study, miner, walk=walk), written)
        versions, differences = current.versions(store := CodeVersions(outputs, name))
        if save:
            store.save(versions, current.files)
        found[name] = Code(
            checksum=current.checksum,
            keys=tuple(version.key for version in versions),
            manifest=versions[0].manifest,
            change=_in_words(differences),
        )
    if save:
        remember_written(printed_to)
        for each in (checksums(), code_checksums()):
            each.save()
    return found
