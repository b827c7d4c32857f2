"""One measurement: outside miners that behave, and that do not."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from hausp_bench.measuring.digest import digest_patterns
from hausp_bench.measuring.measure import measure
from hausp_bench.measuring.outside import describe_outside
from naive import spmf
from samples import EXPLOSIVE, HAUSP, WORKED_EXAMPLE

LIMITS = {"seconds": 60, "memory_mib": 2000, "output_mib": 100}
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


@pytest.fixture
def take(save, folder):
    def one(spec=None, database=WORKED_EXAMPLE, xi="0.12", **limits):
        path = save(spmf(database), "a $(file).txt")
        point = {
            "file": str(path),
            "xi": xi,
            "miner": "surplus",
            "threads": 1,
            "total_utility": 300,
        }
        miner = describe_outside("mine", spec) if spec else {}
        return measure(point, miner, LIMITS | limits)[0]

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


def test_a_command_and_a_callable_give_the_built_in_digest(take, save):
    save("import hausp\ndef mine(path, xi):\n    return hausp.mine(path, xi)\n", "own.py")
    words = [*HAUSP, "mine", "{input}", "--xi", "{xi_percent}%", "-o", "{output}"]
    command = {"command": words, "extract": {"candidates": r"from (\d+) candidates"}}
    rows = [
        take(),
        take(command),
        take({"callable": "own.py:mine"}),
        take({"callable": "own:mine"}),
    ]
    assert len({(row["patterns"], row["candidates"], row["digest"]) for row in rows}) == 1
    assert rows[0]["patterns"] == 11


def test_figures_come_from_the_output(take):
    extract = {"patterns": r"found (\S+)", "seconds": r"in (\S+) s", "candidates": r"m=(\d+)"}
    row = take(python("print('found 1,234 in 7.5 s m={min_utility}')", extract=extract))
    assert (row["patterns"], row["seconds"], row["candidates"]) == (1234, 7.5, 36)
    assert "digest" not in row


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
def test_a_bad_miner_costs_one_row_and_leaves_no_process(take, ending, limits, status):
    assert take(python(SPAWN + ending), **limits)["status"] == status
    pids = Path("pids").read_text().split()
    assert len(pids) == 3
    assert not survivors(pids)


def test_limits_hold_for_a_miner_that_ends_before_the_first_sample(take, monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", threading.Thread.run)
    assert take(python("print('x' * 2**21)"), output_mib=1)["status"] == "output"
    assert take(python("import time; time.sleep(0.2)"), seconds=0.1)["status"] == "timeout"
    assert take(python("pass"))["status"] == "ok"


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
    row = take(spec)
    assert row["status"] == "crash"
    assert detail in row["detail"]


def test_callables_and_built_in_miners_have_the_same_limits(take, save):
    save("def mine(path, xi):\n    while True: pass\n", "own.py")
    assert take({"callable": "own.py:mine"}, seconds=0.3)["status"] == "timeout"
    assert take(None, EXPLOSIVE, "0.01", seconds=0.05, output_mib=5000)["status"] == "timeout"
    assert take(None, EXPLOSIVE, "0.01", output_mib=1)["status"] == "output"


def test_peak_memory_of_a_callable_and_of_a_process_tree(take, save):
    save("def mine(path, xi):\n    bytearray(b'x') * 300 * 2**20\n    return []\n", "own.py")
    assert take({"callable": "own.py:mine"})["peak_mib"] == pytest.approx(300, rel=0.1)
    child = "import time; b = bytearray(b'x') * 2**29; time.sleep(1)"
    parent = python(f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])")
    assert take(parent)["peak_mib"] == pytest.approx(512, rel=0.1)


def test_a_miner_dies_with_a_supervisor_that_is_killed(folder):
    code = """from pathlib import Path
from hausp_bench.measuring.supervise import Launch, supervise
words = ["sh", "-c", "sleep 600 & echo $$ $! > pids.new; mv pids.new pids; wait"]
supervise(Launch(words, False, {}), dict(seconds=600, memory_mib=999, output_mib=9), Path("log"))"""
    with subprocess.Popen([sys.executable, "-c", code], start_new_session=True) as supervisor:
        while not Path("pids").exists():
            assert supervisor.poll() is None
            time.sleep(0.05)
        time.sleep(0.2)
        os.killpg(supervisor.pid, signal.SIGKILL)
    pids, deadline = Path("pids").read_text().split(), time.monotonic() + 20
    while survivors(pids) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not survivors(pids)


def test_the_digest_ignores_order_and_spelling_and_nothing_else(save):
    def digest(text):
        return digest_patterns(save(text))

    plain = digest("1 2 -1 3 -1 #UTIL: 40 #SUP: 2\n4 -1 #UTIL: 7\n")
    assert digest("title\n4 -1 -2\t#UTIL:7.0\r\n2 1 -1 3 #SUP: 2 #UTIL: 40") == plain
    for other in ("1 -1 2 3 -1 #UTIL: 40", "3 -1 1 2 -1 #UTIL: 40", "1 2 -1 3 -1 #UTIL: 400"):
        assert digest(f"{other}\n4 -1 #UTIL: 7\n") != plain
