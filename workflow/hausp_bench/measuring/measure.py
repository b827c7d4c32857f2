"""One measurement of one miner, in a fresh process."""

from __future__ import annotations

import signal
import sys
import tempfile
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from subprocess import DEVNULL, Popen

from hausp.console import OVER_LIMIT
from hausp.registry import DEFAULT_MINER, MINERS
from hausp_bench.measuring.digest import digest_patterns
from hausp_bench.measuring.machine import describe_machine
from hausp_bench.measuring.outside import extract_figures, fill_template
from hausp_bench.measuring.status import Status
from hausp_bench.measuring.supervise import Ending, Launch, supervise
from hausp_bench.storage import Json, read_json

_STATS = ("seconds", "read_seconds", "mine_seconds", "cpu_seconds", "peak_mib", "candidates")
_LOG_BYTES = 2**20
_COMPILING = "hausp: compiling"


class _Attempt:
    def __init__(self, point: Json, miner: Json, limits: Json, folder: Path) -> None:
        self.point, self.miner, self.limits = point, miner, limits
        self.output, self.stats, self.log = (folder / n for n in ("out.txt", "stats.json", "log"))

    def launch(self, env: dict[str, str]) -> Launch:
        point, timeout = self.point, str(self.limits["seconds"])
        if "command" in self.miner:
            return Launch(fill_template(self.miner["command"], point, self.output), False, env)
        if "callable" in self.miner:
            words = [
                "hausp_bench.measuring.call",
                self.miner["callable"],
                point["file"],
                point["xi"],
            ]
            words += [self.output, self.stats, timeout]
        else:
            words = ["hausp", "mine", point["file"], "--xi", point["xi"], "--miner", point["miner"]]
            words += ["--threads", point["threads"], "--timeout", timeout]
            words += ["-o", self.output, "--stats", self.stats]
        return Launch([sys.executable, "-P", "-m", *map(str, words)], True, env)

    def printed(self) -> str:
        with self.log.open("rb") as file:
            file.seek(max(0, self.log.stat().st_size - _LOG_BYTES))
            return file.read().decode(errors="replace")

    def timed_out(self, code: int) -> bool:
        if "command" in self.miner:
            return False
        return code == (-signal.SIGALRM if "callable" in self.miner else OVER_LIMIT)

    def figures(self, ending: Ending) -> Json:
        """What a miner that finished reports. Raises ValueError if it cannot be read."""
        if "command" in self.miner:
            figures = {"seconds": ending.seconds, "peak_mib": ending.peak_mib}
            figures |= extract_figures(self.miner["extract"], self.printed())
        else:
            figures = {k: v for k, v in read_json(self.stats).items() if k in _STATS}
        written = self.output if self.output.is_file() else self.log
        count, digest = digest_patterns(written)
        if count or (written == self.output and not written.stat().st_size):
            if count or not figures.get("patterns"):
                return figures | {"patterns": count, "digest": digest}
        elif written == self.output and "patterns" not in figures:
            raise ValueError("no line of {output} has #UTIL:, and there is no extract.patterns")
        return figures

    def run(self, env: dict[str, str]) -> Json:
        try:
            ending = supervise(self.launch(env), self.limits, self.log)
            if ending.limit or self.timed_out(ending.code):
                return {"status": ending.limit or Status.TIMEOUT}
            if not ending.code:
                return {"status": Status.OK, **self.figures(ending)}
            how = f"exit code {ending.code}" if ending.code > 0 else f"signal {-ending.code}"
            detail = ": ".join([how, *self.printed().strip().splitlines()[-1:]])
        except (OSError, ValueError) as error:
            detail = str(error)
        return {"status": Status.CRASH, "detail": detail[:300]}


def compile_kernels(miners: Iterable[str]) -> None:
    """Compile the built-in miners' kernels side by side, outside any measurement's limits."""
    one_of_each = {MINERS[name].parallel for name in miners if name in MINERS}
    with tempfile.TemporaryDirectory(prefix="hausp-") as folder:
        path = Path(folder, "tiny.txt")
        path.write_text("1[1] -1 -2\n")
        command = [sys.executable, "-P", "-m", "hausp", "mine", str(path), "--xi", "1", "-q"]
        names = [DEFAULT_MINER if parallel else "hausp-pg" for parallel in one_of_each]
        for process in [Popen([*command, "--miner", name], stdout=DEVNULL) for name in names]:
            process.wait()


def measure(
    point: Json, miner: Json, limits: Json, env: dict[str, str] | None = None
) -> tuple[Json, str]:
    """The measurement's columns, and what the miner printed."""
    for _ in range(2):
        with tempfile.TemporaryDirectory(prefix="hausp-") as folder:
            attempt = _Attempt(point, miner, limits, Path(folder))
            columns, printed = attempt.run(env or {}), attempt.printed()
        # Compiling is off the clock, but the memory that it frees would hide part of the peak.
        if _COMPILING not in printed:
            break
    return columns | {
        **{f"limit_{name}": value for name, value in limits.items()},
        "machine": describe_machine(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
    }, printed
