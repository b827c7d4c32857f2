"""What a reader must know of the values in a figure or a table. Both carry the same notes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from hausp_bench.analysis.grid import Grid, MinerVariant, stand_in_kind
from hausp_bench.stats.samples import Sample
from hausp_bench.study.config import Study
from hausp_bench.study.metrics import INSTRUCTIONS, PEAK_MIB, SECONDS, Metric
from hausp_bench.study.runs import Clock

#: Marks a time, in figures and tables alike.
DISTURBED, DISTURBED_MEANS = "!", "Other load on the machine slowed some runs of the point."
STAND_INS = {"generated": "made up", "relative": "made from a related file"}


def sources(study: Study, *metrics: str) -> set[Metric]:
    """The measured metrics that these are, or are derived from."""
    found = set()
    for name in metrics:
        formula = study.metrics.get(name)
        found |= sources(study, *formula.inputs) if formula else {study.metric(name)}
    return found


def is_disturbed(study: Study, sample: Sample, metric: str) -> bool:
    return bool(sample.disturbed) and any(each.paced for each in sources(study, metric))


def is_noisy(study: Study, sample: Sample, metric: str) -> bool:
    """Whether it has a value that depends on the machine's state, as a time does."""
    kinds, values = sources(study, metric), sample.values(metric)
    varies = len(set(values)) > 1 and INSTRUCTIONS not in kinds
    return bool(values) and not sample.failure and (varies or any(k.resolution for k in kinds))


def mixed_clocks(samples: Iterable[Sample]) -> bool:
    return {sample.first.clock for sample in samples} >= {Clock.OWN, Clock.PROCESS}


def fewest_cores(samples: Iterable[Sample]) -> float:
    """That any of them could use. A paced run is on one core by design, and does not count."""
    return min((cores for s in samples if (cores := s.conditions.cores)), default=math.inf)


def one_moment(samples: Sequence[Sample], bars: str) -> Iterator[str]:
    """Says so if some of these were measured in one pass, or too few times."""
    if brief := sum(not sample.spans_passes for sample in samples):
        where = "" if brief == len(samples) else f" at {brief:,} of {len(samples):,} points"
        yield f"{bars} hold for one moment only{where}: another run of the study may differ more"


def on_jvm(study: Study, variants: Sequence[MinerVariant]) -> list[MinerVariant]:
    """The variants that run on a JVM, if others do not."""
    found = [variant for variant in variants if study.miner(variant.miner).on_jvm]
    return found if len(found) < len(variants) else []


def _labels(variants: Iterable[MinerVariant], test: Callable[[Sample], object]) -> str:
    return "; ".join(each.label for each in variants if any(map(test, each.samples.values())))


def _samples(variants: Iterable[MinerVariant]) -> list[Sample]:
    return [sample for variant in variants for sample in variant.samples.values()]


def _on_metrics(grid: Grid, metrics: Sequence[str]) -> Iterator[str]:
    def showing(source: Metric) -> list[MinerVariant]:
        own = [metric for metric in metrics if source in sources(grid.study, metric)]
        return grid.reporting(*own) if own else []

    if mixed_clocks(_samples(timed := showing(SECONDS))):
        whole = _labels(timed, lambda sample: sample.first.clock == Clock.PROCESS)
        yield f"Timed as a whole process, start-up included: {whole}."
        yield "The others are timed by their own clocks."
    if java := "; ".join(each.label for each in on_jvm(grid.study, showing(PEAK_MIB))):
        yield f"A JVM's peak follows its heap flags, and cannot be held against the others: {java}."
    counted = showing(INSTRUCTIONS)
    if len({variant.miner for variant in counted}) > 1:
        yield "Counts of instructions compare versions of one miner: they do not rank speed."
    if unsteady := _labels(counted, lambda sample: sample.count_problem):
        yield f"Some counts are missing or did not repeat: {unsteady}."


def _on_problems(variants: Sequence[MinerVariant]) -> Iterator[str]:
    if {sample.first.measure for sample in _samples(variants)} >= {"total", "average"}:
        total = _labels(variants, lambda sample: sample.first.measure == "total")
        solve = "solve" if "; " in total else "solves"
        yield f"{total} {solve} another problem: mining by total utility, not by average."


def _on_code(variants: Sequence[MinerVariant]) -> Iterator[str]:
    codes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for variant in variants:
        for run in (sample.first for sample in variant.samples.values() if sample.first.code):
            codes[variant.label][run.machine].add(run.code)
    if unlike := [name for name, own in codes.items() if len({*map(frozenset, own.values())}) > 1]:
        yield f"The machines ran different code or builds of: {'; '.join(unlike)}."


def _on_single_items(samples: Sequence[Sample]) -> Iterator[str]:
    """Where both measures are shown, it speaks of average utility, whose patterns are shorter."""
    average = [sample for sample in samples if sample.first.measure != "total"]
    longest: dict[str, list[float]] = {}
    for sample in average or samples:
        longest.setdefault(sample.point.dataset, []).extend(sample.values("max_pattern_length"))
    if single := [name for name, lengths in longest.items() if max(lengths, default=0) == 1]:
        where = "" if len(single) == len(longest) else f" on {', '.join(single)}"
        how = " by average utility" if 0 < len(average) < len(samples) else ""
        subject = "those points say" if where else "this says"
        yield f"Only single items are found{how}{where}, so {subject} little about pruning."


def _on_stand_ins(samples: Sequence[Sample]) -> Iterator[str]:
    kinds = [
        f"{what} for {', '.join(names)}"
        for kind, what in STAND_INS.items()
        if (names := dict.fromkeys(s.point.dataset for s in samples if stand_in_kind(s) == kind))
    ]
    if kinds:
        yield f"Substitute data stands in for the real file. It is {'; '.join(kinds)}."


def notes(grid: Grid, metrics: Sequence[str], bars: str, hatched: bool = False) -> Iterator[str]:
    """`bars` is the word for its intervals. A figure may have `hatched` where cores are too few."""
    variants = grid.reporting(*metrics)
    samples = _samples(variants)
    noisy = [s for s in samples if any(is_noisy(grid.study, s, metric) for metric in metrics)]
    yield from (f"{text}." for text in one_moment(noisy, bars))
    yield from _on_metrics(grid, metrics)
    yield from _on_problems(variants)
    yield from _on_code(variants)
    if crowded := [sample for sample in samples if sample.point.threads > fewest_cores([sample])]:
        where = "Hatched:" if hatched else "Some points have"
        yield f"{where} more threads than the machine has cores ({fewest_cores(crowded):g})."
    yield from _on_single_items(samples)
    yield from _on_stand_ins(samples)
