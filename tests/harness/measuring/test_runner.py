"""One run: outside miners that behave, and that do not."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import hausp
from hausp_bench.analysis.answers import with_answers
from hausp_bench.measuring.collecting import Collector
from hausp_bench.measuring.host import python_miners, supervisor
from hausp_bench.measuring.host.messages import Exit
from hausp_bench.measuring.host.processes import sum_memory
from hausp_bench.measuring.host.supervisor import CoreTimes, seconds_lost_to_load
from hausp_bench.measuring.records import as_row
from hausp_bench.measuring.runner import Runner, Side
from hausp_bench.study.paths import data_file
from hausp_bench.study.runs import Timing
from naive import spmf
from samples import EXPLOSIVE, HAUSP, ROOT, WORKED_EXAMPLE, plan_here, wait_until, write_config

#: Starts a plain child and a daemon, which has a session of its own and no parent.
SPAWN = """
import os, subprocess, sys, time
sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
pids = [os.getpid(), subprocess.Popen(sleep).pid]
if not os.fork():
    print(subprocess.Popen(sleep, start_new_session=True).pid, file=open("pids", "a"), flush=True)
    os._exit(0)
os.wait()
print(*pids, file=open("pids", "a"), flush=True)
"""
HOG = "import time; b = bytearray(b'x') * 300 * 2**20; sum(range(10**7)); time.sleep(0.3)"


@pytest.fixture
def take(save, folder):
    def one(spec=None, database=WORKED_EXAMPLE, ask=None, times=1, **limits):
        """The last run of the miner, checked against a reference miner's."""
        save(spmf(database), "a $(file).txt")
        miners = {"mine": spec} if spec else {}
        experiment = {"datasets": ["D"], "miners": list(miners) or ["surplus"]}
        write_config(
            {"D": {"path": "a $(file).txt", "xi": "12%"}},
            miners=miners,
            experiments={"one": experiment | (ask or {})},
            limits={"seconds": 60} | limits,
        )
        plan = plan_here()
        tasks = [*plan.tasks[1:], *plan.tasks[:1] * times]
        with closing(Runner(plan)) as runner:
            return with_answers(
                [as_row(plan, task, runner.take(task, Timing.ALONE)[0].run) for task in tasks]
            )[-1]

    return one


def python(code, *arguments, **spec):
    return {"command": [sys.executable, "-c", code, *arguments], **spec}


def survivors(pids):
    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [pid for pid in map(int, pids) if running(pid)]


@pytest.mark.slow
def test_a_command_and_a_callable_give_the_built_in_digest(take, save):
    save("import hausp\ndef mine(path, xi):\n    return hausp.mine(path, xi)\n", "own.py")
    words = [*HAUSP, "mine", "{input}", "--xi", "{xi_percent}%", "-o", "{output}"]
    command = {"command": words, "extract": {"candidates": r"from (\d+) candidates"}}
    runs = [take(), take(command), *(take({"callable": f"{m}:mine"}) for m in ("own.py", "own"))]
    assert len({(run.patterns, run.candidates, run.digest) for run in runs}) == 1
    assert (runs[0].patterns, [run.clock for run in runs[:3]]) == (11, ["own", "process", "own"])


def test_metrics_come_from_the_output(take):
    extract = {"patterns": r"found (\S+)", "seconds": r"in (\S+) s", "candidates": r"m=(\d+)"}
    printed = "print('found 1,234 in 7.5 s m={min_utility} depth 2.5')"
    run = take(python(printed, extract=extract | {"depth": r"depth (\S+)"}))
    assert (run.patterns, run.seconds, run.candidates) == (1234, 7.5, 36)
    assert (run.digest, run.answer, run.extracted) == ("", "differs", {"depth": 2.5})


@pytest.mark.parametrize("ask", [{"xi": "12.8%"}, {"min_utility": 38.4}])
def test_the_exact_placeholder_is_not_rounded(take, ask):
    extract = {"up": r"^(\S+)", "exact": r" (\S+) ", "share": r"(\S+)$"}
    spec = {"command": "echo {min_utility} {min_utility_exact} {xi}", "extract": extract}
    assert take(spec, ask=ask).extracted == {"up": 39, "exact": 38.4, "share": 0.128}


@pytest.mark.slow
def test_a_miner_that_is_given_an_output_must_answer(take):
    assert take({"command": "true {input} {xi} {output}"}).answer == "differs"
    assert take({"command": "touch {output}"}).answer == "differs"
    assert take({"command": "touch {output}"}, ask={"xi": "99%"}).answer == "agrees"
    assert take({"command": "true {input} {xi}"}).answer == "unchecked"


@pytest.mark.slow
def test_parameters_reach_commands_and_callables_and_the_check(take, save):
    ask = {"sweep": {"top_k": [5], "max_length": [2], "mode": ["a b; $(touch pwned)"]}}
    save(
        "import hausp\ndef mine(path, xi, top_k, max_length, mode):\n"
        "    assert xi is None and mode.startswith('a b;')\n"
        "    return hausp.mine(path, top_k=top_k, max_length=max_length)\n",
        "own.py",
    )
    assert take({"callable": "own.py:mine"}, ask=ask).answer == "agrees"
    words = ["sh", "-c", 'test "$0" = "a b; \\$(touch pwned)" && exec "$@"', "{mode}", *HAUSP]
    words += ["mine", "{input}", "--top-k", "{top_k}", "--max-length"]
    assert take({"command": [*words, "{max_length}"]}, ask=ask).answer == "agrees"
    assert (
        take(
            {"command": [*words, "{max_length}0"]},
            ask=ask | {"sweep": ask["sweep"] | {"max_length": [1]}},
        ).answer
        == "differs"
    )
    assert not Path("pwned").exists()


@pytest.mark.parametrize(
    ("ending", "limits", "status"),
    [
        ("", {}, "ok"),
        ("time.sleep(600)", {"seconds": 3}, "timeout"),
        ("b = bytearray(b'x') * 2**29; time.sleep(600)", {"memory_mib": 200}, "memory"),
        ("while True: print('x' * 10000)", {"output_mib": 1}, "output"),
        ("sys.exit(3)", {}, "crash"),
        ("os.kill(0, 9)", {}, "crash"),
    ],
)
@pytest.mark.slow
def test_a_bad_miner_costs_one_row_and_leaves_no_process(take, ending, limits, status):
    assert take(python(SPAWN + ending), **limits).status == status
    pids = Path("pids").read_text().split()
    assert len(pids) == 3
    assert not survivors(pids)


@pytest.mark.slow
def test_limits_hold_for_a_miner_that_ends_before_the_first_sample(take):
    assert take({"command": "head -c 2000 /dev/zero"}, output_mib=0.001).status == "output"
    assert take({"command": "true"}, seconds=1e-6).status == "timeout"


@pytest.mark.parametrize(
    ("spec", "detail"),
    [
        ({"command": "no-such-miner {input}"}, "no-such-miner"),
        (python("pass", extract={"patterns": r"(\d+)"}), "matches nothing"),
        (python("open(r'{output}', 'w').write('1 2 3')"), "#UTIL"),
        ({"callable": "no_such_module:mine"}, "No module named"),
    ],
)
def test_a_crash_says_why(take, spec, detail):
    run = take(spec)
    assert run.status == "crash"
    assert detail in run.detail


@pytest.mark.parametrize(
    "code",
    ["def mine(path, xi): sys.exit(0)", "def mine(path, xi): sys.exit()", "sys.exit(0)"],
)
def test_a_function_that_exits_is_told_to_return(take, save, code):
    save(f"import sys\n{code}\n", "own.py")
    run = take({"callable": "own.py:mine"})
    assert (run.status, "instead of returning" in run.detail) == ("crash", True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space that holds")
def test_running_out_of_address_space_is_no_crash(take):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))"
    run = take(python(f"{limit}; bytes(2**31)"))
    assert (run.status, run.detail) == ("memory", "exit code 1: MemoryError")


@pytest.mark.parametrize(
    ("said", "status"),
    [
        ("terminate called after throwing an instance of 'std::bad_alloc'\n  what(): x", "memory"),
        ("java.lang.OutOfMemoryError: Java heap space\n\tat Miner.main", "memory"),
        ("malloc: Cannot allocate memory\ngiving up", "memory"),
        ("error: out of memory, so using the disk\nerror: bad item", "crash"),
    ],
)
def test_a_miners_last_error_tells_a_lack_of_memory_from_a_crash(save, folder, said, status):
    save(said, "log")
    assert Collector().collect(None, None, folder, Exit(code=1)).status == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_answer_may_start_with_a_byte_order_mark(take, save, encoding):
    lines = []
    for found in hausp.mine(save(spmf(WORKED_EXAMPLE)), "12%"):
        itemsets = "".join(f"{' '.join(map(str, itemset))} -1 " for itemset in found.pattern)
        lines.append(f"{itemsets}#UTIL: {found.utility}\r\n")
    copy = {"command": "cp answer.txt {output}"}
    save("".join(lines).encode(encoding), "answer.txt")
    assert take(copy).answer == "agrees"
    save("".encode(encoding), "answer.txt")
    assert take(copy, ask={"xi": "99%"}).answer == "agrees"


def test_a_functions_helper_is_seen_without_waitid(monkeypatch):
    monkeypatch.delattr(os, "waitid", raising=False)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as helper:
        assert helper.pid in [process.pid for process in python_miners._descendants()]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_load_is_that_of_the_allowed_core_where_others_are_offline(save, folder, monkeypatch):
    idle = {"": 900, 0: 100, 2: 300, 4: 500}
    lines = (f"cpu{core} 0 0 0 {ticks} 0 0 0 0 0 0\n" for core, ticks in idle.items())
    monkeypatch.setattr(supervisor, "_CORE_TIMES", save("".join(lines), "stat"))
    monkeypatch.setattr(psutil, "PROCFS_PATH", str(folder))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {2})
    assert supervisor.read_core_times().idle == [300 / os.sysconf("SC_CLK_TCK")]


@pytest.mark.slow
def test_callables_and_built_in_miners_have_the_same_limits(take, save):
    save("def mine(path, xi):\n    while True: pass\n", "own.py")
    assert take({"callable": "own.py:mine"}, seconds=0.3).status == "timeout"
    low = {"xi": "1%"}
    assert take(None, EXPLOSIVE, low, seconds=0.05, output_mib=5000).status == "timeout"
    assert take(None, EXPLOSIVE, low, output_mib=1).status == "output"


@pytest.mark.parametrize(
    ("start", "imports"),
    [
        ("", 2),
        ("import threading, time\nthreading.Thread(target=time.sleep, args=[99]).start()", 4),
        ("def warm_up():\n    import multiprocessing as m; m.set_start_method('fork')", 4),
    ],
)
def test_a_callable_is_imported_once_if_it_can_be_forked(take, save, start, imports):
    body = (
        "calls = []\ndef mine(path, xi):\n    assert not calls\n    calls.append(1)\n    return []"
    )
    save(f"print(1, file=open('imports', 'a'), flush=True)\n{start}\n{body}\n", "own.py")
    assert take({"callable": "own.py:mine"}, times=3).status == "ok"
    assert len(Path("imports").read_text().split()) == imports  # The first is a trial.


@pytest.mark.parametrize(
    "work",
    [
        f"exec({HOG!r})",
        f"subprocess.run([sys.executable, '-c', {HOG!r}])",
        f"fork = multiprocessing.Process(target=exec, args=[{HOG!r}]); fork.start(); fork.join()",
    ],
    ids=["itself", "a program", "a fork"],
)
@pytest.mark.slow
def test_a_callables_memory_and_cpu_time_include_its_children(take, save, work):
    head = "import multiprocessing, subprocess, sys\ndef mine(path, xi):\n"
    save(f"{head}    {work}\n    return []\n", "own.py")
    run = take({"callable": "own.py:mine"})
    assert run.peak_mib == pytest.approx(300, rel=0.1)
    assert run.cpu_seconds > 0.02


@pytest.mark.slow
def test_a_commands_memory_counts_each_page_once(take):
    forks = "import os, time; b = bytearray(b'x') * 200 * 2**20\n"
    forks += "for _ in range(4):\n    if not os.fork(): break\ntime.sleep(0.5)"
    run = take(python(forks), memory_mib=500)
    assert (run.status, run.peak_mib) == ("ok", pytest.approx(215, rel=0.1))
    two = {
        "command": [
            "sh",
            "-c",
            '"$@" & "$@"; wait',
            "sh",
            sys.executable,
            "-c",
            HOG + "; time.sleep(2)",
        ]
    }
    assert take(two).peak_mib == pytest.approx(620, rel=0.1)
    assert 0.3 < take({"command": "true"}).peak_mib < 5


@pytest.mark.slow
def test_a_miner_dies_with_a_harness_that_is_killed(folder, save):
    script = "sleep 600 & echo $$ $! > pids.new; mv pids.new pids; wait"
    save(spmf(WORKED_EXAMPLE), "d.txt")
    miners = {"m": {"command": ["sh", "-c", script]}}
    write_config({"D": {"path": "d.txt", "xi": "12%"}}, ["m"], miners=miners)
    command = [sys.executable, "-m", "hausp_bench", "bench", "--preset", "paper"]
    with subprocess.Popen(command, start_new_session=True) as harness:
        wait_until(Path("pids").exists, harness)
        os.killpg(harness.pid, signal.SIGKILL)
    pids, deadline = Path("pids").read_text().split(), time.monotonic() + 20
    while survivors(pids) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not survivors(pids)


@pytest.mark.parametrize(
    ("idle", "cpu", "threads", "waited"),
    [
        ([0, 1], 1, 1, 0),  # Alone.
        ([0, 0], 1, 1, 0),  # Something else had the other core.
        ([1, 0], 0, 1, 0),  # It slept, while something else ran.
        ([0, 0.8], 1.2, 2, 0),  # Its threads waited for each other.
        ([0, 0], 2, 8, 0),  # It has more threads than there are cores.
        ([0, 0], 0.4, 1, 0.6),
        ([0, 0], 1.3, 2, 0.35),
    ],
)
def test_only_other_load_counts_as_being_kept_off_the_processor(idle, cpu, threads, waited):
    before, after = CoreTimes(0, [0, 0], 0, 0), CoreTimes(1, idle, 0, 0)
    assert seconds_lost_to_load(before, after, cpu, threads) == pytest.approx(waited)


def test_a_busy_machine_is_noticed(take):
    spin = [sys.executable, "-c", "import time\nwhile time.process_time() < 30: pass"]
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        with subprocess.Popen(spin) as load:
            run = take(python("sum(range(10**7))"))
            load.kill()
    finally:
        os.sched_setaffinity(0, allowed)
    assert run.disturbed


@pytest.mark.slow
@pytest.mark.parametrize("revision", ["921be0c", "f70d743"])
def test_the_host_runs_a_released_library(folder, save, revision):
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", revision, "miners"], capture_output=True
    )
    if archive.returncode:
        pytest.skip("needs the project's history")
    subprocess.run(["tar", "-x"], input=archive.stdout, check=True)
    with Path("miners/hausp/__init__.py").open("a") as file:
        file.write("open('imported', 'w').close()\n")
    write_config({"D": {"path": str(save(spmf(WORKED_EXAMPLE))), "xi": "12%"}}, ["hausp-pg"])
    plan, side = plan_here(), Side(env={"PYTHONPATH": str(folder / "miners")}, commit=revision)
    with closing(Runner(plan, side)) as runner:
        run = runner.take(plan.tasks[0], Timing.PACED)[0].run
    assert (run.detail, run.patterns, Path("imported").exists()) == ("", 11, True)


def test_a_callable_that_uses_the_alarm_keeps_its_time_limit(take, save):
    head = "import signal, time\ndef mine(path, xi):\n    signal.signal(signal.SIGALRM, print)\n"
    save(f"{head}    signal.alarm(0)\n    time.sleep(30)\n    return []\n", "own.py")
    run = take({"callable": "own.py:mine"}, seconds=0.2)
    assert (run.status, run.wall_seconds < 30) == ("timeout", True)


@pytest.mark.parametrize("damage", ['echo "2[3] -1 -2" > "$0"', 'rm "$0"', 'mv "$0" moved'])
def test_a_miner_that_changes_its_input_is_named_and_harms_no_other_run(take, damage):
    script = f'cat "$0" >> seen; {damage}'
    run = take({"command": ["sh", "-c", script, "{input}"]}, times=2)
    assert (run.status, "changed its input" in run.detail) == ("crash", True)
    assert Path("seen").read_text() == 2 * data_file("D").read_text()
    assert data_file("D").read_text().count("-2") == len(WORKED_EXAMPLE)


def test_a_miner_may_touch_its_input(take):
    assert take({"command": "touch {input}"}, times=2).status == "ok"


def test_a_full_disk_is_not_the_miners_crash(take):
    with pytest.raises(OSError, match="TMPDIR") as raised:
        take(python("open('/dev/full', 'wb', 0).write(b'x')"))
    assert raised.value.errno == errno.ENOSPC


def test_libraries_get_the_points_threads(take, save, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    spec = {"command": 'sh -c "echo $OMP_NUM_THREADS" {threads}', "extract": {"omp": r"(\d+)"}}
    assert [take(spec, ask={"threads": [n]}).metric("omp") for n in (1, 3)] == [1, 3]
    save(
        "import os\nseen = os.environ['MKL_NUM_THREADS']\ndef mine(path, xi, threads=0):\n"
        "    assert (seen, threads) == ('3', 3)\n    return []\n",
        "own.py",
    )
    run = take({"callable": "own.py:mine"}, ask={"threads": [3]})
    assert (run.status, run.threads) == ("ok", 3)


def test_a_function_gets_text_where_it_declares_text(take, save):
    save(
        "def mine(path, xi, a, b: str, c='x'):\n    assert (a, b, c) == (7, '7', '7')\n"
        "    return []\n",
        "own.py",
    )
    assert (
        take({"callable": "own.py:mine"}, ask={"sweep": dict.fromkeys("abc", 7), "x": "a"}).status
        == "ok"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "sweep", [{"min_support": 2}, {"min_support": "60%"}, {"min_length": 2}, {"contains": 5}]
)
def test_the_check_follows_every_parameter(take, save, sweep):
    [name] = sweep
    head = f"import hausp\ndef mine(path, xi, {name}):\n    return hausp.mine(path, xi"
    save(f"{head}, {name}={name})\n", "heeds.py")
    save(f"{head})\n", "ignores.py")
    runs = [take({"callable": f"{m}:mine"}, ask={"sweep": sweep}) for m in ("heeds", "ignores")]
    assert [run.answer for run in runs] == ["agrees", "differs"]


def test_the_patterns_lengths_are_metrics(take):
    run = take({"command": ["printf", r"1 2 -1 3 -1 #UTIL: 9\n4 -1 #UTIL: 8\n"]})
    assert (run.metric("mean_pattern_length"), run.metric("max_pattern_length")) == (2, 3)
    assert take({"command": "touch {output}"}).metric("max_pattern_length") is None


def test_a_metric_counts_however_much_is_printed_after_it(take):
    spec = {
        "command": "sh -c 'echo tried 5; seq 300000'",
        "extract": {"candidates": r"tried (\d+)"},
    }
    assert take(spec).candidates == 5


def test_a_command_that_is_meant_for_a_shell_is_told_so(take, capsys):
    run = take({"command": "true {output} < {input}"}, times=2)
    assert "no shell reads the command" in run.detail
    assert capsys.readouterr().err.count("warning: mine: ") == 2  # And that it wrote no output.


def test_memory_that_cannot_be_read_by_page_counts_by_resident_size(monkeypatch):
    def refuse(process):
        raise psutil.AccessDenied

    me = psutil.Process()
    assert sum_memory([me]).exact
    monkeypatch.setattr(psutil.Process, "memory_full_info", refuse)
    resident = me.memory_info().rss / 2**20
    assert sum_memory([me, me]) == (pytest.approx(2 * resident, rel=0.05), False)


@pytest.mark.parametrize(("kills", "status"), [(0, "crash"), (1, "memory")])
def test_a_run_that_the_system_kills_for_memory_has_that_status(
    take, save, monkeypatch, kills, status
):
    """The host reads the kernel's count of such kills from a file that the miner writes."""
    save("oom_kill 0\n", "vmstat")
    patch = "import pathlib\nread = pathlib.Path.read_text\npathlib.Path.read_text = lambda path, "
    patch += "*a, **k: read(pathlib.Path('vmstat') if path.name == 'vmstat' else path, *a, **k)\n"
    monkeypatch.setenv("PYTHONPATH", str(save(patch, "sitecustomize.py").parent), os.pathsep)
    script = f"echo oom_kill {kills} > vmstat; kill -9 $$"
    assert take({"command": ["sh", "-c", script]}).status == status
