"""Inputs and helpers that several test files use."""

import random
import subprocess
import sys
from pathlib import Path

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
        return {int(rng.paretovariate(0.6)) % 60: rng.randint(0, 9) for _ in range(rng.randint(1, 3))}

    return [[itemset() for _ in range(rng.randint(1, 12))] for _ in range(sequences)]


def run(command, *arguments, **options):
    words = [*command, *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done
