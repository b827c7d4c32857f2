"""The harness uses a run's memory before the run does."""

import sys
from contextlib import closing

import psutil
import pytest

from hausp.meter import MIB, watch_peak
from hausp_bench.measuring import memory_warming
from hausp_bench.measuring.machine import CgroupLimits
from hausp_bench.measuring.memory_warming import MemoryWarmer
from hausp_bench.measuring.runner import Runner
from hausp_bench.study.runs import Timing
from naive import spmf
from samples import WORKED_EXAMPLE, plan_here, write_config

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="memory is warmed only on Linux")


@pytest.fixture
def plan(save, folder):
    """Its first task is a command's that takes 120 MiB, and its second a reference miner's."""
    save(spmf(WORKED_EXAMPLE), "d.txt")
    code = "b = bytearray(b'x') * 120 * 2**20; print('1 -1 #UTIL: 1')"
    write_config(
        {"D": {"path": "d.txt", "xi": "12%"}},
        miners={"hog": {"command": [sys.executable, "-c", code]}},
        experiments={"one": {"datasets": ["D"], "miners": ["hog"]}},
        limits={"memory_mib": 200},
    )
    return plan_here()


def used_by(action):
    """The MiB that this process used meanwhile, and gave back."""
    peak, before = watch_peak(), psutil.Process().memory_info().rss
    action()
    assert psutil.Process().memory_info().rss - before < 20 * MIB
    return peak.stop()


@pytest.mark.parametrize("timing", [Timing.ALONE, Timing.PACED])
def test_a_run_finds_as_much_warmed_as_the_last_one_needed(plan, timing):
    with closing(Runner(plan)) as runner:
        first, second = (used_by(lambda: runner.take(plan.tasks[0], timing)) for _ in range(2))
    assert first < 20
    assert 120 < second < 200


@pytest.mark.parametrize(
    ("task", "peak", "runs", "quota", "warmed"),
    [
        pytest.param(0, 40, 2, 4000, 100, id="two versions at once"),
        pytest.param(0, 900, 1, 4000, 200, id="the run's limit"),
        pytest.param(0, 900, 1, 120, 60, id="a container's quota"),
        pytest.param(1, 100, 1, 4000, 0, id="a reference miner"),
    ],
)
def test_how_much_is_warmed(plan, monkeypatch, task, peak, runs, quota, warmed):
    monkeypatch.setattr(memory_warming, "own_limits", lambda: CgroupLimits(1, quota * MIB))
    warmer, task = MemoryWarmer(), plan.tasks[task]
    warmer.note_peak(task.point, peak)
    assert used_by(lambda: warmer.warm(task, runs)) == pytest.approx(warmed, abs=5)
