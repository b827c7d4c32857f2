"""The process in which a Python callable is measured, by the same rules as `hausp mine`."""

from __future__ import annotations

import importlib
import json
import signal
import sys
import time
from fractions import Fraction
from pathlib import Path

from hausp.meter import watch_peak


def main(target: str, source: str, xi: str, output: str, stats: str, timeout: str) -> None:
    where, _, name = target.rpartition(":")
    is_file = where.endswith(".py")
    sys.path.insert(0, str(Path(where).parent.absolute() if is_file else Path.cwd()))
    # The alarm's default action ends the process, even in code that never returns to Python.
    signal.setitimer(signal.ITIMER_REAL, max(float(timeout), 60))
    module = importlib.import_module(Path(where).stem if is_file else where)
    function = getattr(module, name)
    if hasattr(module, "warm_up"):
        module.warm_up()

    signal.setitimer(signal.ITIMER_REAL, float(timeout))
    peak, started, cpu_started = watch_peak(), time.perf_counter(), time.process_time()
    result = function(Path(source), Fraction(xi))
    with Path(output).open("w") as file:
        for pattern, utility, *_ in result:
            itemsets = "".join(f"{' '.join(map(str, itemset))} -1 " for itemset in pattern)
            file.write(f"{itemsets}#UTIL: {utility}\n")
    figures = {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": time.process_time() - cpu_started,
        "peak_mib": peak.stop(),
    }
    if hasattr(result, "candidates"):
        figures["candidates"] = int(result.candidates)
    Path(stats).write_text(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
