"""The `hausp` command, as a process."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from hausp.registry import MINERS
from naive import spmf
from samples import EXPLOSIVE, HAUSP, ROOT, WORKED_EXAMPLE, run

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's terminals and signals")


@pytest.mark.slow
def test_patterns_and_stats(save, tmp_path):
    path = tmp_path / "stats.json"
    done = run(HAUSP, "mine", save(spmf(WORKED_EXAMPLE)), "--xi", "12%", "--stats", path)
    assert "3 -1 5 -1 #UTIL: 114 #AUTIL: 57" in done.stdout
    stats = json.loads(path.read_text())
    assert stats["patterns"] == len(done.stdout.splitlines()) == 11
    assert stats["seconds"] == pytest.approx(stats["read_seconds"] + stats["mine_seconds"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--xi", "1.2"], "did you mean 1.2%?"),
        (["--xi", "0"], "above 0"),
        ([], "either a threshold"),
        (["--xi", "1%", "--miner", "hausp_pg"], "did you mean 'hausp-pg'?"),
        (["--xi", "1%", "--threads", "0"], "threads must be"),
        (["--xi", "1%", "-o", "in.txt"], "would be overwritten"),
        (["--xi", "1%", "--plot", "best.docx"], "end its name in .png"),
        (["--xi", "1%", "--contains", "2", "--format", "csv"], "no sequence has the item '2'"),
    ],
)
def test_bad_arguments_get_one_line(save, tmp_path, arguments, message):
    done = run(HAUSP, "mine", save("1[1] -1 -2\n", "in.txt"), *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["--xi", "1%"], "raise the threshold, or use --top-k or --min-support or --max-length"),
        (["--top-k", "99999999", "--max-length", "50"], "fewer patterns, or use --min-support"),
    ],
)
def test_a_timeout_advises_only_what_was_not_tried(save, arguments, advice):
    done = run(
        HAUSP, "mine", save(spmf(EXPLOSIVE)), *arguments, "--timeout", "0.01", "-o", os.devnull
    )
    assert done.stderr.endswith(f"{advice}\n")


@pytest.mark.slow
def test_a_question_answered_as_a_table_and_a_plot(tmp_path):
    question = ["--min-utility", "22.2", "--min-length", "2", "--contains", "mug"]
    output = ["--format", "table", "--plot", tmp_path / "best.png"]
    done = run(HAUSP, "mine", ROOT / "examples/orders.csv", *question, *output, encoding="utf-8")
    assert done.stdout.splitlines() == [
        "average  utility  support  pattern",
        "  22.20    44.40        1  kettle → mug",
        "  26.80    80.40        1  kettle → (mug, tea)",
        "  25.25    50.50        1  (mug, tea)",
    ]
    assert (tmp_path / "best.png").read_bytes().startswith(b"\x89PNG")


def test_an_inexact_miner_is_warned_of(save):
    done = run(HAUSP, "mine", save("1[1] -1 -2"), "--xi", "1%", "--miner", "hausp-pg-published")
    assert "may lose patterns" in done.stderr


@pytest.mark.parametrize("limit", [["--timeout", "0.2"], ["--max-patterns", "1000"]])
@pytest.mark.slow
def test_a_limit_leaves_the_old_output(save, tmp_path, limit):
    source, out = save(spmf(EXPLOSIVE)), save("old", "out.txt")
    done = run(HAUSP, "mine", source, "--xi", "1%", "-o", out, "--stats", tmp_path / "s", *limit)
    assert done.returncode == 3
    assert "no result" in done.stderr
    assert set(tmp_path.iterdir()) == {source, out}
    assert out.read_text() == "old"


@pytest.mark.parametrize("quiet", [[], ["--quiet"]])
@pytest.mark.slow
@posix
def test_a_terminal_shows_progress_unless_quiet(save, quiet):
    import pty
    import termios

    command = [*HAUSP, "mine", save(spmf(EXPLOSIVE)), "--xi", "1%", *quiet]
    command += ["--timeout", "1.5" if quiet else "60"]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):  # How Linux reports that the other end has closed.
            while b"first items" not in shown and (text := os.read(screen, 4096)):
                shown += text
        if not quiet:
            process.terminate()
    os.close(screen)
    assert process.returncode == (3 if quiet else -signal.SIGTERM)
    assert (b"first items" in shown) == (not quiet)


def test_a_cut_stream_says_so(save):
    done = run(HAUSP, "mine", save(spmf(EXPLOSIVE)), "--xi", "1%", "--max-patterns", "5000")
    assert done.stdout.splitlines()[-1].startswith("# INCOMPLETE")


@pytest.mark.parametrize("miner", MINERS)
@pytest.mark.slow
@posix
def test_ctrl_c_stops_an_endless_search_and_leaves_nothing(save, tmp_path, miner):
    source = save(spmf(EXPLOSIVE))
    command = [*HAUSP, "mine", source, "--xi", "0.1%", "--miner", miner, "-o", tmp_path / "out"]
    command += ["--timeout", "10"]  # Should the signal be lost, do not fill the disk.

    def as_in_a_terminal():  # A job in the background inherits an ignored SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal}
    with subprocess.Popen(command, **options) as process:
        while not any(file.stat().st_size for file in tmp_path.glob(".out*")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == -signal.SIGINT
    assert list(tmp_path.iterdir()) == [source]


@posix
def test_a_closed_pipe_is_silent(save):
    command = [*HAUSP, "mine", save(spmf(EXPLOSIVE)), "--xi", "1%"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == -signal.SIGPIPE


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_gets_one_line(save):
    done = run(HAUSP, "mine", save(spmf(WORKED_EXAMPLE)), "--xi", "1%", "-o", "/dev/full")
    assert done.returncode == 1
    assert "No space left" in done.stderr


def test_help_imports_nothing_heavy():
    imports = run([sys.executable, "-X", "importtime", "-m", "hausp"], "--help").stderr
    assert "hausp.cli" in imports
    assert not any(name in imports for name in ("numba", "numpy", "pandas"))


def test_mining_an_spmf_file_imports_no_table_or_plotting_library(save):
    command = [sys.executable, "-X", "importtime", "-m", "hausp", "mine"]
    imports = run(command, save("1[1] -1 -2"), "--top-k", "1").stderr
    assert "hausp.search" in imports
    assert not any(f" {name}\n" in imports for name in ("matplotlib", "pandas", "pyarrow"))


@pytest.mark.slow
def test_the_first_run_compiles_and_the_second_does_not(save, tmp_path):
    env = os.environ | {"HAUSP_CACHE": str(tmp_path / "cache")}
    arguments = ("mine", save(spmf(WORKED_EXAMPLE)), "--xi", "12%")
    first, second = (run(HAUSP, *arguments, env=env) for _ in range(2))
    assert "compiling" in first.stderr
    assert "compiling" not in second.stderr
    assert first.stdout == second.stdout != ""


def test_stats_describes_and_suggests(save):
    path = save(spmf(WORKED_EXAMPLE))
    stats = json.loads(run(HAUSP, "stats", path, "--json").stdout)
    assert [stats[key] for key in ("sequences", "items", "total_utility")] == [3, 7, 300]
    assert "thresholds to try" in run(HAUSP, "stats", path).stdout


def stats_of(path, *arguments):
    stats = path.with_name("stats.json")
    done = run(HAUSP, "mine", path, "-o", os.devnull, "--stats", stats, *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(stats.read_text())


@pytest.mark.slow
def test_memory_does_not_grow_with_the_patterns(save):
    stats = stats_of(save(spmf([EXPLOSIVE[0][:21]])), "--xi", "1%", "--threads", "2")
    assert stats["patterns"] == 2**21 - 1
    assert stats["peak_mib"] < 40


EXTREMES = {
    "one long sequence": lambda: (
        "".join(f"{n}[{10**6 if n % 40_000 == 7 else 1}] -1 " for n in range(100_000)) + "-2",
        7,
    ),
    "huge ids": lambda: (f"{2**63 - 1}[5] -1 {2**63 - 2}[5] -1 -2", 3),
    "a million sequences": lambda: ("".join(f"{n % 4}[1] -1 -2\n" for n in range(10**6)), 4),
}


@pytest.mark.parametrize("miner", ["surplus", "hausp-pg"])
@pytest.mark.parametrize("case", EXTREMES)
@pytest.mark.slow
def test_extreme_shapes_need_memory_in_proportion(save, case, miner):
    text, patterns = EXTREMES[case]()
    stats = stats_of(save(text), "--xi", "25%", "--miner", miner, "--threads", "2")
    assert stats["patterns"] == patterns
    assert stats["peak_mib"] < 10 + 50 * len(text) / 2**20
