"""Takes one run of one point: a job for a host, and a `Run` from what it left behind."""

from __future__ import annotations

import errno
import os
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from hausp.internal import PARAMETERS, spell_xi
from hausp_bench.measuring import pacer, valgrind
from hausp_bench.measuring.collecting import Collected, Collector, answer_file, log_tail
from hausp_bench.measuring.command_miners import fill_template, shell_warning
from hausp_bench.measuring.fingerprints import code_checksum
from hausp_bench.measuring.host import messages
from hausp_bench.measuring.host.client import Host
from hausp_bench.measuring.host.messages import Exit, Job
from hausp_bench.measuring.machine import describe_machine, usable_cores
from hausp_bench.measuring.memory_warming import MemoryWarmer
from hausp_bench.measuring.plan import Plan, Task
from hausp_bench.study.metrics import INSTRUCTIONS, METRICS
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import PACKAGE, data_file
from hausp_bench.study.runs import (
    FALLBACK,
    FORMAT,
    Answer,
    Clock,
    Instrument,
    Run,
    Status,
    Timing,
    metric_columns,
)
from hausp_bench.study.storage import fingerprint, save_text

#: Each is set to the point's threads. Snakemake sets the first six to all cores.
_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"),
)
#: A run's time account may be off by this share, and beyond that by the time to start and end it.
_ACCOUNT_SHARE, _START_SECONDS = 0.05, 0.0005
#: Threads may overlap for this long, as when one hands over to another on a busy core.
_HANDOVER_SECONDS = 0.005
#: The waits of a built-in miner's worker thread are missed if no sample sees it.
_UNSAMPLED_SECONDS = 0.03
_FELL_BACK = (
    "its kernels fell back to plain numba, so its runs are made again at every start; "
    "set HAUSP_PLAIN=1 to keep them"
)
_DETAIL_LENGTH = 400
_NO_SPACE = tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT)))


@dataclass(frozen=True)
class Side:
    """One version of the code. The usual one is what is installed, in the current folder."""

    folder: Path = Path()
    env: Mapping[str, str] = field(default_factory=dict)
    #: In place of the plan's.
    miners: Mapping[str, MinerConfig] = field(default_factory=dict)
    commit: str = ""


class Taken(NamedTuple):
    """A run, and what it shows of how its point should be timed."""

    run: Run
    #: Whether it was one busy thread, all of whose time is known.
    is_accounted_for: bool = True
    #: Whether sharing one core could change what it does, or keep it from finishing.
    needs_more_cores: bool = False
    paused: bool = False


def _full_folder() -> OSError:
    reason = "no space is left for a run's files; make some, or set TMPDIR to another folder"
    return OSError(errno.ENOSPC, reason, tempfile.gettempdir())


def _take_out_waiting(metrics: dict[str, float], idle_seconds: float) -> None:
    """Make a paced run's times its own: without the time in which it waited for the core."""
    share = (metrics["cpu_seconds"] + idle_seconds) / metrics["seconds"]
    for name in metrics.keys() & METRICS.keys() - {"cpu_seconds"}:
        if METRICS[name].paced:
            metrics[name] *= share


def _count_only(found: Collected, ended: Exit) -> None:
    """Times and sizes under valgrind are not the miner's, whoever reports them."""
    found.metrics = {n: v for n, v in found.metrics.items() if n in METRICS and METRICS[n].exact}
    if ended.instructions and found.status == Status.OK:
        found.metrics[INSTRUCTIONS.name] = ended.instructions


class Runner:
    """Close it, to end its hosts."""

    def __init__(self, plan: Plan, side: Side | None = None) -> None:
        self._plan, self._side = plan, side or Side()
        self._hosts: dict[object, Host] = {}
        self._collector, self._memory = Collector(), MemoryWarmer()
        self._warned: set[object] = set()
        self._checksums: dict[str, str] = {}
        #: By miner, the files of the Python modules that its runs have loaded.
        self.loaded: dict[str, set[str]] = defaultdict(set)

    def close(self) -> None:
        for host in self._hosts.values():
            host.close()

    def _miner(self, task: Task) -> MinerConfig:
        return self._side.miners.get(task.point.miner) or self._plan.study.miner(task.point.miner)

    def _is_trusted(self, task: Task) -> bool:
        """Whether the miner is a built-in one of this very version, whose habits are known."""
        return self._miner(task).built_in and not self._side.commit

    def _code(self, task: Task) -> str:
        name, side, miner = task.point.miner, self._side, self._miner(task)
        if not side.commit:
            return self._plan.code_of(name).checksum
        if name not in self._checksums:
            own = "" if miner.built_in else code_checksum(self._plan.study, miner, side.folder)
            self._checksums[name] = own or fingerprint(side.commit)
        return self._checksums[name]

    def first_timing(self, task: Task) -> Timing | None:
        """How to time the point, or None if only a run alone can tell."""
        miner = self._miner(task)
        if task.timing == Timing.ALONE or task.point.threads > 1 or not pacer.can_pace():
            return Timing.ALONE
        if self._is_trusted(task):
            return Timing.PACED
        # A command's own clock may be the wall's, which would count the pacer's time too.
        has_own_clock = miner.command and miner.clock == Clock.OWN
        return Timing.ALONE if has_own_clock or task.repeats.max == 1 else None

    def take(self, task: Task, timing: Timing | None, beside: Sequence[Runner] = ()) -> list[Taken]:
        """One run by this side, and one by each of `beside`: if paced at once, or else in turn.

        Without a timing they run alone, and their threads are watched. Raises OSError if the
        temporary folder is full, which is no fault of the miner's.
        """
        runners = [self, *beside]
        if task.instrument == Instrument.VALGRIND:
            return [runner._take_counted(task) for runner in runners]
        if timing != Timing.PACED:
            return [runner._take_alone(task, watch_threads=timing is None) for runner in runners]
        jobs = dict(runner._prepare(task) for runner in runners)
        stopped = {
            host: host.load(job, trusted=runner._is_trusted(task))
            for runner, (host, job) in zip(runners, jobs.items(), strict=True)
        }
        going = [host for host in jobs if not stopped[host]]
        self._memory.warm(task, runs=len(going))
        core, seconds = pacer.choose_core(), task.limits.seconds * pacer.STRETCH * len(runners)
        for host in going:
            host.send(jobs[host]._replace(core=core, watch_threads=True, seconds=seconds))
        pace = pacer.pace_until_readable([host.fileno() for host in going], core)
        return [
            runner._finish(task, job, stopped[host] or host.receive(), pace)
            for runner, (host, job) in zip(runners, jobs.items(), strict=True)
        ]

    def take_keeping_answer(self, task: Task, copy: Path) -> Run:
        """One run that is not to be recorded. If it finishes, what it wrote is copied."""
        host, job = self._prepare(task)
        ended = host.load(job, trusted=self._is_trusted(task)) or host.run(job)
        run = self._finish(task, job, ended, pace=None).run
        if run.status == Status.OK:
            shutil.copyfile(answer_file(Path(job.folder)), copy)
        return run

    def _take_counted(self, task: Task) -> Taken:
        """An ordinary run goes first, to fill the miner's caches and to show that it can finish."""
        first = self._take_alone(task)
        if first.run.status != Status.OK:
            return first
        counted = self._take_alone(task, is_counted=True)
        if counted.run.status == Status.OK and counted.run.digest != first.run.digest:
            note = "its answer under valgrind is not that of the run before"
            return Taken(
                counted.run.but(answer=Answer.DIFFERS, digest="", patterns=None, detail=note)
            )
        return counted

    def _take_alone(
        self, task: Task, *, watch_threads: bool = False, is_counted: bool = False
    ) -> Taken:
        host, job = self._prepare(task, is_counted=is_counted)
        if not (ended := host.load(job, trusted=self._is_trusted(task))):
            self._memory.warm(task)
            ended = host.run(job._replace(watch_threads=watch_threads))
        return self._finish(task, job, ended, pace=None)

    def _host(self, task: Task, *, is_counted: bool) -> Host:
        """The built-in miners share one. Each callable's imports are kept to itself."""
        miner = self._miner(task)
        # A built-in miner starts its own threads, and idle ones of numpy's would spin beside them.
        threads = 1 if miner.built_in else task.point.threads
        env = {**dict.fromkeys(_THREAD_VARIABLES, str(threads)), **self._side.env}
        if task.instrument == Instrument.VALGRIND:
            env |= valgrind.counting_environment()
        is_counted = is_counted and not miner.command
        key = miner.built_in, miner.callable, threads, task.instrument, is_counted
        return self._hosts.setdefault(key, Host(self._side.folder, env, is_counted=is_counted))

    def _prepare(self, task: Task, *, is_counted: bool = False) -> tuple[Host, Job]:
        host = self._host(task, is_counted=is_counted)
        return host, self._job(task, host, is_counted=is_counted)._replace(is_counted=is_counted)

    def _job(self, task: Task, host: Host, *, is_counted: bool) -> Job:
        point, miner = task.point, self._miner(task)
        limits = valgrind.counting_limits(task.limits) if is_counted else task.limits
        source = data_file(point.dataset).absolute()
        try:
            folder = host.scratch()
            source = source if miner.built_in else host.copy_of(source)
        except OSError as error:
            raise _full_folder() if error.strerror in _NO_SPACE else error from None
        xi = spell_xi(point.xi) if point.xi else ""
        texts = {name: given.text for name, given in task.keywords.items()}
        rest = (str(folder), point.threads, limits.seconds, limits.memory_mib, limits.output_mib)
        if miner.command:
            total = self._plan.data[point.dataset].total_utility
            words = fill_template(miner, point, texts, source, total, folder / messages.OUTPUT)
            return Job("command", "", words, {}, *rest)
        if miner.callable:
            keywords = {name: (given.text, given.value) for name, given in task.keywords.items()}
            return Job("callable", miner.callable, [str(source), xi], keywords, *rest)
        words = [str(source), f"--threads={point.threads}", *([f"--xi={xi}"] if xi else [])]
        for name, _ in point.question.parameters:
            words += PARAMETERS[name].arguments(texts[name])
        return Job("built-in", point.miner, words, {}, *rest)

    def _note_loaded(self, miner: str, scratch: Path) -> None:
        """Without the harness's own modules, and those that lived only for the run."""
        if (listed := scratch / messages.LOADED).is_file():
            files = map(os.fsdecode, listed.read_bytes().split(b"\0")[:-1])
            ours = f"{PACKAGE}{os.sep}", f"{scratch}{os.sep}"
            self.loaded[miner].update(file for file in files if not file.startswith(ours))

    def _collect(self, task: Task, job: Job, ended: Exit) -> Collected:
        folder = Path(job.folder)
        self._note_loaded(task.point.miner, folder.parent)
        miner, printed = self._miner(task), log_tail(folder)
        found = self._collector.collect(task.point, miner, folder, ended)
        said = f"{printed[-2000:]} {ended.note}" if found.status == Status.CRASH else ""
        if (ended.disk_full and not ended.stopped) or any(text in said for text in _NO_SPACE):
            raise _full_folder()
        save_text(self._plan.outputs.logs / "runs" / f"{task.name}.log", printed)
        source = data_file(task.point.dataset).absolute()
        if not miner.built_in and self._host(task, is_counted=job.is_counted).was_changed(source):
            return Collected(
                Status.CRASH, notes=["it changed its input file, which it may only read"]
            )
        if warning := shell_warning(miner):
            found.notes.append(warning)
        return found

    def _warn(self, miner: str, notes: Sequence[str]) -> None:
        """Once for each kind, whatever the numbers in it."""
        for note in notes:
            if (kind := (miner, re.sub(r"\d", "", note))) not in self._warned:
                self._warned.add(kind)
                print(f"warning: {miner}: {note}", file=sys.stderr, flush=True)

    def _finish(self, task: Task, job: Job, ended: Exit, pace: float | None) -> Taken:
        point, plan, miner = task.point, self._plan, self._miner(task)
        found, is_timed = self._collect(task, job, ended), task.instrument == Instrument.CLOCK
        if has_fallen_back := Path(job.folder).with_name(messages.FELL_BACK).exists():
            found.notes.append(_FELL_BACK)
        cpu_seconds = found.metrics.get("cpu_seconds", ended.cpu_seconds)
        is_trusted = self._is_trusted(task)
        idle = max(
            0, ended.unexplained_seconds - (_UNSAMPLED_SECONDS if is_trusted else _START_SECONDS)
        )
        overlap = 0 if is_trusted else -ended.unexplained_seconds - _HANDOVER_SECONDS
        is_parallel = overlap > _ACCOUNT_SHARE * ended.seconds
        if found.status == Status.OK:
            self._warn(point.miner, found.notes)
        if not is_timed:
            _count_only(found, ended)
        elif found.status == Status.OK:
            self._memory.note_peak(point, found.metrics["peak_mib"])
            if pace:
                _take_out_waiting(found.metrics, idle)
            # The host may have allowed it more. What a command says of its own time is not judged.
            if "seconds" not in miner.extract and found.metrics["seconds"] > task.limits.seconds:
                found = Collected(Status.TIMEOUT)
        if pace:  # Other load can only keep it from getting its time before the host stops it.
            disturbed = found.status == Status.TIMEOUT and cpu_seconds + idle < task.limits.seconds
        else:
            disturbed = found.status in (Status.OK, Status.TIMEOUT) and ended.disturbed
        run = Run(
            **metric_columns(found.metrics),
            dataset=point.dataset,
            miner=point.miner,
            xi=point.xi,
            threads=point.threads,
            parameters=dict(point.parameters),
            own_names=" ".join(point.own_names),
            status=found.status,
            detail="; ".join(found.notes)[:_DETAIL_LENGTH],
            digest=found.digest,
            answer=found.answer,
            wall_seconds=ended.seconds,
            disturbed=is_timed and (disturbed or ended.paused),
            clock=miner.clock,
            timing=Timing.PACED if pace else Timing.ALONE,
            pace=pace,
            pacer=pacer.PACER if pace else "",
            limit_seconds=task.limits.seconds,
            limit_memory_mib=task.limits.memory_mib,
            limit_output_mib=task.limits.output_mib,
            data_sha256=plan.data[point.dataset].sha256,
            machine=describe_machine(),
            cores=usable_cores(),
            code=self._code(task) + FALLBACK * has_fallen_back,
            instrument=task.instrument,
            toolchain="" if is_timed else valgrind.describe_toolchain(),
            versions=plan.versions,
            commit=self._side.commit or plan.commit,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            format=FORMAT,
        )
        is_ok = found.status == Status.OK
        return Taken(
            run,
            is_accounted_for=not is_ok
            or (idle <= _ACCOUNT_SHARE * cpu_seconds and not is_parallel),
            needs_more_cores=ended.has_helpers or (is_parallel and not is_ok),
            paused=is_timed and ended.paused,
        )
