"""A miner: one from the config, or a built-in one described in the same terms."""

from __future__ import annotations

import re
import shlex
from pathlib import PurePath
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hausp import InputError
from hausp.internal import MINERS
from hausp_bench.study.fields import Model, Name, Several
from hausp_bench.study.runs import Clock

THRESHOLD_PLACEHOLDERS = {"xi", "xi_percent", "min_utility", "min_utility_exact"}
#: What every command is offered. An experiment's `sweep` adds its own names.
PLACEHOLDERS = ("input", "output", "threads", *sorted(THRESHOLD_PLACEHOLDERS))
Measure = Literal["average", "total"]
PLACEHOLDER = re.compile(r"(?<!\$)\{([^\W\d]\w*)\}")


def _words(command: object) -> object:
    words = shlex.split(command) if isinstance(command, str) else command
    if words == []:
        raise InputError("is empty")
    return words


def _target(text: str) -> str:
    if not re.fullmatch(r".+:\w+", text):
        raise InputError("must be module:function or file.py:function")
    return text


def _one_group(expression: str) -> str:
    try:
        groups = re.compile(expression).groups
    except re.error as error:
        raise InputError(str(error)) from None
    if groups != 1:
        raise InputError(r"needs exactly one group, as in 'Count: (\d+)'")
    return expression


class MinerConfig(Model):
    command: Annotated[tuple[str, ...], BeforeValidator(_words, str | list[str | float])] = ()
    """A command template, as one string or a list of words."""
    callable: Annotated[str, AfterValidator(_target)] | None = None
    """A Python function, as `module:function` or `file.py:function`."""
    extract: dict[str, Annotated[str, AfterValidator(_one_group)]] = Field(default_factory=dict)
    """Regular expressions, one group each, for `patterns`, `candidates`, `seconds` or others."""
    build: Name | None = None
    """A shell command that builds the miner, run before anything is measured."""
    code: Several[Name] | None = None
    """Globs of the miner's own files. Without it, its code is the study's whole folder."""
    watch: tuple[Name, ...] = ()
    """Globs of further files whose change makes the miner's results stale."""
    label: Name | None = None
    """The name in figures and tables."""
    measure: Measure = "average"
    """`average` or `total` utility."""
    reference: Name | None = None
    """The miner whose answers are the right ones, or its own name. Else an exact built-in one."""
    exact: bool = True
    """With `false`, a wrong answer is flagged but does not fail the workflow."""

    @model_validator(mode="after")
    def _one_way_to_run(self) -> Self:
        if bool(self.command) == bool(self.callable):
            raise InputError("give either a command or a callable")
        if self.extract and not self.command:
            raise InputError("'command' is needed with 'extract'")
        return self

    @property
    def built_in(self) -> bool:
        return not (self.command or self.callable)

    @property
    def may_write_lines(self) -> bool:
        """Whether its answer may be other than patterns, which no built-in miner could check."""
        return self.reference not in (None, *MINERS)

    @property
    def on_jvm(self) -> bool:
        """As far as its command shows. A JVM's peak memory follows its heap flags."""
        words = map(PurePath, self.command)
        return any(word.name in ("java", "scala") or word.suffix == ".jar" for word in words)

    @property
    def placeholders(self) -> set[str]:
        return {name for word in self.command for name in PLACEHOLDER.findall(word)}

    @property
    def clock(self) -> Clock:
        return Clock.PROCESS if self.command and "seconds" not in self.extract else Clock.OWN


BUILT_IN = {
    name: MinerConfig.model_construct(label=miner.label, measure=miner.measure, exact=miner.exact)
    for name, miner in MINERS.items()
}
