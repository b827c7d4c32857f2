"""Which runs are paced, and what is recorded of them. None of this depends on other load."""

import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from hausp_bench.measuring import pacer
from hausp_bench.measuring.rounds import PointRuns, measure_block
from hausp_bench.measuring.runner import Runner, Side
from naive import spmf
from samples import EXPLOSIVE, WORKED_EXAMPLE, plan_here, write_config

pytestmark = pytest.mark.skipif(not pacer.can_pace(), reason="needs Linux")

MINER = """
import hashlib, os, signal, subprocess, sys, threading, time

def work(seconds=0.1):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        hashlib.sha256(bytes(10**5))

def in_two_threads():
    thread = threading.Thread(target=work)
    thread.start(), work(), thread.join()

def in_an_unreaped_child():
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    if not os.fork():
        work(), os._exit(0)
    try:
        os.wait()
    except ChildProcessError:
        pass

def in_an_orphan():
    busy = "(i=0; while test $i -lt 50000; do i=$((i + 1)); done) &"
    subprocess.run(busy, shell=True, capture_output=True)

def stop_the_host(seconds):
    host = os.getppid()
    os.kill(host, signal.SIGSTOP), time.sleep(seconds), os.kill(host, signal.SIGCONT)

def mine(path, xi):
    with open("calls", "a") as file:
        call = file.tell()
        file.write(str(min(2, len(os.sched_getaffinity(0)))))
    {}
    return []

if __name__ == "__main__":
    mine(None, None)
"""
FUNCTION, COMMAND = {"callable": "own.py:mine"}, {"command": [sys.executable, "-S", "own.py"]}


@pytest.fixture
def measure(folder, save):
    def runs_of(spec, *bodies, database=WORKED_EXAMPLE, **config):
        """Two runs, by one side for each body of the miner."""
        miners = {"m": spec} if spec else {}
        datasets = {
            "D": {"path": str(save(spmf(database))), "xi": "1%" if database is EXPLOSIVE else "12%"}
        }
        write_config(
            datasets, list(miners) or ["hausp-pg"], **{"miners": miners, "repeats": 2} | config
        )
        for number, body in enumerate(bodies):
            Path(f"side{number}").mkdir()
            for path in ("own.py", f"side{number}/own.py"):
                save(MINER.format(body), path)
        plan, sides = plan_here(), [Side(folder / f"side{n}") for n in range(len(bodies))]
        with ExitStack() as stack:
            runners = [stack.enter_context(closing(Runner(plan, s))) for s in sides or [Side()]]
            block = [PointRuns(plan.tasks[0], runner) for runner in runners]
            list(measure_block(block))
        runs_of.discarded = block[0].discarded
        return [run for each in block for run in each.runs]

    return runs_of


def timings(runs):
    return [run.timing for run in runs]


def test_a_built_in_miner_is_paced_unless_the_study_says_otherwise(measure):
    allowed, runs = os.sched_getaffinity(0), measure(None)
    assert {(run.timing, run.pacer, run.pace > 0) for run in runs} == {("paced", pacer.PACER, True)}
    assert runs[0].seconds == pytest.approx(runs[0].read_seconds + runs[0].mine_seconds)
    assert os.sched_getaffinity(0) == allowed
    assert {(r.timing, r.pace, r.pacer) for r in measure(None, timing="alone")} == {
        ("alone", None, "")
    }


@pytest.mark.parametrize(
    "spec", [FUNCTION, COMMAND, {"command": ["sh", "-c", '"$@"; true', "sh", *COMMAND["command"]]}]
)
def test_one_busy_thread_is_paced_after_a_run_alone(measure, spec):
    runs = measure(spec, "work(0.2)")
    assert timings(runs) == ["paced"] * 2
    assert all(0.2 <= run.cpu_seconds <= run.seconds + 1e-9 for run in runs)
    calls = Path("side0/calls").read_text()
    assert (int(calls[0]), calls[-2:]) == (min(2, len(os.sched_getaffinity(0))), "11")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "body"),
    [
        (FUNCTION, "time.sleep(0.2)"),
        (FUNCTION, "in_two_threads()"),
        (FUNCTION, "child = os.fork(); work(); os.wait() if child else os._exit(0)"),
        (FUNCTION, "time.sleep(0.2) if call > 1 else work()"),
        (FUNCTION, "in_two_threads() if call > 1 else work()"),
        (FUNCTION, "in_an_orphan()"),
        (FUNCTION, "in_an_unreaped_child()"),
        (FUNCTION, "work(0.001); time.sleep(0.003)"),
        (FUNCTION, "[(work(0.002), time.sleep(0.0006)) for _ in range(20)]"),
        (FUNCTION, "return []\ndef warm_up():\n    subprocess.Popen(['sleep', '9'])"),
        (COMMAND, "in_an_unreaped_child()"),
        (COMMAND, "time.sleep(0.2)"),
        (COMMAND, "threading.Thread(target=time.sleep, args=[9], daemon=True).start(); work()"),
        (COMMAND | {"extract": {"seconds": r"(\d)"}}, "work(); print(1)"),
    ],
)
def test_anything_else_is_timed_alone_even_if_it_shows_late(measure, spec, body):
    assert timings(measure(spec, body, repeats=3)) == ["alone"] * 3


def test_a_paced_run_that_waits_by_chance_is_made_again(measure):
    runs = measure(FUNCTION, "work(); time.sleep(0.5 * (call == 2))", repeats=3)
    assert timings(runs) == ["paced"] * 3
    assert max(run.seconds for run in runs) < 0.2


def test_paced_runs_that_a_point_abandons_are_kept_apart(measure):
    runs = measure(FUNCTION, "work(); time.sleep(0.3 * (call > 1))", repeats=3)
    assert (timings(runs), timings(measure.discarded)) == (["alone"] * 3, ["paced"])


@pytest.mark.parametrize("limit", [30, 1])
def test_a_run_during_which_the_study_was_stopped_is_made_again(measure, limit):
    config = {"timing": "alone", "repeats": 1, "limits": {"seconds": limit}}
    [run] = measure(FUNCTION, "call or stop_the_host(1.5)", **config)
    assert (run.status, run.seconds < 1) == ("ok", True)


def test_two_sides_run_at_once_and_each_has_its_own_time(measure):
    runs = measure(FUNCTION, "work(0.2)", "work(0.3)")
    assert [run.cpu_seconds for run in runs] == pytest.approx([0.2, 0.2, 0.3, 0.3], rel=0.1)
    assert [(run.round, run.pace) for run in runs[:2]] == [(r.round, r.pace) for r in runs[2:]]
    assert timings(runs) == ["paced"] * 4
    assert all(run.wall_seconds > 0.3 for run in runs)


def test_two_sides_are_timed_alone_if_one_sleeps(measure):
    runs = measure(FUNCTION, "work()", "work(); time.sleep(0.2)")
    assert timings(runs) == ["alone"] * 4
    assert min(run.seconds for run in runs[2:]) > 0.3


@pytest.mark.slow
def test_the_time_limit_is_on_a_runs_own_time(measure):
    """Sharing its core, the first takes longer than the limit by the wall clock."""
    bodies = ("work(0.01 if call == 0 else 0.9)", "work(0.01 if call == 0 else 1.1)")
    first, *_, second = measure(FUNCTION, *bodies, limits={"seconds": 1})
    if first.disturbed:
        pytest.skip("other load kept the run from getting its time")
    assert (second.status, second.timing) == ("timeout", "paced")
    assert (first.status, first.wall_seconds > 1) == ("ok", True)


def test_a_paced_built_in_miner_stops_at_its_limit(measure):
    [run] = measure(None, database=EXPLOSIVE, limits={"seconds": 0.05, "output_mib": 5000})
    assert (run.status, run.timing) == ("timeout", "paced")
