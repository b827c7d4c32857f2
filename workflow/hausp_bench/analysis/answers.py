"""Holds each run's answer against an exact built-in miner's."""

from __future__ import annotations

from collections.abc import Sequence

from hausp_bench.study.miners import BUILT_IN
from hausp_bench.study.points import MIN_UTILITY
from hausp_bench.study.runs import Answer, Run, Status

_REFEREES = [name for name, miner in BUILT_IN.items() if miner.exact]


def _variant(run: Run) -> object:
    """The miner with its own parameters, one of which may be whether it prints."""
    own = run.parameters.keys() - {*dict(run.point.question.parameters), MIN_UTILITY}
    return run.miner, frozenset((name, run.parameters[name]) for name in own)


def with_answers(runs: Sequence[Run]) -> list[Run]:
    """By digest, or else by count. A run that is known to be wrong already stays so."""
    built_in = (run for run in runs if run.point.has_built_in_miner)
    trusted = [run for run in built_in if run.miner in _REFEREES and run.status == Status.OK]
    trusted.sort(key=lambda run: _REFEREES.index(run.miner), reverse=True)
    exact = {(run.point.question, run.measure): run for run in trusted}
    printing = {_variant(run) for run in runs if run.digest}

    def answer(run: Run) -> Answer:
        truth = exact.get((run.point.question, run.measure))
        if truth is None or run.status != Status.OK:
            return run.answer
        if run.digest:
            same = run.digest == truth.digest
        elif run.patterns is not None:
            same = run.patterns == truth.patterns
        elif run.answer == Answer.UNCHECKED and _variant(run) in printing:
            same = not truth.patterns  # It prints what it finds, so it found nothing.
        else:
            return run.answer
        return Answer.AGREES if same else Answer.DIFFERS

    return [run.but(answer=answer(run)) for run in runs]
