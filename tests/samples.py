"""Inputs and helpers that several test files use."""

import random
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import yaml

ROOT = Path(__file__).parents[1]
HAUSP = [sys.executable, "-m", "hausp"]
BENCH = [sys.executable, "-m", "hausp_bench"]

WORKED_EXAMPLE = [
    [{1: 4, 3: 32}, {1: 2, 2: 4, 5: 30}, {3: 4, 4: 3}, {5: 6, 6: 5}],
    [{1: 2, 4: 24}, {2: 2, 6: 15}, {1: 2, 4: 9, 6: 5}, {2: 1, 4: 3}],
    [{1: 2, 3: 12}, {2: 9, 3: 16, 7: 40}, {2: 1, 4: 21}, {5: 36, 6: 10}],
]

#: One sequence whose every subsequence passes any low threshold.
EXPLOSIVE = [[{item: 10} for item in range(60)]]


def skewed(sequences=300, seed=0):
    """A database with deep, lopsided subtrees and some thousand patterns at 0.2%."""
    rng = random.Random(seed)

    def itemset():
        return {
            int(rng.paretovariate(0.6)) % 60: rng.randint(0, 9) for _ in range(rng.randint(1, 3))
        }

    return [[itemset() for _ in range(rng.randint(1, 12))] for _ in range(sequences)]


def run(command, *arguments, **options):
    words = [*command, *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def wait_until(condition, process, seconds=300):
    """For a state that lasts once `process` has brought it about."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert process.poll() is None, "the process ended first"
        if time.monotonic() > deadline:
            process.kill()
            raise TimeoutError
        time.sleep(0.02)


STAND_IN = {
    "model": "zipf",
    "like": {
        **{"sequences": 200, "items": 50, "mean_length": 8, "longest": 20, "items_per_itemset": 1},
        **{"mean_utility": 80, "max_utility": 300, "sd_utility": 30},
    },
}


def write_config(datasets, measured=("surplus",), **top):
    """A `config.yaml` in the current folder, with one experiment on all the datasets."""
    experiments = {"all": {"datasets": list(datasets), "miners": list(measured)}}
    config = {"repeats": 1, "passes": 1, "datasets": datasets, "experiments": experiments} | top
    Path("config.yaml").write_text(yaml.safe_dump(config))


def made_up_runs(points, repeats=3, noise=0.0):
    """Runs of the points, each of which says how it departs from a plain one."""
    from hausp_bench.study.runs import Run

    rng = np.random.default_rng(0)
    plain = {"dataset": "A", "provenance": "real", "miner": "surplus", "xi": 0.01, "status": "ok"}
    plain |= {"seconds": 1.0, "peak_mib": 100, "candidates": 100, "patterns": 10, "digest": "d"}
    plain |= {"measure": "average", "machine": "one", "limit_seconds": 10}
    rows = [plain | point | {"repeat": n} for point in points for n in range(1, repeats + 1)]
    return [Run(**row | {"seconds": row["seconds"] * rng.lognormal(0, noise)}) for row in rows]


def plan_here():
    """Of the config in the current folder, with its datasets prepared."""
    # Imported here because the library's tests also run on Windows, where the harness does not.
    from hausp_bench.measuring.blocks import prepared_plan
    from hausp_bench.study.load import load_study

    return prepared_plan(load_study("paper"))
