"""The versions of a user's miner that have been measured, each with its files' checksums.

So the harness can say which file changed, and can keep the runs of a version whose own files are
unchanged when `code:` narrows what counts.
"""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress

from hausp_bench.measuring.code_files import UNREADABLE, CodeFiles, code_checksums
from hausp_bench.measuring.written_files import ALWAYS
from hausp_bench.study.fields import Model
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import Outputs
from hausp_bench.study.storage import fingerprint, save_text, slug


def checksum_of(file: str) -> str:
    try:
        return code_checksums().of(file)
    except OSError as error:
        return "gone" if isinstance(error, FileNotFoundError) else UNREADABLE


def entry_hash(miner: MinerConfig) -> str:
    """A hash of the config's keys that decide what a run does or reports."""
    reading = miner.extract, miner.measure, miner.may_write_lines
    return fingerprint(miner.command, miner.callable, *reading)


class CodeVersion(Model):
    #: Goes into the names of its records.
    key: str
    entry: str
    #: Which files counted, and the hash of their names and checksums.
    rule: str
    manifest: str
    #: When it was first measured, in nanoseconds.
    since: int


class CodeVersions:
    """One miner's stored versions, in the folder of one preset's records."""

    def __init__(self, outputs: Outputs, miner: str) -> None:
        self._folder = outputs.records / f"{slug(miner)}.code"

    def stored(self) -> list[CodeVersion]:
        """The one that was last in use comes last."""
        versions = []
        for path in sorted(self._folder.glob("*.version"), key=lambda p: p.stat().st_mtime_ns):
            with suppress(ValueError):
                versions.append(CodeVersion.load(path))
        return versions

    def manifest(self, name: str) -> dict[str, str]:
        return dict(json.loads((self._folder / f"{name}.manifest").read_bytes()))

    def save(self, versions: Iterable[CodeVersion], files: Mapping[str, str]) -> None:
        for version in versions:
            if not (path := self._folder / f"{version.manifest}.manifest").is_file():
                save_text(path, json.dumps(files))
            save_text(self._folder / f"{version.key}.version", version.model_dump_json())

    def loaded(self, key: str) -> set[tuple[str, str]]:
        """The Python modules that its runs were seen to load, with their checksums then."""
        pairs = set()
        with suppress(OSError):
            for line in (self._folder / f"{key}.loaded").read_bytes().splitlines():
                with suppress(ValueError):  # Nodes that write at once may garble a line.
                    pairs.add(tuple(json.loads(line)))
        return pairs

    def note_loaded(self, key: str, modules: Mapping[str, str]) -> None:
        if new := modules.items() - self.loaded(key):
            with (self._folder / f"{key}.loaded").open("a") as file:
                file.writelines(f"{json.dumps(pair)}\n" for pair in sorted(new))


class CurrentCode:
    """A miner's files as they are now, held against the versions that were measured."""

    def __init__(self, miner: MinerConfig, code: CodeFiles, written: Mapping[str, str]) -> None:
        self._code, self._written, since = code, written, time.time_ns()
        self._listing = code.listing()
        self.files = {
            name: checksum
            for name, checksum in code.checksums(self._listing).items()
            if written.get(name) not in (ALWAYS, checksum) or code.spells_out(name)
        }
        # Where Python looks for modules decides which ones it loads.
        entry = fingerprint(
            entry_hash(miner), os.environ.get("PYTHONPATH") if miner.callable else ""
        )
        manifest = fingerprint(self.files)
        rule = fingerprint(code.rule, written)
        key = fingerprint(entry, manifest)
        self._new = CodeVersion(key=key, entry=entry, rule=rule, manifest=manifest, since=since)
        #: The same in any folder, and on any machine with the same programs.
        self.checksum = fingerprint(
            entry_hash(miner),
            sorted(sha if name[0] == "/" else f"{name} {sha}" for name, sha in self.files.items()),
        )

    def _differences(self, old: CodeVersion, store: CodeVersions) -> list[str]:
        """In words. There are none if the old version's runs still count."""
        found = [] if old.entry == self._new.entry else ["its entry in the config changed"]
        if old.manifest != self._new.manifest:
            try:
                found += self._file_differences(old, store.manifest(old.manifest))
            except (OSError, ValueError):
                found.append("the list of its earlier files is damaged")
        stale = {name for name, was in store.loaded(old.key) if checksum_of(name) != was}
        return list(dict.fromkeys([*found, *(f"{name} changed" for name in sorted(stale))]))

    def _file_differences(self, old: CodeVersion, before: Mapping[str, str]) -> list[str]:
        """Under another rule, a file may have stopped counting, or may count only now."""
        now, is_same_rule = self.files, old.rule == self._new.rule
        changed = [name for name in now if before.get(name, now[name]) != now[name]]
        added = [
            name
            for name in now.keys() - before.keys()
            if is_same_rule or self._listing[name].st_ctime_ns >= old.since
        ]
        gone = [
            name
            for name in before.keys() - now.keys() - self._written.keys()
            if is_same_rule or self._code.would_have(name)
        ]
        kinds = (changed, "changed"), (added, "is new"), (gone, "is gone")
        return [f"{name} {what}" for names, what in kinds for name in sorted(names)]

    def versions(self, store: CodeVersions) -> tuple[list[CodeVersion], list[str]]:
        """The versions whose runs count, oldest first; or else a new version, and what changed."""
        stored, new = store.stored(), self._new
        possible = (old for old in stored if old.manifest == new.manifest or old.rule != new.rule)
        if same := [old for old in possible if not self._differences(old, store)]:
            same.sort(key=lambda old: old.since)
            return [new.but(key=old.key, since=old.since) for old in same], []
        while any(old.key == new.key for old in stored):  # Only a loaded module has changed.
            new = new.but(key=fingerprint(new.key))
        return [new], self._differences(stored[-1], store) if stored else []
