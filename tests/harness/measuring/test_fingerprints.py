"""A miner's results are stale when any of its code changes, and only then."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.measuring.fingerprints import NOT_IN_A_RUN, built_in_code, library_code, own_code
from hausp_bench.measuring.own_miners import keywords_of
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import LIBRARY
from samples import plan_here, run, write_config

CODE = ["own.py", "core.py", "src/core.py", "bin/real", "m.pl", "a.out", "weights.txt", "Makefile"]
NO_CODE = [
    *("README.md", "paper.tex", "paper.aux", "paper.bib", "paper.pdf", "paper.synctex.gz"),
    *("plot.png", "look.ipynb", "nohup.out", "slurm-7.out", "src/run.log", "own.py~"),
    *(".git/index", "src/__pycache__/core.pyc", "env/pyvenv.cfg", "env/lib/numpy.py"),
    *("Snakefile", "presets/mine.yaml", "profiles/slurm/config.yaml", "d.txt", "idle.txt"),
    *("results/paper/runs.csv", "figures/paper/a.txt", "data/prepared/D.txt"),
    *("elsewhere/report.html", "elsewhere/summary.csv", "elsewhere/speedup.csv"),
]


def write(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    with Path(name).open("a") as file:
        file.write(text)


def code(**spec):
    """As a start of the workflow finds it."""
    datasets = {"D": {"path": "d.txt", "xi": [0.5]}, "Idle": {"path": "idle.txt"}}
    experiments = {"all": {"datasets": ["D"], "miners": ["m"]}}
    write_config(datasets, miners={"m": spec}, experiments=experiments)
    study = load_study("paper")
    return own_code(study, study.outputs, save=True)["m"]


@pytest.fixture
def study(folder):
    (folder / "study").mkdir()
    os.chdir("study")
    for name in [*CODE, *NO_CODE, "../outside/lib/a.jar", "../outside/run.sh", "../other.txt"]:
        write(name)


def stale_after_edits(spec, names):
    def makes_it_stale(name):
        before = code(**spec)
        write(name, "\n")
        after = code(**spec)
        assert after.change == (
            f"{Path(name).resolve() if '..' in name else name} changed"
            * (after.keys != before.keys)
        )
        return after.keys != before.keys

    return set(filter(makes_it_stale, names))


@pytest.mark.parametrize(
    "spec",
    [
        {"callable": "own.py:mine"},
        {"command": "python own.py {input}"},
        {"command": "env PYTHONPATH=src python -m pk"},
        {"command": ["sh", "-c", 'cd sub && ./miner "$0" "$1"', "{input}", "{xi}"]},
    ],
)
def test_the_whole_folder_is_code_but_for_a_short_list(study, spec):
    assert stale_after_edits(spec, CODE + NO_CODE) == set(CODE)


@pytest.mark.parametrize(
    ("spec", "followed"),
    [
        ({"command": "perl m.pl", "code": ["src"]}, ["m.pl", "src/core.py", "src/run.log"]),
        ({"callable": "own:mine", "code": ["**/core.py"]}, ["own.py", "core.py", "src/core.py"]),
        ({"command": "true", "code": ["bin/*"], "watch": ["*.md"]}, ["bin/real", "README.md"]),
        ({"command": "x figures/paper/a.txt", "code": ["m.pl"]}, ["m.pl", "figures/paper/a.txt"]),
        ({"command": "x --notes=README.md . / ..", "code": ["m.pl"]}, ["m.pl", "README.md"]),
        (
            {"command": "java -cp x:../outside/lib/*", "code": ["m.pl"]},
            ["m.pl", "../outside/lib/a.jar"],
        ),
        (
            {"command": "sh -c 'cd ../outside && x'", "code": ["m.pl"]},
            ["m.pl", "../outside/lib/a.jar", "../outside/run.sh"],
        ),
    ],
)
def test_code_narrows_the_folder_and_what_is_named_always_counts(study, spec, followed):
    outside = ["../outside/lib/a.jar", "../outside/run.sh", "../other.txt"]
    assert stale_after_edits(spec, CODE + NO_CODE + outside) == set(followed)


def test_a_file_that_a_parameter_names_counts(study):
    write("../outside/miner_a.py")
    experiments = {"e": {"datasets": ["D"], "miners": ["m"], "sweep": {"variant": ["a"]}}}
    miners = {"m": {"command": "python ../outside/miner_{variant}.py"}}
    write_config({"D": {"path": "d.txt"}}, miners=miners, experiments=experiments)
    study = load_study("paper")
    before = own_code(study, study.outputs, save=True)
    write("../outside/miner_a.py", "edit")
    assert own_code(study, study.outputs, save=True)["m"].keys != before["m"].keys


def test_a_new_a_lost_and_a_linked_file_count_and_undoing_brings_the_runs_back(study):
    Path("linked").symlink_to("../outside")
    Path("circle").symlink_to(".")
    first = code(command="true")
    write("new.h")
    assert code(command="true").change == "new.h is new"
    Path("new.h").unlink()
    assert code(command="true").keys == first.keys
    Path("core.py").unlink()
    write("../outside/run.sh", "edit")
    assert code(command="true").change == "linked/run.sh changed, core.py is gone"


def test_an_edit_that_keeps_size_and_mtime_is_noticed(study, monkeypatch):
    monkeypatch.setattr("hausp_bench.study.checksums._SETTLED_NS", 0)
    write("core.py", "1"), write("d.txt", "1[1] -1 -2\n")
    before, data = code(command="true"), plan_here().data["D"]
    for file in map(Path, ("core.py", "d.txt")):
        status = file.stat()
        file.write_text(file.read_text().replace("1", "2", 1))
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert code(command="true").keys != before.keys
    assert plan_here().data["D"].request != data.request


def test_a_saved_table_and_a_packed_study_are_no_code(study):
    before = code(command="true")
    write("ci/baseline.csv", "dataset,provenance,miner,xi,repeat\n")
    with zipfile.ZipFile("for-review.zip", "w") as archive:
        for name in ("s/config.yaml", "s/results/paper/runs.csv"):
            archive.writestr(name, "")
    assert code(command="true").keys == before.keys
    with zipfile.ZipFile("rival.jar", "w") as archive:
        archive.writestr("config.yaml", "")
    assert code(command="true").change == "rival.jar is new"


def test_adding_code_keeps_the_runs_whose_own_files_are_unchanged(study):
    write("src/README.md")
    first = code(command="true")
    write("own.py", "edit")
    Path("m.pl").unlink()
    second = code(command="true")
    assert code(command="true", code=["src/**"]).keys == first.keys + second.keys
    for name in ("src/README.md", "src/core.py"):
        kept = code(command="true", code=["src/**"]).keys
        write(name, "edit")
        assert not set(kept) & set(code(command="true", code=["src/**"]).keys)


@pytest.mark.parametrize("harm", [lambda file: file.write_text("edit"), Path.unlink])
def test_adding_code_does_not_excuse_a_change_to_its_own_files(study, harm):
    write("src/other.py")
    first = code(command="true")
    harm(Path("src/core.py"))
    assert code(command="true", code=["src/*.py"]).keys != first.keys


def test_code_that_matches_nothing_is_refused(study):
    with pytest.raises(InputError, match="no file matches 'scr'"):
        code(command="true", code=["scr"])


@pytest.mark.parametrize(
    ("change", "is_stale"),
    [
        ({"extract": {"patterns": "(1)"}}, True),
        ({"measure": "total"}, True),
        ({"command": "true x"}, True),
        ({"label": "Mine"}, False),
    ],
)
def test_the_keys_that_decide_a_result_are_part_of_the_code(study, change, is_stale):
    before, after = code(command="true"), code(**{"command": "true"} | change)
    assert (after.keys != before.keys, after.checksum != before.checksum) == (is_stale, is_stale)


@pytest.mark.parametrize("variable", ["HAUSP_CHECKED", "HAUSP_PLAIN", "NUMBA_CPU_NAME"])
def test_how_kernels_are_compiled_is_part_of_their_code(monkeypatch, variable):
    library = library_code()
    before = built_in_code(library)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "7")
    assert built_in_code(library) == before
    monkeypatch.setenv(variable, "1")
    assert built_in_code(library).keys != before.keys


def test_a_callable_is_given_the_parameters_that_it_names(folder, save):
    save("def few(path, xi, *, cut=1): ...\ndef any(path, xi, **more): ...", "own.py")
    assert keywords_of("own.py:few", ["cut", "depth"]) == {"cut"}
    assert keywords_of("own:any", ["cut", "depth"]) == {"cut", "depth"}
    save("def parallel(path, xi, threads, **more): ...", "own.py")
    assert keywords_of("own.py:parallel", ["cut"]) == {"cut", "threads"}


@pytest.mark.parametrize(
    ("file", "added", "is_stale"),
    [
        ("results/plot.py", "more = 1", False),
        ("kernels/walk.py", "# a comment", False),
        ("kernels/walk.py", "more = 1", True),
    ],
)
def test_only_code_that_a_run_uses_counts(folder, monkeypatch, file, added, is_stale):
    library = shutil.copytree(LIBRARY, folder / "hausp", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr("hausp_bench.measuring.fingerprints.LIBRARY", library)
    before = library_code().fingerprint
    with (library / file).open("a") as source:
        print(added, file=source)
    assert (library_code().fingerprint != before) == is_stale


CALLED_FILES = """
import atexit, sys, threading, hausp.cli
files = set()
def note(frame, event, _):
    # A function, not the body of a module or a class, nor a comprehension in one.
    if frame.f_code.co_flags & 1 and not frame.f_code.co_name.startswith("<"):
        files.add(frame.f_code.co_filename)
atexit.register(lambda: print(*files, sep="\\n"))
sys.setprofile(note), threading.setprofile(note)
hausp.cli.main()
"""


@pytest.mark.slow
def test_a_run_calls_nothing_that_is_left_out_of_its_fingerprint(folder, save):
    words = ["mine", save("1[1] -1 -2\n"), "--xi", "1", "-o", "out.txt", "--stats", "stats.json"]
    called = run([sys.executable, "-c", CALLED_FILES], *words).stdout
    assert str(LIBRARY / "search") in called
    for part in NOT_IN_A_RUN:
        assert (LIBRARY / part).exists()
        assert str(LIBRARY / part) not in called
