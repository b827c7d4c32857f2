"""Turns a study into the points to measure, and those into blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Self

from hausp.internal import DEFAULT_MINER, MINERS, PARAMETERS
from hausp_bench.data.prepared import Prepared
from hausp_bench.measuring.fingerprints import Code, code_of_miners, keywords_of
from hausp_bench.measuring.machine import describe_packages, describe_release
from hausp_bench.measuring.pacer import can_pace
from hausp_bench.study.config import Study
from hausp_bench.study.design import DataFacts, points_of
from hausp_bench.study.experiments import Limits, Repeats, SweepValue
from hausp_bench.study.fields import Model
from hausp_bench.study.git import describe_commit
from hausp_bench.study.paths import data_record
from hausp_bench.study.points import MIN_UTILITY, Point
from hausp_bench.study.runs import Timing
from hausp_bench.study.storage import fingerprint, slug

#: Who gives the exact answer to a question that no exact built-in miner is asked.
_REFEREES = {"average": DEFAULT_MINER, "total": "husp-sp"}
_ONCE = Repeats(min=1, max=1)
_LONGEST_NAME = 80
_installed_versions = cache(describe_packages)


class Task(Model):
    """A point, and how to measure it."""

    point: Point
    #: The point's parameters as the miner is told them.
    keywords: dict[str, SweepValue]
    repeats: Repeats
    limits: Limits
    timing: Timing = Timing.PACED
    #: The slugs of the experiments that show it. None shows a referee.
    experiments: tuple[str, ...]
    #: Those, and the ones whose answers it checks.
    needed_by: tuple[str, ...] = ()
    #: Names its records. It has a hash of all that the result depends on: the data, the miner's
    #: code and the point. So a record is never stale, and never needs making twice.
    name: str = ""

    def joined(self, other: Task) -> Task:
        """What satisfies two experiments that share a point."""
        return self.but(
            repeats=self.repeats.joined(other.repeats),
            limits=self.limits.joined(other.limits),
            timing=Timing.ALONE if other.timing == Timing.ALONE else self.timing,
            experiments=self.experiments + other.experiments,
            needed_by=self.needed_by + other.needed_by,
        )


class Setup(Model):
    """A study, and the code that measures it."""

    study: Study
    code: dict[str, Code]
    #: The study's.
    commit: str
    #: hausp's version and commit.
    release: str

    @staticmethod
    def of(study: Study) -> Setup:
        code, commit = code_of_miners(study), describe_commit(Path())
        return Setup(study=study, code=code, commit=commit, release=describe_release())

    def version_of(self, miner: str) -> str:
        """The installed packages are those of this process, which may be a conda environment's."""
        return self.code[miner].fingerprint + (_installed_versions() if miner in MINERS else "")

    def named(self, task: Task, data: Prepared) -> Task:
        point, told = task.point, {name: each.text for name, each in task.keywords.items()}
        exactly = point.dataset, point.miner, point.xi, point.threads, point.parameters, told
        key = fingerprint(data.sha256, self.version_of(point.miner), task.timing, *exactly)
        threshold = f"{float(point.xi):.6g}" if point.xi else "top"
        return task.but(name=f"{slug(point.dataset)}/{slug(point.miner)}/{threshold}-{key}")


class Plan(Setup):
    """With prepared datasets, and the points on them."""

    data: dict[str, Prepared]
    tasks: tuple[Task, ...]
    versions: str

    @classmethod
    def on(cls, datasets: Iterable[str], setup: Setup) -> Self:
        data = {name: Prepared.load(data_record(name)) for name in datasets}
        tasks = (
            setup.named(task, prepared)
            for name, prepared in data.items()
            for task in tasks_on(setup.study, name, prepared)
        )
        versions = f"{setup.release}, {_installed_versions()}"
        return cls(**dict(setup), data=data, tasks=tuple(tasks), versions=versions)

    def blocks(self) -> dict[str, list[Task]]:
        return blocks_of(self.study, self.tasks)


def make_plan(study: Study) -> Plan:
    return Plan.on(study.datasets, Setup.of(study))


def _asked(study: Study, title: str, dataset: str, facts: DataFacts) -> Iterator[Task]:
    experiment = study.experiments[title]
    assert experiment.repeats and experiment.limits and experiment.timing
    for name in experiment.miners:
        miner = study.miner(name)
        taken = keywords_of(miner.callable, experiment.sweep) if miner.callable else ()
        for point, keywords in points_of(study, experiment, dataset, name, facts, taken):
            yield Task(
                point=point,
                keywords=keywords,
                repeats=experiment.repeats,
                limits=experiment.limits,
                timing=experiment.timing,
                experiments=(slug(title),),
                needed_by=(slug(title),),
            )


def with_referees(study: Study, tasks: Sequence[Task]) -> list[Task]:
    """Adds one run of an exact built-in miner for each question that has none."""

    def referee(task: Task) -> Point:
        point = task.point
        kept = tuple(pair for pair in point.parameters if pair[0] in (*PARAMETERS, MIN_UTILITY))
        return Point(point.dataset, _REFEREES[study.miner(point.miner).measure], point.xi, 1, kept)

    exact = {name for name, miner in MINERS.items() if miner.exact}
    answered = {referee(task) for task in tasks if task.point.miner in exact}
    lacking = {referee(task): task for task in tasks if referee(task) not in answered}
    return [
        *tasks,
        *(
            task.but(
                point=point,
                keywords={name: v for name, v in task.keywords.items() if name in PARAMETERS},
                repeats=_ONCE,
                experiments=(),
                name=task.name and f"{task.name}-referee",
            )
            for point, task in lacking.items()
        ),
    ]


def tasks_on(study: Study, dataset: str, data: Prepared | None) -> list[Task]:
    """Without `data`, a point of `min_utility` has no ξ yet, and `xi: auto` has no thresholds."""
    facts = DataFacts()
    if data:
        total = Fraction(data.total_utility, data.utility_scale)
        facts = DataFacts(data.sweep, total, data.item_names)
    merged: dict[Point, Task] = {}
    for title, experiment in study.experiments.items():
        if dataset in experiment.datasets:
            for task in with_referees(study, list(_asked(study, title, dataset, facts))):
                other = merged.get(task.point)
                merged[task.point] = other.joined(task) if other else task
    return list(merged.values())


def _shares_rounds(study: Study, title: str) -> bool:
    """Whether some of an experiment's runs may be timed alone. Those show the machine's drift,
    which cancels only between points that are measured in the same rounds."""
    experiment = study.experiments[title]
    return (
        experiment.timing == Timing.ALONE
        or not can_pace()
        or max(experiment.threads) > 1
        or not all(study.miner(name).built_in for name in experiment.miners)
    )


def measured_with(study: Study, dataset: str) -> tuple[str, ...]:
    """The datasets that one of its blocks may span, in the study's order."""
    groups = {name: {name} for name in study.datasets}
    for title, experiment in study.experiments.items():
        if experiment.across_datasets and _shares_rounds(study, title):
            joined = set[str]().union(*(groups[name] for name in experiment.datasets))
            groups |= dict.fromkeys(joined, joined)
    return tuple(name for name in study.datasets if name in groups[dataset])


def blocks_of(study: Study, tasks: Sequence[Task]) -> dict[str, list[Task]]:
    """A block has the points on one dataset that the same experiments need.

    So each point is in one block, and an experiment waits for no point of another's. But one that
    shares rounds has all its points on a dataset in one block, or on all if they form one curve.
    """
    kinds = [(task.point.dataset, task.needed_by) for task in tasks]
    groups = {kind: {kind} for kind in kinds}
    for title, experiment in study.experiments.items():
        if _shares_rounds(study, title):
            names = experiment.datasets
            for datasets in [names] if experiment.across_datasets else [(name,) for name in names]:
                own = [kind for kind in groups if kind[0] in datasets and slug(title) in kind[1]]
                joined = set[tuple[str, tuple[str, ...]]]().union(*(groups[kind] for kind in own))
                groups |= dict.fromkeys(joined, joined)
    blocks: dict[frozenset[object], list[Task]] = {}
    for kind, task in zip(kinds, tasks, strict=True):
        blocks.setdefault(frozenset(groups[kind]), []).append(task)

    def name(block: list[Task]) -> str:
        titles = "+".join(sorted({title for task in block for title in task.needed_by}))
        short = titles if len(titles) <= _LONGEST_NAME else slug(titles)
        return f"{slug(block[0].point.dataset)}/{short}"

    return {name(block): block for block in blocks.values()}
