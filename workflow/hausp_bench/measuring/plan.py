"""Turns a study and its prepared datasets into the points to measure, and those into blocks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product

from hausp.internal import DEFAULT_MINER, MINERS, PARAMETERS
from hausp_bench.data.prepared import Prepared
from hausp_bench.measuring.fingerprints import code_fingerprints, keywords_of
from hausp_bench.measuring.machine import describe_commit, describe_versions
from hausp_bench.study.config import Study
from hausp_bench.study.design import DataFacts, Value, points_of
from hausp_bench.study.experiments import Limits, Repeats
from hausp_bench.study.fields import Model
from hausp_bench.study.paths import data_record
from hausp_bench.study.points import MIN_UTILITY, Point
from hausp_bench.study.runs import Timing
from hausp_bench.study.storage import fingerprint, slug

#: Who gives the exact answer to a question that no exact built-in miner is asked.
_REFEREES = {"average": DEFAULT_MINER, "total": "husp-sp"}
_ONCE = Repeats(min=1, max=1)


class Task(Model):
    """A point, and how to measure it."""

    point: Point
    #: The point's parameters as the config typed them, for a callable.
    keywords: dict[str, Value]
    #: Names its records. It has a hash of all that the result depends on: the data, the miner's
    #: code and the point. So a record is never stale, and never needs making twice.
    name: str
    repeats: Repeats
    limits: Limits
    timing: Timing = Timing.PACED
    #: Their slugs. A referee is in none.
    experiments: tuple[str, ...]


class Plan(Model):
    study: Study
    data: dict[str, Prepared]
    tasks: tuple[Task, ...]
    versions: str
    commit: str

    def blocks(self, *, by_question: bool = False) -> dict[str, list[Task]]:
        """The points that share rounds: a dataset's, or on a cluster those of one question.

        The datasets of a curve over size share one, or the curve would show the machine's drift.
        A block's name changes with anything that could make it want more runs.
        """
        company = {name: frozenset([name]) for name in self.data}
        for experiment in self.study.experiments.values():
            if experiment.x == "size":
                joined = frozenset[str]().union(*(company[name] for name in experiment.datasets))
                company |= dict.fromkeys(joined, joined)
        groups: dict[object, list[Task]] = {}
        for task in self.tasks:
            key = task.point.question if by_question else company[task.point.dataset]
            groups.setdefault(key, []).append(task)

        def name(tasks: list[Task]) -> str:
            demands = [(task.name, task.repeats, task.limits) for task in tasks]
            return f"{slug(tasks[0].point.dataset)}-{fingerprint(demands)}"

        return {name(tasks): tasks for tasks in groups.values()}


def _asked(study: Study, data: Mapping[str, Prepared]) -> Iterator[Task]:
    """As yet without names, and once for each experiment that has them."""
    for title, experiment in study.experiments.items():
        assert experiment.repeats and experiment.limits and experiment.timing
        for dataset, miner in product(experiment.datasets, experiment.miners):
            own, function = data[dataset], study.miner(miner).callable
            facts = DataFacts(
                own.sweep, Fraction(own.total_utility, own.utility_scale), own.item_names
            )
            taken = keywords_of(function, [*experiment.sweep, "threads"]) if function else ()
            for point, keywords in points_of(study, experiment, dataset, miner, facts, taken):
                yield Task(
                    point=point,
                    keywords=keywords,
                    name="",
                    repeats=experiment.repeats,
                    limits=experiment.limits,
                    timing=experiment.timing,
                    experiments=(slug(title),),
                )


def with_referees(study: Study, tasks: list[Task]) -> list[Task]:
    """Adds one run of an exact built-in miner for each question that has none."""

    def question(task: Task) -> object:
        return task.point.question, study.miner(task.point.miner).measure

    answered = {
        question(t) for t in tasks if t.point.miner in MINERS and MINERS[t.point.miner].exact
    }
    referees = []
    for task in tasks:
        if question(task) not in answered:
            answered.add(question(task))
            point, referee = task.point, _REFEREES[study.miner(task.point.miner).measure]
            kept = tuple(p for p in point.parameters if p[0] in (*PARAMETERS, MIN_UTILITY))
            point = Point(point.dataset, referee, point.xi, 1, kept)
            name = f"{task.name}-referee"
            referees.append(task.but(point=point, name=name, repeats=_ONCE, experiments=()))
    return tasks + referees


def make_plan(study: Study) -> Plan:
    data = {name: Prepared.load(data_record(name)) for name in study.datasets}
    merged: dict[Point, Task] = {}
    for task in _asked(study, data):
        if other := merged.get(task.point):
            task = task.but(
                repeats=task.repeats.joined(other.repeats),
                limits=task.limits.joined(other.limits),
                timing=task.timing if task.timing == other.timing else Timing.ALONE,
                experiments=other.experiments + task.experiments,
            )
        merged[task.point] = task
    code = code_fingerprints(study)

    def named(task: Task) -> Task:
        point = task.point
        own_code = code.get(point.miner, code[""])
        key = fingerprint(data[point.dataset].sha256, own_code, point, task.timing)
        threshold = f"{float(point.xi):.6g}" if point.xi else "top"
        return task.but(name=f"{slug(point.dataset)}/{slug(point.miner)}/{threshold}-{key}")

    return Plan(
        study=study,
        data=data,
        tasks=tuple(map(named, with_referees(study, list(merged.values())))),
        versions=describe_versions(),
        commit=describe_commit(),
    )


class PlanRequest(Model):
    """All that the plan and the outputs depend on, beside the datasets."""

    study: Study
    code: dict[str, str]
    harness: str
