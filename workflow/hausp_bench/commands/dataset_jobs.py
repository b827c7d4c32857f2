"""The inputs and params of the jobs that prepare datasets."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from hausp import InputError
from hausp_bench.commands.launch import Launch
from hausp_bench.commands.redo import Redo
from hausp_bench.data.prepare import has_better_source
from hausp_bench.data.prepared import Prepared
from hausp_bench.data.sources import Request, request_datasets
from hausp_bench.study.paths import data_file, data_record
from hausp_bench.study.storage import is_damaged, slug


def prepared_files(datasets: Iterable[str]) -> list[Path]:
    return [place(name) for name in datasets for place in (data_file, data_record)]


class DatasetJobs:
    def __init__(self, launch: Launch, redo: Redo) -> None:
        self._launch, self._redo, self._study = launch, redo, launch.study
        self._names = {slug(name): name for name in self._study.datasets}

    @cached_property
    def _requests(self) -> dict[str, Request]:
        return request_datasets(self._study)

    def name(self, file_name: str) -> str:
        if file_name not in self._names:
            raise InputError(f"no experiment of this study has a dataset {file_name!r}")
        return self._names[file_name]

    def prepared(self, name: str) -> Prepared | None:
        """What is known of the dataset, unless it is about to be prepared."""
        original = self._study.datasets[name].of
        with suppress(OSError, ValueError):
            record = Prepared.load(data_record(name))
            is_current = record.request == self._requests[name].fingerprint
            if is_current and (not original or self.prepared(original)):
                return record
        return None

    def request(self, wildcards: Any) -> str:
        return self._requests[self.name(wildcards.dataset)].model_dump_json(exclude_defaults=True)

    def original(self, wildcards: Any) -> list[Path]:
        original = self._study.datasets[self.name(wildcards.dataset)].of
        return prepared_files([original] if original else [])

    def redo(self, wildcards: Any) -> list[Path]:
        """If it is damaged or stale, or if it is a stand-in that can now be replaced."""
        name = self.name(wildcards.dataset)

        def is_wanted() -> bool:
            if is_damaged(record := data_record(name)):
                return True
            if record.is_file() and not self.prepared(name):
                return True
            return self._launch.has_begun and has_better_source(self._requests[name])

        return self._redo.markers(data_record(name), is_wanted)
