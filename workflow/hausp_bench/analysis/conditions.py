"""Names for the conditions in which samples differ, so that they can be shown apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence

from hausp_bench.stats.samples import Sample
from hausp_bench.study.runs import Clock, Run, Timing

#: Enough of a checksum to tell it from another.
_DIGITS = 7
_CLOCKS = {Clock.OWN: "own clock", Clock.PROCESS: "whole process", Clock.UNSTATED: "unknown clock"}
#: The ways in which two samples of one point can differ, on one machine and the same data.
_DIFFERENCES: tuple[Callable[[Run], str], ...] = (
    lambda run: f"code {run.code[:_DIGITS]}" if run.code else "unknown code",
    lambda run: _CLOCKS[run.clock],
    lambda run: "paced" if run.timing == Timing.PACED else "timed alone",
    lambda run: f"usable cores {run.cores:g}" if run.conditions.cores else "any cores",
)


def _grouped(samples: Iterable[Sample], key: Callable[[Sample], Hashable]) -> list[list[Sample]]:
    groups = defaultdict(list)
    for sample in samples:
        groups[key(sample)].append(sample)
    return list(groups.values())


def _short_names(machines: Collection[str]) -> dict[str, str]:
    """For each machine, as few parts of its description as tell it from the others."""
    parts = {machine: (machine or "unknown machine").split(", ") for machine in machines}
    shared = set.intersection(*map(set, parts.values()))
    own = {m: [part for part in each if part not in shared] or each for m, each in parts.items()}
    for count in range(1, max(map(len, own.values())) + 1):
        names = {machine: ", ".join(each[:count]) for machine, each in own.items()}
        if len(set(names.values())) == len(names):
            return names
    return {machine: machine for machine in machines}


class ConditionNames:
    """A name is empty where there is nothing to tell apart, as in most studies."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        machines = dict.fromkeys(sample.first.machine for sample in samples)
        self._machines = _short_names(machines) if len(machines) > 1 else {}
        self._changed_datasets = {
            own[0].point.dataset
            for own in _grouped(samples, lambda s: (s.point.dataset, s.first.machine))
            if len({sample.first.data_sha256 for sample in own}) > 1
        }
        #: The names that `machine` gives, in the table's order.
        self.machines = list(dict.fromkeys(map(self.machine, samples)))
        #: By miner, those of `_DIFFERENCES` that it takes to tell its samples apart.
        self._differences: dict[str, list[Callable[[Run], str]]] = defaultdict(list)
        for difference in _DIFFERENCES:
            for own in _grouped(samples, lambda s: (s.point, self.machine(s), self.version(s))):
                needed = self._differences[own[0].point.miner]
                if difference not in needed and len({difference(s.first) for s in own}) > 1:
                    needed.append(difference)
        #: Likewise, those that `version` gives.
        self.versions = list(dict.fromkeys(["", *map(self.version, samples)]))

    def machine(self, sample: Sample) -> str:
        """With the data's checksum, if one machine had several. No ratio spans two such names."""
        run = sample.first
        data = f"data {run.data_sha256[:_DIGITS] or 'unknown'}"
        parts = (self._machines.get(run.machine), run.dataset in self._changed_datasets and data)
        return ", ".join(part for part in parts if part)

    def version(self, sample: Sample) -> str:
        """The sample's code, or its way of timing, if the miner has several at one point."""
        return ", ".join(name(sample.first) for name in self._differences[sample.point.miner])

    def of(self, sample: Sample) -> str:
        return ", ".join(filter(None, (self.machine(sample), self.version(sample))))


def joined_tables(tables: Mapping[str, Sequence[Run]]) -> list[Run]:
    """The runs of several tables, by their names. Runs from two tables are never repeats.

    Two machines of one kind have one description, and earlier formats do not record the code. So
    if tables have the same point under what look like the same conditions, each table counts as
    a machine of its own. A run that is in several tables is taken once.
    """

    def identity(run: Run) -> Hashable:
        return run.point, run.conditions, run.round, run.repeat, run.finished, run.seconds

    seen: set[Hashable] = set()
    fresh: dict[str, list[Run]] = {}
    holders: dict[Hashable, set[str]] = defaultdict(set)
    for name, runs in tables.items():
        fresh[name] = [run for run in runs if identity(run) not in seen]
        seen.update(map(identity, runs))
        for run in fresh[name]:
            if run.is_timed:
                holders[run.point, run.conditions].add(name)
    alike = {name for names in holders.values() if len(names) > 1 for name in names}
    return [
        run.but(machine=f"{run.machine or 'unknown machine'}, {name}") if name in alike else run
        for name, runs in fresh.items()
        for run in runs
    ]
