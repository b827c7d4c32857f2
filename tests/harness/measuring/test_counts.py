"""Counting instructions, under the real valgrind."""

import shutil
import subprocess
import sys
from contextlib import closing

import pytest

from hausp import InputError
from hausp_bench.measuring.blocks import record_plan
from hausp_bench.measuring.runner import Runner
from hausp_bench.measuring.valgrind import require_valgrind
from hausp_bench.stats.samples import samples_of
from naive import spmf
from samples import WORKED_EXAMPLE, plan_here, write_config

needs_tools = pytest.mark.skipif(
    not (shutil.which("valgrind") and shutil.which("cc")), reason="needs valgrind and cc"
)
#: Each letter of its argument is a step. `w` is one unit of work.
PROGRAM = r"""
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
static void work(long n) { for (volatile long i = 0; i < n; i++); }
int main(int count, char **words) {
    for (char *step = words[1]; *step; step++) {
        if (*step == 'w') work(2000000);
        if (*step == 'r') { struct timespec t; clock_gettime(0, &t); work(t.tv_nsec / 100); }
        if (*step == 'f' && fork()) { wait(0); return 0; }
        if (*step == 'e') execl(words[0], words[0], step + 1, (char *)0);
        if (*step == 's') system("./program w");
        if (*step == 'b' && !fork()) pause();
#ifdef __x86_64__
        if (*step == 'x' && getenv("LD_PRELOAD"))
            __asm__(".byte 0x62, 0xf1, 0x7d, 0x48, 0xef, 0xc0");
#endif
    }
    return 0;
}
"""


@pytest.fixture
def study(folder, save):
    def plan_of(miner, **sweep):
        subprocess.run(["cc", "-w", "-o", "program", save(PROGRAM, "program.c")], check=True)
        datasets = {"D": {"path": str(save(spmf(WORKED_EXAMPLE))), "xi": "12%"}}
        experiments = {"e": {"datasets": ["D"], "miners": ["m"], "sweep": sweep}}
        write_config(
            datasets, miners={"m": miner}, experiments=experiments, count_instructions=True
        )
        return plan_here()

    return plan_of


def first_counts(plan):
    with closing(Runner(plan)) as runner:
        runs = [runner.take(task, None)[0].run for task in plan.tasks if task.count_number == 1]
    assert {(run.status, run.detail) for run in runs} == {("ok", "")}
    return [run.extracted["instructions"] for run in runs]


@needs_tools
@pytest.mark.slow
def test_work_is_counted_once_across_fork_and_exec(study):
    steps = ["w", "ww", "wfw", "wew", "ws", "wewfwew"]
    unit, *counts = first_counts(study({"command": "./program {steps}"}, steps=steps))
    assert [count / unit for count in counts] == pytest.approx([2, 2, 2, 2, 4], abs=0.05)


@needs_tools
@pytest.mark.slow
def test_a_functions_count_has_its_children_and_not_its_warm_up(study, save):
    save(
        "import subprocess\n"
        "def warm_up(): subprocess.run(['./program', 'wwww']); sum(range(10**5))\n"
        "def mine(path, xi, steps):\n"
        "    steps == 'none' or subprocess.run(['./program', steps]); return []",
        "own.py",
    )
    idle, one, two = first_counts(study({"callable": "own:mine"}, steps=["none", "w", "ww"]))
    assert idle < (two - one) / 10
    assert one / (two - one) == pytest.approx(1, abs=0.15)


@needs_tools
@pytest.mark.slow
def test_a_point_has_two_counts_or_the_reason_why_not(study):
    plan = study({"command": "./program {steps}"}, steps=["w", "r", "b", "x"])
    *own, reference = samples_of(record_plan(plan, plan.outputs))
    assert not reference.counted
    for sample in own:
        assert (sample.failure, len(sample.runs), len(sample.counted)) == (None, 1, 2)
        assert {(run.seconds, run.peak_mib) for run in sample.counted} == {(None, None)}
    steady, unsteady, outlived, unsupported = (sample.count_problem for sample in own)
    assert (steady, "apart" in unsteady, "outlives" in outlived) == ("", True, True)
    assert own[0].counted[0].toolchain.startswith("valgrind 3.")
    if "x86_64" in own[0].counted[0].toolchain:
        assert "could not count" in unsupported


LOAD_FOR_COUNTING = """
import dis
from hausp_bench.measuring.host.messages import Job
from hausp_bench.measuring.host.python_miners import load

load(Job("built-in", "surplus", [], {}, ".", 1, 60, 999, 1, is_counted=True))
from hausp.search.run import Search

steps = dis.get_instructions(Search.run, adaptive=True)
print(any(step.opname not in dis.opmap for step in steps))
"""


def test_python_has_specialised_a_built_in_miner_before_it_is_counted(folder):
    assert subprocess.check_output([sys.executable, "-c", LOAD_FOR_COUNTING]) == b"True\n"


def test_without_valgrind_the_error_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt-get install valgrind"):
        require_valgrind()
