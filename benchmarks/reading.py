"""Times `hausp.read` against `pandas.read_csv` on generated purchase logs.

    python benchmarks/reading.py [--rows 1000000 10000000] [--dates iso us named] [--turns 3]

The two take turns, each in a fresh process. Time leaves out imports, and memory is the peak above
what the process held after them. pandas only loads the columns: it neither reads the dates nor
sorts. The rows are shuffled and each has its own moment, so few values repeat within a batch.
"""

from __future__ import annotations

import argparse
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

import hausp
from hausp.meter import watch_peak
from hausp.reading import import_reader

DAYS, ITEMS, ROWS_A_CUSTOMER = 730, 5000, 20
#: How to spell the day, and the time of day.
DATES = {
    "iso": ("{0:%Y-%m-%d}", " {0:%H:%M:%S}"),
    "us": ("{0.month}/{0.day}/{0.year}", " {1}:{0:%M %p}"),
    "named": ("{0:%d %b %Y}", ""),
}


def write_log(path: Path, rows: int, dates: str) -> None:
    random, (day, clock) = np.random.default_rng(0), DATES[dates]
    days = pa.array(day.format(d) for d in pd.date_range("2010-01-01", periods=DAYS))
    seconds = pd.date_range("2010-01-01", periods=86_400, freq="s")
    clocks = pa.array(clock.format(s, s.hour % 12 or 12) for s in seconds)
    item = random.integers(ITEMS, size=rows)
    when = (texts.take(random.integers(len(texts), size=rows)) for texts in (days, clocks))
    columns = {
        "CustomerID": random.integers(rows // ROWS_A_CUSTOMER, size=rows),
        "InvoiceDate": pc.binary_join_element_wise(*when, ""),
        "StockCode": pa.array(f"K{n}" for n in range(ITEMS)).take(item),
        "Quantity": random.integers(1, 25, rows),
        "UnitPrice": (random.integers(10, 5000, ITEMS) / 100)[item],
    }
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def measure(reader: str, path: Path) -> tuple[float, float]:
    """Seconds and MiB."""
    import_reader(path, {})
    warnings.simplefilter("ignore", hausp.HauspWarning)
    peak, start = watch_peak(), time.perf_counter()
    hausp.read(path) if reader == "hausp" else pd.read_csv(path)
    return time.perf_counter() - start, peak.stop()


def compare(path: Path, turns: int) -> str:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        runs = [
            [fresh.submit(measure, reader, path).result() for reader in ("hausp", "pandas")]
            for _ in range(turns)
        ]
    cells = []
    for n, unit in enumerate(("{:.2f} s", "{:,.0f} MiB")):
        ours, theirs = (median(turn[side][n] for turn in runs) for side in (0, 1))
        cells += [unit.format(ours), unit.format(theirs), f"{ours / theirs:.1f}"]
    return " | ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[10**6, 10**7])
    parser.add_argument("--dates", choices=DATES, nargs="+", default=list(DATES))
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    print("| Rows | Dates | hausp | pandas | Ratio | hausp | pandas | Ratio |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for rows in arguments.rows:
            for dates in arguments.dates:
                write_log(path, rows, dates)
                print(f"| {rows:,} | {dates} | {compare(path, arguments.turns)} |", flush=True)


if __name__ == "__main__":
    main()
