"""A study with its runs: all that figures, tables and the report are made from."""

from __future__ import annotations

import copy
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from hausp_bench.analysis.conditions import ConditionNames
from hausp_bench.data.prepared import Prepared
from hausp_bench.stats.estimates import Mean
from hausp_bench.stats.samples import Sample, pooled, samples_of
from hausp_bench.study.config import Study
from hausp_bench.study.metrics import SECONDS
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.runs import Answer, Run, Status
from hausp_bench.study.storage import slug

#: The shares of the runs and of the points above which a footnote becomes a warning.
_MANY_DISTURBED, _MANY_IMPRECISE = 0.05, 0.25


class _Doubt(NamedTuple):
    text: str
    is_common: bool


def limited_by_passes(sample: Sample) -> bool:
    """Whether it would miss its precision even if the runs within each pass all agreed."""
    if not (sample.imprecise and sample.spans_passes):
        return False
    logs, mean = sample.logs(SECONDS.name), sample.mean_log(SECONDS.name)
    passes: dict[int, list[float]] = {}
    for run in sample.finished:
        if run.round in logs:
            passes.setdefault(run.pass_number, []).append(logs[run.round])
    within = [statistics.variance(own) / len(own) for own in passes.values() if len(own) > 1]
    if not within:  # With one run a pass, the two kinds of scatter cannot be told apart.
        return False
    means = list(sample.by_pass(logs).values())
    whole = max(mean.variance, statistics.variance(means) / len(means) if len(means) > 1 else 0)
    between = Mean(mean.value, max(0, whole - statistics.fmean(within) / len(passes)), mean.freedom)
    return not between.interval().exp().is_within(sample.first.precision or 0)


class Results:
    def __init__(
        self, study: Study, runs: Iterable[Run], data: Mapping[str, Prepared] | None = None
    ) -> None:
        self.study = study
        self.samples = samples_of(runs, study.metrics)
        self.conditions = ConditionNames(self.samples)
        #: The datasets' own records. A table that is drawn elsewhere comes without them.
        self.data = data or {}

    def of_experiment(self, name: str) -> list[Sample]:
        key = slug(name)
        return pooled([s for s in self.samples if key in s.first.experiments.split()])

    def of_one_machine(self) -> Results:
        """For what needs one sample of a point, such as the paper's verdicts.

        It has the machine with the most points, each dataset's newest data there, and each point's
        newest sample.
        """
        if not any(map(self.conditions.of, self.samples)):
            return self
        [(machine, _)] = Counter(sample.first.machine for sample in self.samples).most_common(1)
        own = [sample for sample in self.samples if sample.first.machine == machine]
        by_age = sorted(own, key=lambda sample: sample.first.finished)
        data = {sample.point.dataset: sample.first.data_sha256 for sample in by_age}
        newest = {s.point: s for s in by_age if s.first.data_sha256 == data[s.point.dataset]}
        narrowed = copy.copy(self)
        narrowed.samples = [sample for sample in own if newest.get(sample.point) is sample]
        narrowed.conditions = ConditionNames(narrowed.samples)
        return narrowed

    def problems(self) -> list[str]:
        """What makes the study a failure: a crash, or an exact miner with another answer."""
        miners, lines = BUILT_IN | self.study.miners, []
        for sample in self.samples:
            miner = miners.get(sample.point.miner)
            if sample.failure == Status.CRASH:
                lines.append(f"{sample.point}: crashed ({sample.runs[-1].detail})")
            elif sample.answer == Answer.DIFFERS and (miner is None or miner.exact):
                runs = (*sample.runs, *sample.untimed)
                run = next(run for run in runs if run.answer == Answer.DIFFERS)
                why = run.detail or f"{run.patterns or 0:,} patterns, not the exact answer"
                lines.append(f"{sample.point}: WRONG; {why}")
        return lines

    def cautions(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        done = [sample for sample in self.samples if sample.finished]
        blind = Counter(
            s.point.miner for s in done if s.first.patterns is None and not s.first.detail
        )
        alone = Counter(
            s.point.miner
            for s in done
            if s.answer == Answer.UNCHECKED and s.first.patterns is not None
        )
        lines = [
            f"the answers of {miner!r} cannot be checked: have it write its patterns to "
            "{output}, or give it extract.patterns"
            for miner in blind
        ]
        lines += [
            f"the answers of {miner!r} are unchecked at {count} of its points, "
            "where no reference miner gave an answer"
            for miner, count in alone.items()
        ]
        uncounted: dict[str, list[Sample]] = {}
        for sample in self.samples:
            if sample.count_problem:
                uncounted.setdefault(sample.point.miner, []).append(sample)
        lines += [
            f"{miner!r} has no reliable count of instructions at {len(own)} of its points; on "
            f"{own[0].point.dataset} at {own[0].point.setting}, {own[0].count_problem}"
            for miner, own in uncounted.items()
        ]
        return lines + [doubt.text for doubt in self._doubts() if doubt.is_common]

    def footnotes(self) -> list[str]:
        """What touches too few runs or points to warn of."""
        return [doubt.text for doubt in self._doubts() if not doubt.is_common]

    def _doubts(self) -> Iterator[_Doubt]:
        runs = sum(len(sample.runs) for sample in self.samples)
        if disturbed := sum(sample.disturbed for sample in self.samples):
            text = (
                f"the machine was busy: other load slowed {disturbed:,} of {runs:,} runs, which "
                "are marked as disturbed; 'hausp-bench run --retry' measures them again"
            )
            yield _Doubt(text, disturbed > _MANY_DISTURBED * runs)
        aimed = [s for s in self.samples if s.runs and s.first.precision and not s.failure]
        if drifting := [s.typical(SECONDS.name) for s in aimed if limited_by_passes(s)]:
            margin = statistics.median(time.high / time.value - 1 for time in drifting)
            text = (
                f"times move from pass to pass on this machine, so {len(drifting)} of {len(aimed)} "
                f"points are known to about {margin:.1%}, which is less well than asked for; more "
                "runs cannot mend that, but more `passes` can"
            )
            yield _Doubt(text, is_common=True)
        if missed := sum(sample.imprecise for sample in aimed) - len(drifting):
            text = f"{missed} of {len(aimed)} points missed the precision asked for"
            text += " in the runs that `repeats` allows" if drifting else ""
            yield _Doubt(text, missed > _MANY_IMPRECISE * len(aimed))
