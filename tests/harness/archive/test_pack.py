"""What goes into a study's archive, and above all what does not."""

import hashlib
import io
import os
import re
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from zipfile import ZipFile

import pytest

from hausp import InputError
from hausp_bench.analysis.runs_csv import read_runs, write_runs
from hausp_bench.archive.pack import pack
from hausp_bench.archive.pack_paths import LocalPaths
from hausp_bench.archive.pack_wheel import WHEEL_NAME, pinned, this_hausp, wheel_of
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.measuring.plan import Setup
from hausp_bench.study.load import load_study
from naive import spmf
from repositories import commit_all
from samples import BENCH, ROOT, STAND_IN, WORKED_EXAMPLE, made_up_runs, run, write_config

CONTENT = spmf(WORKED_EXAMPLE)
SHA256 = hashlib.sha256(CONTENT.encode()).hexdigest()
ALWAYS = {"config.yaml", "results/paper/runs.csv"}


@pytest.fixture(autouse=True)
def in_a_study(folder, monkeypatch):
    """The study is one folder down, so that there is an outside."""
    write({"study/d.txt": CONTENT})
    monkeypatch.chdir("study")
    monkeypatch.setattr("hausp_bench.archive.pack.wheel_of", lambda _: b"")
    monkeypatch.setattr("hausp_bench.archive.pack.pinned", lambda _: [])


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def prepared(preset="paper"):
    requests = request_datasets(load_study(preset))
    return {name: prepare(request).sha256 for name, request in requests.items()}


def measured(datasets=None, miner=None, preset="paper", **columns):
    """A study, with its data prepared and a made-up table."""
    datasets = {n: {"xi": "1%"} | d for n, d in (datasets or {"D": {"path": "d.txt"}}).items()}
    write_config(datasets, ["m" if miner else "surplus"], miners={"m": miner} if miner else {})
    columns["miner"] = "m" if miner else "surplus"
    points = [{"dataset": n, "data_sha256": s} | columns for n, s in prepared(preset).items()]
    Path("results", preset).mkdir(parents=True, exist_ok=True)
    write_runs(made_up_runs(points), Path("results", preset, "runs.csv"))


def packed(*include, without=(), preset="paper"):
    """The study's files, by name. The archive's README is `../README.md`."""
    assert pack(Path("a.zip"), preset, include, without) == 0
    with ZipFile("a.zip") as archive:
        files = {os.path.relpath(n, "a/study"): archive.read(n) for n in archive.namelist()}
    assert {"../README.md", "../requirements.txt", f"../{WHEEL_NAME}"} <= files.keys()
    return files


def names(files):
    return {name for name in files if not name.startswith("../")} - ALWAYS


def unpack_and_enter(monkeypatch):
    shutil.unpack_archive("a.zip", "../elsewhere")
    monkeypatch.chdir("../elsewhere/a/study")
    monkeypatch.delenv("HAUSP_DATA", raising=False)


def test_only_what_is_asked_for_goes_in_and_the_rest_is_listed(capsys):
    tracked = ["lib/helper.py", "LICENSE"]
    named = ["miner.sh", "miner.c", "classes/A.class", "tables/t.bin"]
    results = ["results/paper/report.html", "figures/paper/all_runtime.pdf"]
    write(dict.fromkeys([*tracked, ".env", "paper.tex", "lib/.token", "results/old.txt"], "x"))
    commit_all()
    rest = ["draft.py", "classes/.history", "classes/__pycache__/a.pyc", "figures/paper/old.pdf"]
    rest += [f"results/{f}" for f in ("paper/runs/D/a.jsonl", "paper/logs/a.log", "quick/runs.csv")]
    write(dict.fromkeys([*named, *results, *rest], "x"))
    Path("miner.sh").chmod(0o755)
    measured(
        miner={"command": "./miner.sh -cp .:classes", "build": "cat *.c", "watch": ["tables/*"]}
    )

    assert names(packed()) == {"d.txt", *tracked, *named, *results}
    said, warned = capsys.readouterr()
    assert "neither git nor a miner's entry names draft.py;" in warned
    left_out = " ".join(line for line in said.splitlines() if line.startswith("left out"))
    for name in (".env", "paper.tex", "draft.py", "results/paper/runs/", "classes/.history"):
        assert name in left_out
    assert re.search(r"packed, miners: .*lib/helper.py", said)
    with ZipFile("a.zip") as archive:
        assert archive.getinfo("a/study/miner.sh").external_attr >> 16 & 0o100
        assert "also need `cat`" in archive.read("a/README.md").decode()


def test_a_function_comes_with_its_package_and_code_adds_files():
    files = ["mine/__init__.py", "mine/search.py", "mine/bounds.py", "tables/t.bin"]
    write(dict.fromkeys([*files, "mine/notes.md"], "x"))
    measured(miner={"callable": "mine.search:mine", "code": ["tables"]})
    assert names(packed()) == {"d.txt", *files}


def test_a_study_without_miners_of_its_own_packs_no_code():
    write({"analysis.py": "x"})
    commit_all()
    measured()
    assert names(packed()) == {"d.txt"}


def test_include_adds_files_and_a_hidden_one_only_by_name():
    write(dict.fromkeys(["paper.tex", "notes/a.md", "notes/.b", ".env", ".tool-versions"], "x"))
    measured()
    assert names(packed("*.tex", "notes")) == {"d.txt", "paper.tex", "notes/a.md"}
    assert names(packed(".tool-versions")) == {"d.txt", ".tool-versions"}
    with pytest.raises(InputError, match=r"--include \*.bib matches no file"):
        packed("*.bib")


def test_nothing_from_the_outside_goes_in(capsys):
    write({"../private/key": "secret", ".env": "secret", "lib/a.py": "x"})
    links = {
        "lib/file": "../../private/key",
        "lib/folder": "../../private",
        "tool": "../private/key",
    }
    for name, target in (links | {"lib/shown": "../.env", "lib/b.py": "a.py"}).items():
        Path(name).symlink_to(target)
    commit_all()
    measured(miner={"command": "sh tool lib ../private/key lib/folder/key"})
    files = packed("lib", "../private", "lib/folder/*")
    assert names(files) == {"d.txt", "lib/a.py", "lib/b.py"}
    assert b"secret" not in b"".join(files.values())
    assert "../private/key, which is left out: it is outside" in capsys.readouterr().err


def test_data_from_anywhere_is_found_again_where_it_is_unpacked(folder, monkeypatch):
    log = "customer,time,item,quantity\n1,1,a,2\n2,1,b,3\n"
    write({"../store/logs/log.csv": log, "prices.csv": "item,price\na,5\nb,2\n"})
    write({"../store/named.txt": CONTENT, f"data/downloads/{SHA256[:8]}-got.txt": CONTENT})
    write({"../store/relative.txt": CONTENT * 2, "../store/linked.txt": CONTENT * 3})
    Path("link.txt").symlink_to("../store/linked.txt")
    monkeypatch.setenv("HAUSP_DATA", str(folder / "store"))
    datasets = {
        "Log": {"path": "logs/log.csv", "read": {"prices": "prices.csv"}},
        "Named": {"url": "http://127.0.0.1/named.txt", "sha256": SHA256},
        "Got": {"url": "http://127.0.0.1/got.txt", "sha256": SHA256},
        "Related": {"path": "absent.txt", "relative": {"path": "relative.txt"}},
        "Generated": {"stand_in": STAND_IN},
        "Linked": {"path": "link.txt"},
        "Grown": {"of": "Got", "sequences": 7},
    }
    measured(datasets)
    before, readme = prepared(), packed()["../README.md"].decode()
    assert "HAUSP_OFFLINE=1 hausp-bench reproduce" in readme
    unpack_and_enter(monkeypatch)
    shutil.rmtree(folder / "store")
    assert prepared() == before


def test_data_that_is_left_out_keeps_its_checksum_and_goes_in_by_no_other_way(monkeypatch):
    write({"backup/copy.txt": CONTENT, "open.txt": CONTENT * 3})
    commit_all()
    datasets = {"D": {"path": "d.txt"}, "Twice": {"of": "D", "copies": 2}}
    measured(datasets | {"Open": {"path": "open.txt"}}, {"command": "cat d.txt"})
    files = packed("backup", "data/prepared/*.txt", without=["D"])
    assert names(files) == {"open.txt", "data/prepared/Open.txt"}
    assert f"| D | `study/d.txt` | `{SHA256}` |" in files["../README.md"].decode()
    assert b"--skip-other-data" in files["../README.md"]
    for name, message in {"Twice": "it is made from 'D'", "Opne": "did you mean 'Open'"}.items():
        with pytest.raises(InputError, match=message):
            packed(without=[name])


def test_a_preset_goes_in_with_its_own_results():
    write({"presets/small.yaml": "repeats: 2", "presets/other.yaml": "repeats: 3"})
    measured(preset="small")
    files = packed(preset="small")
    assert names(files) == {"d.txt", "presets/small.yaml", "results/small/runs.csv"}
    assert b"reproduce results/small/runs.csv --preset small\n" in files["../README.md"]
    with pytest.raises(InputError, match=r"there is no results/paper/runs\.csv"):
        packed()


def test_results_lose_their_local_paths_and_still_open(folder, monkeypatch):
    gone = Path(tempfile.gettempdir(), "a-run-that-is-over", "input.txt")
    measured(status="crash", detail=f'File "{folder}/study/m.py": no {gone} for /usr/bin/cc')
    write({"results/paper/report.html": f"<td>{Path.home()}/lib.so</td>"})
    assert packed()["results/paper/report.html"] == b"<td>.../lib.so</td>"
    unpack_and_enter(monkeypatch)
    details = {each.detail for each in read_runs(Path("results/paper/runs.csv"))}
    assert details == {'File ".../m.py": no .../input.txt for /usr/bin/cc'}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_local_path_in_code_is_refused_and_in_a_binary_leaves_it_out(folder, capsys, encoding):
    write({"m.sh": f"#!/bin/sh\ncat {folder}/x".encode(encoding), "built": f"\0{folder}/m.c"})
    measured(miner={"command": "./built m.sh"})
    with pytest.raises(InputError, match=f"m.sh, line 2: {folder}/x is a path of this machine"):
        packed()
    assert not list(Path().glob("*a.zip*"))
    write({"m.sh": "#!/bin/sh\ncat x"})
    assert names(packed()) == {"d.txt", "m.sh"}
    assert "built, which is left out: it holds a path" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "is_local"),
    [
        *((form, True) for form in ("{}", "cc -I{}/include", "-cp a:{}/b.jar", "file://{}/a")),
        *((form, False) for form in ("https://example.org{}", "$HOME{}", "..{}", "a / b", "</td>")),
        *((form, False) for form in ("#!/usr/bin/env python", "> /dev/null", "/no-such/folder/a")),
    ],
)
def test_what_is_a_local_path(folder, text, is_local):
    assert any(LocalPaths().found_in(text.format(folder).encode())) == is_local


@pytest.mark.parametrize("path", ["../study/d.txt", "{}/study/d.txt"])
def test_a_dataset_that_a_reviewer_would_not_find_is_refused(folder, path):
    measured({"D": {"path": path.format(folder)}})
    with pytest.raises(InputError, match=r"datasets\.D: .* outside the study"):
        packed()


def test_data_that_changed_since_the_runs_is_refused():
    measured()
    write({"d.txt": CONTENT * 2})
    with pytest.raises(InputError, match="was not measured on today's 'D'"):
        packed()


def test_edits_since_the_runs_are_noticed(capsys):
    write({"m.sh": "x"})
    measured(miner={"command": "sh m.sh"}, experiments="all")
    Setup.of(load_study("paper"), save=True)
    packed()
    assert "warning" not in capsys.readouterr().err
    write({"m.sh": "edited"})
    packed()
    assert "since 'm' was measured, m.sh changed" in capsys.readouterr().err
    write({"config.yaml": Path("config.yaml").read_text().replace("1%", "2%")})
    with pytest.raises(InputError, match="has points that the study no longer has"):
        packed()


@pytest.mark.parametrize("name", ["thesis.zip", "d.txt"])
def test_no_other_file_is_overwritten(name):
    measured()
    write({name: CONTENT})
    with pytest.raises(InputError, match=name):
        pack(Path(name), "paper", (), ())
    assert Path(name).read_text() == CONTENT


def test_the_pins_are_all_that_hausp_needs_and_no_tools():
    pins = dict(pin.split("==") for pin in pinned(this_hausp().requires))
    for name in ("numba", "pydantic-core", "pygments"):  # Direct, indirect, and by an extra.
        assert pins[name] == metadata.version(name)
    assert not pins.keys() & {"pytest", "mypy", "hausp"}


def test_the_wheel_installs_offline_and_then_makes_the_same_wheel(folder):
    wheel, site = wheel_of(this_hausp()), folder / "site"
    write({WHEEL_NAME: wheel})
    install = ["install", "--no-index", "--no-deps", "--no-compile", "--target", site, WHEEL_NAME]
    assert run([sys.executable, "-m", "pip"], *install).returncode == 0
    assert {file.name for file in site.glob("bin/*")} == {"hausp", "hausp-bench"}
    program = (
        "from hausp_bench.archive.pack_wheel import *\n"
        "Path('again.whl').write_bytes(wheel_of(this_hausp())); print(PROJECT)"
    )
    done = run([sys.executable, "-c"], program, env=os.environ | {"PYTHONPATH": str(site)})
    assert done.stdout.strip() == str(site / "hausp_bench/project")

    def files(content):
        with ZipFile(io.BytesIO(content)) as opened:
            listed = (name for name in opened.namelist() if ".dist-info/" not in name)
            return {name: opened.read(name) for name in listed}

    assert files(Path("again.whl").read_bytes()) == (first := files(wheel))
    assert "hausp_bench/project/workflow/rules/common.smk" in first
    assert os.fsencode(ROOT) not in b"".join(first.values())


@pytest.mark.slow
def test_a_packed_study_is_reproduced_by_its_readme_after_the_original_is_gone(folder, monkeypatch):
    shutil.copy(ROOT / "workflow/resources/blank/miner.py", "miner.py")
    experiments = {"e": {"datasets": ["D"], "miners": ["m"], "figures": {"f": ["seconds"]}}}
    miners = {"m": {"callable": "miner.py:mine"}}
    write_config({"D": {"path": "d.txt", "xi": "12%"}}, miners=miners, experiments=experiments)
    assert run(BENCH, "run").returncode == run(BENCH, "pack", "a.zip").returncode == 0
    unpack_and_enter(monkeypatch)
    shutil.rmtree(folder / "study")
    everything = (file.read_bytes() for file in Path("..").rglob("*") if file.is_file())
    assert os.fsencode(folder) not in b"".join(everything)
    [command] = re.findall(r"cd study && hausp-bench (.*)", Path("../README.md").read_text())
    done = run(BENCH, *command.split())
    assert done.returncode == 0, done.stdout + done.stderr
