"""Turns a study into the points to measure, and those into blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Self

from hausp import InputError
from hausp.internal import FASTEST, MINERS
from hausp_bench.data.prepared import Prepared
from hausp_bench.measuring import fingerprints
from hausp_bench.measuring.fingerprints import Code, SourceCode
from hausp_bench.measuring.machine import describe_packages, describe_release
from hausp_bench.measuring.own_miners import keywords_of
from hausp_bench.measuring.pacer import can_pace
from hausp_bench.measuring.valgrind import describe_toolchain
from hausp_bench.study.config import Study
from hausp_bench.study.design import DataFacts, own_names, parameters_of, points_of
from hausp_bench.study.experiments import Limits, Repeats, SweepValue
from hausp_bench.study.fields import Model
from hausp_bench.study.git import describe_commit
from hausp_bench.study.miners import THRESHOLD_PLACEHOLDERS, MinerConfig
from hausp_bench.study.paths import Outputs, data_record
from hausp_bench.study.points import MIN_UTILITY, THREADS, TOP_K, Point
from hausp_bench.study.runs import Instrument, Run, Status, Timing
from hausp_bench.study.storage import fingerprint, slug

_ONCE = Repeats(min=1, max=1)
_LONGEST_NAME = 80
#: How often each point is counted, if it is.
_COUNTS = 2


class Task(Model):
    """A point, and how to measure it."""

    point: Point
    #: The point's parameters as the miner is told them.
    keywords: dict[str, SweepValue]
    repeats: Repeats
    limits: Limits
    timing: Timing = Timing.PACED
    #: The number of passes that the point's runs are spread over.
    passes: int = 1
    instrument: Instrument = Instrument.CLOCK
    #: Which of the point's counts it takes. Each is a task, so that they can run side by side.
    count_number: int = 0
    #: The slugs of the experiments that show it. None shows a point that only checks answers.
    experiments: tuple[str, ...]
    #: The experiments above, and those whose answers the point checks.
    needed_by: tuple[str, ...] = ()
    #: Names its records. It has a hash of all that the result depends on: the data, the miner's
    #: code and the point. So a record is never stale, and never needs making twice.
    name: str = ""

    def joined(self, other: Task) -> Task:
        """What satisfies two experiments that share a point."""
        return self.but(
            repeats=self.repeats.joined(other.repeats),
            limits=self.limits.joined(other.limits),
            passes=max(self.passes, other.passes),
            timing=Timing.ALONE if other.timing == Timing.ALONE else self.timing,
            experiments=self.experiments + other.experiments,
            needed_by=self.needed_by + other.needed_by,
        )

    def repeats_in(self, number: int, runs: Sequence[Run]) -> Repeats:
        """For one pass. The last makes up for any runs that the others lack."""
        share = self.repeats.share(number, self.passes)
        if number != self.passes:
            return share
        least = max(share.min, self.repeats.min - sum(run.pass_number != number for run in runs))
        return share.but(min=least, max=max(least, share.max))

    def lacks_runs(self, runs: Sequence[Run], number: int) -> bool:
        """In this pass. A point that has failed gets no more."""
        if any(run.status != Status.OK for run in runs):
            return False
        return sum(run.pass_number == number for run in runs) < self.repeats_in(number, runs).min

    def passes_lacking(self, runs: Sequence[Run]) -> int:
        return sum(self.lacks_runs(runs, number + 1) for number in range(self.passes))


class Block(NamedTuple):
    """Points that are measured in the same rounds."""

    name: str
    tasks: list[Task]

    @property
    def passes(self) -> int:
        return max(task.passes for task in self.tasks)

    @property
    def instrument(self) -> Instrument:
        return self.tasks[0].instrument

    def pass_name(self, number: int) -> str:
        if count := self.tasks[0].count_number:
            return f"count {count} of {_COUNTS}"
        return f"pass {number} of {self.passes}" if self.passes > 1 else ""

    def files(self, outputs: Outputs) -> list[Path]:
        """What each pass leaves. The last has the block's own name."""
        earlier = (f"{self.name}.pass{number}" for number in range(1, self.passes))
        return list(map(outputs.block, [*earlier, self.name]))


class Setup(Model):
    """A study, and the code that measures it."""

    study: Study
    #: Where its records are.
    outputs: Outputs
    meter: SourceCode
    library: SourceCode
    own_code: dict[str, Code]
    #: The study's.
    commit: str
    #: hausp's version and commit.
    release: str

    @staticmethod
    def of(study: Study, *, save: bool = False) -> Setup:
        """Before anything is recorded, the versions of the user's miners must be saved."""
        return Setup(
            study=study,
            outputs=study.outputs,
            meter=fingerprints.meter_code(),
            library=fingerprints.library_code(),
            own_code=fingerprints.own_code(study, study.outputs, save=save),
            commit=describe_commit(Path()),
            release=describe_release(),
        )

    def code_of(self, miner: str) -> Code:
        return self.own_code.get(miner) or fingerprints.built_in_code(self.library)

    def versions_of(self, task: Task) -> tuple[str, ...]:
        """Hashes of all the code that a run depends on. Runs of any of them count."""
        counting = describe_toolchain() if task.count_number else ""
        keys = self.code_of(task.point.miner).keys
        return tuple(fingerprint(self.meter.fingerprint, counting, key) for key in keys)

    def named(self, task: Task, data: Prepared) -> Task:
        point, told = task.point, {name: each.text for name, each in task.keywords.items()}
        asked = point.xi, point.threads, point.parameters, *point.own_names
        exactly = point.dataset, point.miner, *asked, told
        threshold = f"{float(point.xi):.6g}" if point.xi else "top"
        names = [
            f"{slug(point.dataset)}/{slug(point.miner)}/{threshold}-"
            + fingerprint(data.sha256, version, task.timing, task.count_number, *exactly)
            for version in self.versions_of(task)
        ]
        recorded = (name for name in names if self.outputs.record(name).is_file())
        return task.but(name=next(recorded, names[0]))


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
        versions = f"{setup.release}, {describe_packages()}"
        return cls(**dict(setup), data=data, tasks=tuple(tasks), versions=versions)

    def recorded_in(self, outputs: Outputs) -> Self:
        """Ready to be measured into these records."""
        code = fingerprints.own_code(self.study, outputs, save=True)
        plan = self.but(outputs=outputs, own_code=code)
        return plan.but(tasks=tuple(plan.named(t, self.data[t.point.dataset]) for t in self.tasks))

    def blocks(self) -> dict[str, Block]:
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
                passes=min(study.passes, experiment.repeats.max),
                experiments=(slug(title),),
                needed_by=(slug(title),),
            )


def _check_can_answer(study: Study, name: str, point: Point, taken: set[str]) -> None:
    """Raises unless this reference miner can be asked just what the point is."""
    who, given = f"{name!r}, the reference miner of {point.miner!r},", dict(point.parameters)
    for word, _ in point.question.parameters:
        if word not in taken:
            raise InputError(f"{who} does not take {word}, which changes the answer")
    swept = {word for experiment in study.experiments.values() for word in experiment.sweep}
    unknown = (swept - given.keys()) | (THRESHOLD_PLACEHOLDERS if TOP_K in given else set())
    for word in sorted(study.miner(name).placeholders & unknown):
        raise InputError(f"{who} takes {{{word}}}, which has no value at {point}")


def _asked_of_reference(study: Study, name: str, task: Task) -> Task:
    """One run of that miner, with those of the task's parameters that it takes."""
    point, miner = task.point, study.miner(name)
    given = [word for word, _ in point.parameters if word != MIN_UTILITY]
    function_takes = keywords_of(miner.callable, given) if miner.callable else ()
    taken = study.options if miner.built_in else parameters_of(name, miner, function_takes)
    _check_can_answer(study, name, point, taken)
    kept = tuple(pair for pair in point.parameters if pair[0] in (*taken, MIN_UTILITY))
    keywords = {word: task.keywords[word] for word in given if word in taken}
    if THREADS in function_takes:
        keywords[THREADS] = SweepValue.model_validate(1)
    return task.but(
        point=Point(point.dataset, name, point.xi, 1, kept, own_names(study, name, dict(kept))),
        keywords=keywords,
        repeats=_ONCE,
        passes=1,
        instrument=Instrument.CLOCK,
        count_number=0,
        experiments=(),
        name=task.name and f"{task.name}-reference",
    )


def _able_to_check(study: Study, miner: MinerConfig) -> list[str]:
    """The one that it names, or else the exact built-in miners of its measure, fastest first."""
    if miner.reference:
        return [miner.reference]
    able = (name for name, each in MINERS.items() if each.exact and each.measure == miner.measure)
    return [name for name in (FASTEST[miner.measure], *able) if name not in study.miners]


def with_references(study: Study, tasks: Sequence[Task]) -> list[Task]:
    """Adds one run of a reference miner wherever none of the tasks gives the right answer."""
    every, asked = list(tasks), defaultdict(list)
    for task in tasks:
        asked[task.point.question].append(task.point)
    for task in tasks:
        point, able = task.point, _able_to_check(study, study.miner(task.point.miner))
        if not any(
            other.miner in able and other.asks_like(point) for other in asked[point.question]
        ):
            every.append(_asked_of_reference(study, able[0], task))
            asked[point.question].append(every[-1].point)
    return every


def _counts(tasks: Iterable[Task]) -> list[Task]:
    once = {
        "instrument": Instrument.VALGRIND,
        "repeats": _ONCE,
        "passes": 1,
        "timing": Timing.ALONE,
    }
    return [task.but(count_number=n + 1, **once) for task in tasks for n in range(_COUNTS)]


def tasks_on(study: Study, dataset: str, data: Prepared | None) -> list[Task]:
    """Without `data`, a point of `min_utility` has no ξ yet, and `xi: auto` has no thresholds."""
    facts = DataFacts()
    if data:
        total = Fraction(data.total_utility, data.utility_scale)
        facts = DataFacts(data.sweeps, total, data.item_names)
    merged: dict[tuple[Point, int], Task] = {}
    for title, experiment in study.experiments.items():
        if dataset in experiment.datasets:
            asked = list(_asked(study, title, dataset, facts))
            counts = _counts(asked) if experiment.count_instructions else []
            for task in with_references(study, asked) + counts:
                other = merged.get(key := (task.point, task.count_number))
                merged[key] = other.joined(task) if other else task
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


def blocks_of(study: Study, tasks: Sequence[Task]) -> dict[str, Block]:
    """A block has the points on one dataset that the same experiments need.

    So each point is in one block, and an experiment waits for no point of another's. But one that
    shares rounds has all its points on a dataset in one block, or on all if they form one curve.
    Each count of a dataset's points is one block, as Python is slow to start under valgrind.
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
    blocks: dict[object, list[Task]] = {}
    for kind, task in zip(kinds, tasks, strict=True):
        key = (
            (task.point.dataset, task.count_number)
            if task.count_number
            else frozenset(groups[kind])
        )
        blocks.setdefault(key, []).append(task)

    def name(block: list[Task]) -> str:
        titles = "+".join(sorted({title for task in block for title in task.needed_by}))
        short = titles if len(titles) <= _LONGEST_NAME else slug(titles)
        count = f".count{block[0].count_number}" if block[0].count_number else ""
        return f"{slug(block[0].point.dataset)}/{short}{count}"

    return {name(block): Block(name(block), block) for block in blocks.values()}
