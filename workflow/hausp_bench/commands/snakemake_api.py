"""All that the workflow reads of Snakemake's `workflow` object, which is no stable interface."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple


class Execution(NamedTuple):
    """How Snakemake is about to go through the jobs."""

    is_dry: bool
    is_local: bool


class Snakemake:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_main_process(self) -> bool:
        """A cluster's job loads the Snakefile too."""
        return bool(self._workflow.is_main_process)

    @property
    def local_cores(self) -> int | None:
        """All that it may use, if the jobs run on this machine."""
        is_local = self._workflow.local_exec and self.is_main_process
        return int(self._workflow.cores) if is_local else None

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @property
    def config_files(self) -> list[Path]:
        """The files given with `--configfile`."""
        return list(map(Path, self._workflow.overwrite_configfiles))

    def forces(self, files: list[Path]) -> bool:
        """Whether the user forces the job of any of these files, or its rule by whatever name."""
        given = self._workflow.dag_settings
        forced = {*given.forcerun, *(given.targets if given.forcetargets else ())}
        rules = (rule for rule in self._workflow.rules if rule.name in forced)
        return bool(
            given.forceall
            or any(rule.is_producer(str(files[0])) for rule in rules)
            or {Path(name).absolute() for name in forced} & {file.absolute() for file in files}
        )

    def around_execution(self, wrap: Callable[[Execution], AbstractContextManager[None]]) -> None:
        """Enter `wrap` before Snakemake decides which jobs to run, and leave it after the last.

        `onstart` is too late for that, and is skipped if nothing seems to be new. While the
        Snakefile is loaded, it is not yet known whether this is a run, a dry run or `--lint`.
        """
        execute = self._workflow.execute

        def wrapped(executor_plugin: Any, **settings: Any) -> Any:
            common = executor_plugin.common_settings
            with wrap(Execution(common.dryrun_exec, common.local_exec)):
                return execute(executor_plugin, **settings)

        if self.is_main_process:
            self._workflow.execute = wrapped
