"""Collects a run's status, metrics and answer from what it left in its job's folder."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from hausp_bench.measuring.command_miners import extract_metrics
from hausp_bench.measuring.digest import Digest, Output, holds_patterns, is_blank
from hausp_bench.measuring.host.messages import LOG, OUTPUT, STATS, Exit
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.points import TOP_K, Point
from hausp_bench.study.runs import Answer, Status
from hausp_bench.study.storage import sha256

_TAIL_BYTES = 2**20
#: What Python, Java, C, C++, Rust and Go say when they get no more, as under `ulimit -v` or `-Xmx`.
_NO_MEMORY = re.compile(
    r"MemoryError|out of memory|cannot allocate memory|bad_alloc|memory allocation of \d+ bytes",
    re.IGNORECASE,
)
_ERROR_WORD = re.compile(rf"error|exception|panic|fatal|{_NO_MEMORY.pattern}", re.IGNORECASE)
_NO_RETURN = "it ended its process, as sys.exit does, instead of returning its patterns"
_LINES_OF_A_TRACE = 1100  # Java prints up to 1,024 frames.


@dataclass
class Collected:
    status: Status = Status.OK
    metrics: dict[str, float] = field(default_factory=dict)
    digest: str = ""
    answer: Answer = Answer.UNCHECKED
    #: Why it failed, or warnings.
    notes: list[str] = field(default_factory=list)


def log_tail(folder: Path) -> str:
    if not (log := folder / LOG).is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace")


def cause_of_crash(code: int, printed: str) -> str:
    """The last line that names an error, and the last of all. A trace's frames are indented."""
    lines = printed.strip().splitlines()[-_LINES_OF_A_TRACE:]
    lines = [line for line in lines if line[:1].strip()] or lines
    errors = [line for line in lines if _ERROR_WORD.search(line)]
    how = f"exit code {code}" if code > 0 else f"signal {-code}"
    return ": ".join([how, *dict.fromkeys(line.strip() for line in errors[-1:] + lines[-1:])])


def answer_file(folder: Path) -> Path:
    """A miner that wrote no output file may have printed its answer."""
    return folder / OUTPUT if (folder / OUTPUT).is_file() else folder / LOG


def output_of(path: Path, point: Point, miner: MinerConfig) -> Output:
    """How to read the answer in this file."""
    prints = bool(miner.command) and "output" not in miner.placeholders
    # What else a miner prints is no answer, if it gives a count or was to write a file.
    is_answer = "patterns" not in miner.extract if prints else path.name != LOG
    if miner.may_write_lines and is_answer and not holds_patterns(path):
        return Output(path, is_lines=True, not_answers=(*miner.extract.values(),) if prints else ())
    k = point.parameter(TOP_K)
    return Output(path, int(k) if k else None, average=miner.measure == "average")


class Collector:
    def __init__(self) -> None:
        self._digests: dict[object, Digest] = {}

    def collect(self, point: Point, miner: MinerConfig, folder: Path, ended: Exit) -> Collected:
        found = Collected(
            Status(ended.stopped or Status.OK), notes=[ended.note] if ended.note else []
        )
        if ended.stopped:
            return found
        if ended.code:
            cause = cause_of_crash(ended.code, log_tail(folder))
            status = Status.MEMORY if _NO_MEMORY.search(cause) else Status.CRASH
            return Collected(status, notes=[cause])
        if not miner.command and not (folder / STATS).exists():
            return Collected(Status.CRASH, notes=[_NO_RETURN])
        try:
            self._add_metrics(found, miner, folder, ended)
            self._add_answer(found, point, miner, folder)
        except (OSError, ValueError) as error:
            return Collected(Status.CRASH, notes=[str(error)])
        return found

    def _add_metrics(self, found: Collected, miner: MinerConfig, folder: Path, ended: Exit) -> None:
        if not miner.command:
            stats = json.loads((folder / STATS).read_bytes())
            if ended.together_mib and (before := stats.get("together_mib")):
                stats["peak_mib"] = max(stats["peak_mib"], ended.together_mib - before)
            found.metrics = {name: stats[name] for name in METRICS if name in stats}
            return
        found.metrics = {name: getattr(ended, name) for name in METRICS if name in Exit._fields}
        if miner.extract:
            printed = (folder / LOG).read_text("utf-8", errors="replace")
            most_seconds = max(ended.seconds, ended.cpu_seconds)
            extracted, warnings = extract_metrics(miner.extract, printed, most_seconds)
            found.metrics |= extracted
            found.notes += warnings

    def _digest(self, path: Path, point: Point, miner: MinerConfig) -> Digest:
        """Repeats mostly write the same bytes, which are far quicker to hash than to parse."""
        key = sha256(path), path.name, point.miner, point.parameter(TOP_K)
        if key not in self._digests:
            self._digests[key] = output_of(path, point, miner).digest()
        return self._digests[key]

    def _add_answer(self, found: Collected, point: Point, miner: MinerConfig, folder: Path) -> None:
        output, count = folder / OUTPUT, found.metrics.get("patterns")
        digest = self._digest(answer_file(folder), point, miner)
        is_empty = output.is_file() and is_blank(output)
        if digest.total_length:  # A miner's own `extract` of either name goes first.
            found.metrics.setdefault("mean_pattern_length", digest.total_length / digest.patterns)
            found.metrics.setdefault("max_pattern_length", digest.max_length)
        if digest.patterns or (is_empty and not count):
            found.metrics["patterns"], found.digest = digest.patterns, digest.text
        elif count is None and output.is_file():
            raise ValueError(
                "no line of {output} has #UTIL:, and there is no extract.patterns; "
                "output that is not patterns needs a `reference`"
            )
        elif count is None and "output" in miner.placeholders:
            found.answer = Answer.DIFFERS
            found.notes.append("it wrote no {output}, and gave no count")
