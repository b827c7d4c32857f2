"""Walks a range of commits, and measures each beside its predecessor and the range's start."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from hausp import InputError
from hausp_bench.gate.checkout import commit_named
from hausp_bench.gate.compare import check_some_point_finished
from hausp_bench.gate.pairs import pair_up
from hausp_bench.gate.same_code import have_same_code
from hausp_bench.gate.sides import Repository, built, measure_sides
from hausp_bench.measuring.runner import Side
from hausp_bench.study.fields import Model
from hausp_bench.study.git import git
from hausp_bench.study.runs import Run, Status
from hausp_bench.study.storage import fingerprint

#: What each point's ratio aims at, within the study's `repeats`, so that a step of 1.5% shows.
_PRECISION = 0.005


class Commit(NamedTuple):
    hash: str
    subject: str

    @property
    def short(self) -> str:
        return self.hash[:12]


class CommitStatus(StrEnum):
    MEASURED = "ok"
    SAME_CODE = "same code"
    NOT_BUILT = "does not build"
    NOT_FINISHED = "finishes no point"


class CommitRuns(Model):
    """The runs of three versions that were measured at once, so that their ratios last."""

    status: CommitStatus
    own: tuple[Run, ...] = ()
    previous: tuple[Run, ...] = ()
    #: Empty where the predecessor is the start.
    start: tuple[Run, ...] = ()


class Visit(NamedTuple):
    commit: Commit
    #: The last commit before it that was measured.
    previous: Commit
    runs: CommitRuns


def _log(top: Path, *arguments: str) -> list[Commit]:
    text = git(top, "rev-list", "--format=%x00%H %s", "--no-commit-header", *arguments, "--")
    entries = (entry.partition(" ") for entry in text.split("\0")[1:])
    return [Commit(name, _plain(subject)) for name, _, subject in entries]


def _plain(subject: str) -> str:
    """Without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in subject).strip()


def commits_in(top: Path, span: str) -> list[Commit]:
    """For `A..B`: A, and then the first-parent commits up to B. Without B, up to HEAD."""
    start, _, end = span.partition("..")
    if not start or end.startswith("."):
        raise InputError(f"give the commits as A..B, such as v1..HEAD, not as {span!r}")

    def resolved(name: str) -> str:
        try:
            return commit_named(top, name)
        except InputError as error:
            raise InputError(f"cannot get revision {name!r}: {error}") from None

    end = end or "HEAD"
    first, last = resolved(start), resolved(end)
    if _log(top, "--max-count=1", f"{last}..{first}"):
        raise InputError(f"{start} is not an ancestor of {end}")
    if not (later := _log(top, "--first-parent", "--reverse", f"{first}..{last}")):
        raise InputError(f"there is no commit after {start} up to {end}")
    return [*_log(top, "--max-count=1", first), *later]


class _Walk:
    def __init__(self, repository: Repository, start: Commit, scratch: Path) -> None:
        self._repository, self._start, self._scratch = repository, start, scratch
        self._plan = repository.plan(_PRECISION)
        self._sides: dict[Commit, Side] = {}
        #: All that a commit's runs depend on beside the three commits.
        self._design = fingerprint(
            [task.model_dump(exclude={"name"}) for task in self._plan.tasks],
            {name: data.sha256 for name, data in self._plan.data.items()},
        )

    def _side(self, commit: Commit) -> Side:
        if commit not in self._sides:
            side = self._repository.side(commit.hash, self._scratch / commit.short)
            self._sides[commit] = built(side)
        return self._sides[commit]

    def _needed_side(self, commit: Commit) -> Side:
        try:
            return self._side(commit)
        except InputError as error:
            raise InputError(f"cannot measure against {commit.short}: {error}") from None

    def _keep_only(self, *commits: Commit) -> None:
        self._sides = {c: side for c, side in self._sides.items() if c in commits}
        for folder in self._scratch.iterdir():
            if folder.name not in {commit.short for commit in self._sides}:
                shutil.rmtree(folder, ignore_errors=True)

    def _measure(self, commit: Commit, previous: Commit) -> CommitRuns:
        self._keep_only(self._start, previous)
        earlier = [self._needed_side(each) for each in dict.fromkeys([previous, self._start])]
        try:
            side = self._side(commit)
        except InputError as error:
            print(f"{commit.short} is skipped: {error}", file=sys.stderr)
            return CommitRuns(status=CommitStatus.NOT_BUILT)
        if have_same_code(self._repository, earlier[0], side):
            return CommitRuns(status=CommitStatus.SAME_CODE)
        print(f"measuring {commit.short} {commit.subject}", file=sys.stderr)
        own, before, *start = map(tuple, measure_sides(self._plan, [side, *earlier]))
        if not _finished(before):  # Then no later commit could be compared either.
            check_some_point_finished(pair_up(before, own).pairs)
        status = CommitStatus.MEASURED if _finished(own) else CommitStatus.NOT_FINISHED
        return CommitRuns(status=status, own=own, previous=before, start=start[0] if start else ())

    def visit(self, commit: Commit, previous: Commit) -> CommitRuns:
        """A build is always tried again, as it may have failed for want of a tool."""
        key = fingerprint(self._design, self._start.hash, previous.hash)
        path = self._plan.study.outputs.results / "history" / f"{commit.short}-{key}.json"
        with suppress(FileNotFoundError, ValidationError):
            return CommitRuns.load(path)
        runs = self._measure(commit, previous)
        if runs.status != CommitStatus.NOT_BUILT:
            runs.save(path)
        return runs


def _finished(runs: tuple[Run, ...]) -> bool:
    return any(run.status == Status.OK for run in runs)


def walk(repository: Repository, start: Commit, later: list[Commit]) -> Iterator[Visit]:
    """The commits that changed the code. Those that were measured before are not measured again."""
    with tempfile.TemporaryDirectory(prefix="hausp-") as scratch:
        walker, previous = _Walk(repository, start, Path(scratch)), start
        for commit in later:
            runs = walker.visit(commit, previous)
            if runs.status != CommitStatus.SAME_CODE:
                yield Visit(commit, previous, runs)
            if runs.status == CommitStatus.MEASURED:
                previous = commit
