"""Notices that data or code is written to while a block is measured, even if it is put back."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from hausp import InputError
from hausp_bench.measuring.code_files import CodeFiles, Walk
from hausp_bench.measuring.code_versions import CodeVersions, checksum_of
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.measuring.written_files import ALWAYS, remember_written, written_files
from hausp_bench.study.checksums import stamp
from hausp_bench.study.paths import WRITTEN_FILES, data_file

#: A look that takes this long is not taken after every run, but after ten times as long.
_SLOW_LOOK_SECONDS, _PAUSE_PER_LOOK = 0.03, 10
#: A file that is touched more often in one job, and stays the same, is no one's edit.
_MOST_UNDONE_EDITS = 3


class EditWatch:
    def __init__(self, plan: Plan, tasks: Sequence[Task]) -> None:
        self._plan, study = plan, plan.study
        names = {task.point.miner for task in tasks}
        own = {name: miner for name, miner in study.own_miners.items() if name in names}
        self._walk = Walk()
        self._code = {name: CodeFiles(study, miner, walk=self._walk) for name, miner in own.items()}
        #: The files that no miner may write, and all that count. Each has its checksum.
        self._fixed = plan.meter.files | (plan.library.files if names - own.keys() else {})
        for dataset in {task.point.dataset for task in tasks}:
            self._fixed[str(data_file(dataset))] = plan.data[dataset].sha256
        self._expected = dict(self._fixed)
        for name in own:
            store, code = CodeVersions(plan.outputs, name), plan.own_code[name]
            self._expected |= store.manifest(code.manifest)
            loaded = dict(pair for key in code.keys for pair in store.loaded(key))
            self._fixed |= {file: loaded[file] for file in loaded.keys() - self._expected.keys()}
        self._expected |= self._fixed
        #: Files that a miner writes anew in every run, so far just as they were.
        self._rewritten: set[str] = set()
        self._loaded = {name: set[str]() for name in own}
        #: How often each file was touched and then found as it was.
        self._restored = Counter[str]()
        self._next_look = 0.0
        self._stamps = self._look()

    def _look(self) -> dict[str, str]:
        started, stamps = time.monotonic(), dict[str, str]()
        self._walk.clear()
        for code in self._code.values():
            stamps |= {name: stamp(status) for name, status in code.listing().items()}
        for name in self._fixed:
            with suppress(OSError):
                stamps[name] = stamp(Path(name).stat())
        took = time.monotonic() - started
        self._next_look = started + _PAUSE_PER_LOOK * took if took > _SLOW_LOOK_SECONDS else 0
        return stamps

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_look

    def _is_code(self, name: str) -> bool:
        """Whoever writes it."""
        return name in self._fixed or any(code.spells_out(name) for code in self._code.values())

    def _unless_output(self, names: Collection[str]) -> set[str]:
        written = written_files() if names else {}
        return {name for name in names if written.get(name) != ALWAYS or self._is_code(name)}

    def _is_same(self, name: str) -> bool:
        return checksum_of(name) == self._expected.get(name)

    def _touched(self) -> set[str]:
        """Since the last look. A file that has just appeared is output until it is changed."""
        before, self._stamps = self._stamps, self._look()
        touched = self._unless_output({name for name, _ in before.items() ^ self._stamps.items()})
        new = touched - before.keys() - self._expected.keys()
        remember_written({name: checksum_of(name) for name in new})
        return {
            name for name in touched - new if not (name in self._rewritten and self._is_same(name))
        }

    def note_loaded(self, miner: str, modules: Iterable[str]) -> None:
        """The Python modules that a run of one of the user's miners has loaded."""
        if not (unseen := set(modules) - self._loaded[miner]):
            return
        self._loaded[miner] |= unseen
        names = self._unless_output(list(map(self._code[miner].name_of, unseen)))
        for name in names - self._expected.keys():
            self._expected[name] = self._fixed[name] = checksum_of(name)
            with suppress(OSError):
                self._stamps[name] = stamp(Path(name).stat())
        store, code = CodeVersions(self._plan.outputs, miner), self._plan.own_code[miner]
        for key in code.keys:
            store.note_loaded(key, {name: self._expected[name] for name in names})

    def was_edited(self, repeats: Iterable[Callable[[], object]]) -> bool:
        """Since the last look. Each of `repeats` makes one of the miners' runs since then again.

        A file that changes in two runs in a row is written by the miner, and no one's edit.
        """
        unexplained = self._touched()
        for repeat in repeats:
            if not unexplained:
                break
            were_same = set(filter(self._is_same, unexplained))
            repeat()
            twice = unexplained & (again := self._touched())
            are_same = set(filter(self._is_same, twice))
            outputs = {name for name in twice - are_same if not self._is_code(name)}
            self._take_as_written(outputs)
            self._rewritten |= are_same & were_same
            unexplained = (unexplained | again) - outputs - (are_same & were_same)
        # A file that was no part of the code at the start counts from the next start on.
        edited = unexplained & self._expected.keys()
        self._restored.update(edited)
        self._rewritten |= {name for name in edited if self._restored[name] > _MOST_UNDONE_EDITS}
        return bool(edited)

    def _take_as_written(self, outputs: set[str]) -> None:
        remember_written(dict.fromkeys(outputs, ALWAYS))
        for name in sorted(outputs & self._expected.keys()):
            print(
                f"note: {name} changed in two runs in a row, so from now on it counts as a miner's "
                f"output; if it is code, delete its line from {WRITTEN_FILES}",
                file=sys.stderr,
            )

    def verify(self) -> None:
        changed = self._unless_output([name for name in self._expected if not self._is_same(name)])
        changed |= {n for n, times in self._restored.items() if times > 3 * _MOST_UNDONE_EDITS}
        for name in sorted(changed):
            raise InputError(
                f"{name} changed after the workflow started, so no run that it could have "
                "affected was kept; the same command goes on"
            )
