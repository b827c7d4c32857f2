"""The property tests again, on kernels with bounds checks and on plain numba."""

import os
import sys

import pytest

from samples import ROOT, run

#: Between them they reach every kernel: each bound, ranks, gaps, filters, top-k and containment.
TESTS = [
    "test_miners.py::test_equals_brute_force[surplus-2]",
    "test_miners.py::test_equals_brute_force[hausp-pg-1]",
    "test_miners.py::test_equals_brute_force[ehausm-1]",
    "kernels/test_walk.py::test_filters_equal_brute_force[surplus]",
    "kernels/test_walk.py::test_filters_equal_brute_force[surplus-total]",
    "kernels/test_walk.py::test_filters_equal_brute_force[husp-sp]",
    "kernels/test_walk.py::test_filters_prune_a_deep_search_and_lose_nothing",
    "kernels/test_gaps.py::test_gaps_equal_brute_force",
    "kernels/test_ranks.py",
    "kernels/test_total.py",
    "search/test_closure.py::test_equals_brute_force",
    "search/test_closure.py::test_a_search_of_many_slices",
    "search/test_top_k.py::test_long_ties_are_taken_by_length",
]
#: These builds compile in every process, and each further form of an entry would double the time.
IN_ONE_FORM = """
import sys, pytest, hausp.database as database
database._narrowed = lambda entries: entries.astype(database.ENTRY)
sys.exit(pytest.main())
"""


@pytest.mark.slow
@pytest.mark.parametrize("build", ["HAUSP_CHECKED", "HAUSP_PLAIN"])
def test_the_same_answers_and_no_index_out_of_bounds(build):
    env = os.environ | {build: "1", "HAUSP_EXAMPLES": "60"}
    tests = [ROOT / "tests/library" / test for test in TESTS]
    done = run([sys.executable, "-c", IN_ONE_FORM, "-q"], *tests, env=env)
    assert done.returncode == 0, done.stdout
