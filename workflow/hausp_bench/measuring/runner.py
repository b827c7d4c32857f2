"""Takes one run of one point: a job for a host, and a `Run` from what it left behind."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from hausp.internal import PARAMETERS, spell_xi
from hausp_bench.measuring.command_miners import extract_metrics, fill_template
from hausp_bench.measuring.digest import Digest, digest_patterns, digest_top
from hausp_bench.measuring.host import messages
from hausp_bench.measuring.host.client import Host
from hausp_bench.measuring.host.messages import Exit, Job
from hausp_bench.measuring.machine import describe_machine
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.study.metrics import METRICS
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import data_file
from hausp_bench.study.points import TOP_K
from hausp_bench.study.runs import FORMAT, Answer, Run, Status, metric_columns
from hausp_bench.study.storage import save_text, sha256

_LOG_BYTES = 2**20


@dataclass(frozen=True)
class Side:
    """One version of the code. The usual one is what is installed, in the current folder."""

    folder: Path = Path()
    env: Mapping[str, str] = field(default_factory=dict)
    #: In place of the plan's.
    miners: Mapping[str, MinerConfig] = field(default_factory=dict)
    commit: str = ""


def _tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LOG_BYTES))
        return file.read().decode(errors="replace")


class Runner:
    """Close it, to end its hosts."""

    def __init__(self, plan: Plan, side: Side | None = None) -> None:
        self._plan, self._side = plan, side or Side()
        self._hosts: dict[str, Host] = {}
        self._digests: dict[object, Digest] = {}

    def close(self) -> None:
        for host in self._hosts.values():
            host.close()

    def _host(self, miner: MinerConfig) -> Host:
        """The built-in miners share one. Each callable's imports are kept to itself."""
        key = miner.callable or ("command" if miner.command else "built-in")
        # As `hausp` itself does: nothing multiplies matrices, and idle BLAS threads spin.
        env = {"OPENBLAS_NUM_THREADS": "1"} if miner.built_in else {}
        return self._hosts.setdefault(key, Host(self._side.folder, {**env, **self._side.env}))

    def _job(self, task: Task, miner: MinerConfig, folder: Path) -> Job:
        point, limits = task.point, task.limits
        source = data_file(point.dataset).absolute()
        xi = spell_xi(point.xi) if point.xi else ""
        rest = (str(folder), point.threads, limits.seconds, limits.memory_mib, limits.output_mib)
        if miner.command:
            total = self._plan.data[point.dataset].total_utility
            words = fill_template(miner, point, source, total, folder / messages.OUTPUT)
            return Job("command", "", words, {}, *rest)
        if miner.callable:
            keywords = {name: given.value for name, given in task.keywords.items()}
            return Job("callable", miner.callable, [str(source), xi], keywords, *rest)
        words = [str(source), f"--threads={point.threads}", *([f"--xi={xi}"] if xi else [])]
        words += [f"{PARAMETERS[name].flag}={value}" for name, value in point.question.parameters]
        return Job("built-in", point.miner, words, {}, *rest)

    def _digest(self, path: Path, task: Task, miner: MinerConfig) -> Digest:
        """Repeats mostly write the same bytes, which are far quicker to hash than to parse."""
        k, average = task.point.parameter(TOP_K), miner.measure == "average"
        key = sha256(path), k, average
        if key not in self._digests:
            self._digests[key] = (
                digest_top(path, int(k), average=average) if k else digest_patterns(path)
            )
        return self._digests[key]

    def _answer(
        self, task: Task, miner: MinerConfig, folder: Path, count: float | None
    ) -> dict[str, Any]:
        output = folder / messages.OUTPUT
        digest = self._digest(output if output.is_file() else folder / messages.LOG, task, miner)
        is_empty = output.is_file() and not output.stat().st_size
        if digest.patterns or (is_empty and not count):
            return {"patterns": digest.patterns, "digest": digest.text}
        if count is None and output.is_file():
            raise ValueError("no line of {output} has #UTIL:, and there is no extract.patterns")
        if count is None and "output" in miner.placeholders:
            return {"answer": Answer.DIFFERS, "detail": "it wrote no {output}, and gave no count"}
        return {}

    def _outcome(self, task: Task, miner: MinerConfig, folder: Path, ended: Exit) -> dict[str, Any]:
        """The columns that tell how it went. Raises ValueError or OSError for a crash."""
        if ended.limit:
            return {"status": ended.limit}
        printed = _tail(folder / messages.LOG)
        if ended.code:
            how = f"exit code {ended.code}" if ended.code > 0 else f"signal {-ended.code}"
            raise ValueError(": ".join([how, *printed.strip().splitlines()[-1:]]))
        if miner.command:
            metrics = {k: getattr(ended, k) for k in ("seconds", "cpu_seconds", "peak_mib")}
            metrics |= extract_metrics(miner.extract, printed)
        else:
            metrics = json.loads((folder / messages.STATS).read_bytes())
            if ended.together_mib and (before := metrics.get("together_mib")):
                metrics["peak_mib"] = max(metrics["peak_mib"], ended.together_mib - before)
        return {
            "status": Status.OK,
            **metric_columns({k: v for k, v in metrics.items() if k in (*METRICS, *miner.extract)}),
            **self._answer(task, miner, folder, metrics.get("patterns")),
        }

    def take(self, task: Task) -> Run:
        point, plan = task.point, self._plan
        miner = self._side.miners.get(point.miner) or plan.study.miner(point.miner)
        host, columns = self._host(miner), dict[str, Any]()
        folder = host.scratch()
        try:
            ended = host.run(self._job(task, miner, folder))
            columns |= {"wall_seconds": ended.seconds, "disturbed": ended.disturbed}
            log = plan.study.outputs.logs / "runs" / f"{task.name}.log"
            save_text(log, _tail(folder / messages.LOG))
            columns |= self._outcome(task, miner, folder, ended)
        except (OSError, ValueError) as error:
            columns |= {"status": Status.CRASH, "detail": str(error)[:300]}
        return Run(
            **columns,
            dataset=point.dataset,
            miner=point.miner,
            xi=point.xi,
            threads=point.threads,
            parameters=dict(point.parameters),
            clock=miner.clock,
            limit_seconds=task.limits.seconds,
            limit_memory_mib=task.limits.memory_mib,
            limit_output_mib=task.limits.output_mib,
            data_sha256=plan.data[point.dataset].sha256,
            machine=describe_machine(),
            versions=plan.versions,
            commit=self._side.commit or plan.commit,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            format=FORMAT,
        )
