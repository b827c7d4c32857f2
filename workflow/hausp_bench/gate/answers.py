"""What the new side of a pair gets wrong, whatever its speed."""

from __future__ import annotations

from collections.abc import Iterator

from hausp_bench.gate.pairs import Pair, answered, differ, stated
from hausp_bench.study.runs import Answer, Status


def newly_crashes(pair: Pair) -> bool:
    return Status.CRASH == pair.new.failure != pair.base.failure


def new_failure(pair: Pair) -> str:
    is_new = pair.new.failure and (not pair.base.failure or newly_crashes(pair))
    return f"new failure ({pair.new.failure})" if is_new else ""


def was_mended(pair: Pair) -> bool:
    """A miner that was mended may well do more work, and has another digest."""
    return (pair.base.answer, pair.new.answer) == (Answer.DIFFERS, Answer.AGREES)


def changed_answer(pair: Pair) -> str:
    """How the answer changed, if it did."""
    before, after = map(answered, pair.sides)
    for column in ("digest", "patterns"):
        if differ(before, after, column):
            return f"{column} changed"
    if after and stated(before, "digest") and not stated(after, "digest"):
        return "digest missing"
    is_wrong_now = pair.new.answer == Answer.DIFFERS != pair.base.answer
    return "the answer is wrong now" if is_wrong_now else ""


def wrong_results(pair: Pair) -> Iterator[str]:
    return filter(None, [new_failure(pair), "" if was_mended(pair) else changed_answer(pair)])
