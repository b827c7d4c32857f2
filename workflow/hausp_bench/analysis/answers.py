"""Holds each run's answer against its reference miner's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.points import MIN_UTILITY, Point
from hausp_bench.study.runs import Answer, Run, Status

_EXACT_BUILT_IN = [name for name, miner in BUILT_IN.items() if miner.exact]


def _variant(run: Run) -> object:
    """The miner with its own parameters, one of which may be whether it prints."""
    own = run.parameters.keys() - {*dict(run.point.question.parameters), MIN_UTILITY}
    return run.miner, frozenset((name, run.parameters[name]) for name in own)


def _named_reference(run: Run, asked: Sequence[Run]) -> Run | None:
    """Of the runs with its question, the first of the point that is most like its own.

    If that point failed, no other takes its place: a parameter may change the answer.
    """
    alike = [other for other in asked if other.miner == run.reference]
    alike = [other for other in alike if other.point.asks_like(run.point)]

    def rank(other: Run) -> tuple[int, int, bool, int, bool]:
        own, its = (each.parameters.keys() - {MIN_UTILITY} for each in (run, other))
        failed = other.status != Status.OK
        return len(own - its), len(its - own), failed, other.threads, not other.is_timed

    return min(alike, key=rank, default=None)


def _built_in_reference(run: Run, asked: Sequence[Run]) -> Run | None:
    finished = [other for other in asked if other.status == Status.OK]
    exact = [other for other in finished if other.miner in _EXACT_BUILT_IN]
    trusted = [e for e in exact if e.point.has_built_in_miner and e.measure == run.measure]
    return min(trusted, key=lambda other: _EXACT_BUILT_IN.index(other.miner), default=None)


def reference_runs(runs: Sequence[Run]) -> dict[Point, Run]:
    """For each point, the run that has its right answer, if one finished."""
    asked, firsts = defaultdict(list), dict[object, Run]()
    for run in runs:
        if firsts.setdefault((run.point, run.status, run.is_timed), run) is run:
            asked[run.point.question].append(run)
    references = {}
    for point, run in {run.point: run for run in runs}.items():
        find = _named_reference if run.reference else _built_in_reference
        if (truth := find(run, asked[point.question])) and truth.status == Status.OK:
            references[point] = truth
    return references


def with_answers(runs: Sequence[Run]) -> list[Run]:
    """By digest, or else by count. A run that is known to be wrong already stays so."""
    references, printing = reference_runs(runs), {_variant(run) for run in runs if run.digest}

    def count(run: Run) -> int | None:
        if run.patterns is None and run.answer == Answer.UNCHECKED and _variant(run) in printing:
            return 0  # It prints what it finds, so it found nothing.
        return run.patterns

    def answer(run: Run) -> Answer:
        truth = references.get(run.point)
        if truth is None or run.status != Status.OK or None in (count(run), count(truth)):
            return run.answer
        by_digest = run.digest and truth.digest
        same = run.digest == truth.digest if by_digest else count(run) == count(truth)
        return Answer.AGREES if same else Answer.DIFFERS

    return [run.but(answer=answer(run)) for run in runs]
