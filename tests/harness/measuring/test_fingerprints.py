"""A miner's results are stale when any of its code changes, and only then."""

import pytest

from hausp_bench.measuring.fingerprints import keywords_of, outside_fingerprint
from hausp_bench.study.miners import MinerConfig

FILES = {
    "own.py": "import helper\nfrom pack import part\n"
    "def mine(path, xi, *, cut=1):\n    import space.lazy",
    "helper.py": "import os, deeper",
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
