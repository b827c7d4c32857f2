"""A study with its runs: all that figures, tables and the report are made from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from hausp_bench.data.prepared import Prepared
from hausp_bench.stats.samples import Sample, pooled, samples_of
from hausp_bench.study.config import Study
from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.runs import Answer, Run, Status
from hausp_bench.study.storage import slug

#: The shares of the runs and of the points above which a footnote becomes a warning.
_MANY_DISTURBED, _MANY_IMPRECISE = 0.05, 0.25


class _Doubt(NamedTuple):
    text: str
    is_common: bool


class Results:
    def __init__(
        self, study: Study, runs: Iterable[Run], data: Mapping[str, Prepared] | None = None
    ) -> None:
        self.study = study
        self.samples = samples_of(runs, study.metrics)
        #: The datasets' own records. A table that is drawn elsewhere comes without them.
        self.data = data or {}

    def of_experiment(self, name: str) -> list[Sample]:
        key = slug(name)
        return pooled([s for s in self.samples if key in s.first.experiments.split()])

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
            "where no exact built-in miner finished"
            for miner, count in alone.items()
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
        aimed = [sample for sample in self.samples if sample.first.precision and not sample.failure]
        if missed := sum(sample.imprecise for sample in aimed):
            text = f"{missed} of {len(aimed)} points missed the precision asked for"
            yield _Doubt(text, missed > _MANY_IMPRECISE * len(aimed))
