"""A miner's results are stale when any of its code changes, and only then."""

import shutil
import sys

import pytest

from hausp_bench.measuring.fingerprints import (
    NOT_IN_A_RUN,
    code_of_miners,
    keywords_of,
    outside_fingerprint,
)
from hausp_bench.study.load import load_study
from hausp_bench.study.miners import MinerConfig
from hausp_bench.study.paths import LIBRARY
from samples import run, write_config

FILES = {
    "own.py": "import helper\nfrom pack import (  # why\n    part,\n)\n"
    "def mine(path, xi, *, cut=1):\n    import space.lazy",
    "helper.py": "try: import os as system, \\\n  deeper\nfinally: pass",
    "deeper.py": "",
    "pack/__init__.py": "",
    "pack/part.py": "from . import other",
    "pack/other.py": "",
    "space/lazy.py": "",
    "run.sh": '#!/bin/sh\n# notes.txt\nbin/miner "$1"',
    "bin/miner": "\x7fELF",
    "my dir/a.jar": "",
    "b.jar": "",
    "classes/deep/Main.class": "",
    "log.txt": "",
    "notes.txt": "",
    "results/paper/runs.csv": "",
}
PYTHON = ["own.py", "helper.py", "deeper.py", "space/lazy.py"]
PYTHON += ["pack/__init__.py", "pack/part.py", "pack/other.py"]


@pytest.mark.parametrize(
    ("spec", "followed"),
    [
        ({"callable": "own.py:mine"}, PYTHON),
        ({"callable": "own:mine"}, PYTHON),
        ({"callable": "space.lazy:mine"}, ["space/lazy.py"]),
        ({"command": "python own.py {input}"}, PYTHON),
        ({"command": "python -m helper"}, ["helper.py", "deeper.py"]),
        ({"command": "python -c 'import deeper'"}, ["deeper.py"]),
        ({"command": "sh -c './bin/miner $0 2>>log.txt|tee -a notes.txt' {input}"}, ["bin/miner"]),
        ({"command": "sh run.sh"}, ["run.sh", "bin/miner"]),
        ({"command": ["sh", "-c", "java -jar 'my dir/a.jar'"]}, ["my dir/a.jar"]),
        ({"command": "java --class-path=x.jar:b.jar:. Main"}, ["b.jar"]),
        ({"command": "java Main", "watch": ["classes", "**/*.csv"]}, ["classes/deep/Main.class"]),
        ({"command": "java Main", "watch": ["**/*.jar"]}, ["b.jar", "my dir/a.jar"]),
    ],
)
def test_the_files_that_a_miner_depends_on(folder, spec, followed):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)

    def makes_it_stale(name):
        before = outside_fingerprint(MinerConfig(**spec))
        (folder / name).write_text(FILES[name] + "\n")
        return outside_fingerprint(MinerConfig(**spec)) != before

    assert set(filter(makes_it_stale, FILES)) == set(followed)


def test_a_callable_is_given_the_parameters_that_it_names(folder, save):
    save("def few(path, xi, *, cut=1): ...\ndef any(path, xi, **more): ...", "own.py")
    assert keywords_of("own.py:few", ["cut", "depth"]) == {"cut"}
    assert keywords_of("own:any", ["cut", "depth"]) == {"cut", "depth"}
    save("def parallel(path, xi, threads, **more): ...", "own.py")
    assert keywords_of("own.py:parallel", ["cut"]) == {"cut", "threads"}


def test_a_package_is_listed_once_however_often_it_imports_itself(folder, save, monkeypatch):
    (folder / "big").mkdir()
    for name in ("__init__", *(f"part{n}" for n in range(20))):
        save("".join(f"import big.part{n}\n" for n in range(20)), f"big/{name}.py")
    save("import big", "own.py")
    listed, rglob = [], type(folder).rglob
    monkeypatch.setattr(type(folder), "rglob", lambda f, p: listed.append(f) or rglob(f, p))
    outside_fingerprint(MinerConfig(callable="own.py:mine"))
    assert listed == [folder / "big"]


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
    write_config({"D": {"path": "d.txt"}})
    study = load_study("paper")
    before = code_of_miners(study)["surplus"].fingerprint
    with (library / file).open("a") as source:
        print(added, file=source)
    assert (code_of_miners(study)["surplus"].fingerprint != before) == is_stale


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
