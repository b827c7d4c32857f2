"""A side holds what git would check out."""

import os
import shutil
from pathlib import Path

import pytest

from hausp import InputError
from hausp_bench.gate.checkout import check_out
from repositories import commit_all, git

BOTH_SIDES = pytest.mark.parametrize("revision", ["HEAD", None], ids=["commit", "working tree"])


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.fixture
def side(tmp_path, tmp_path_factory, monkeypatch):
    """Checks a revision out. The current folder is a repository, one level below `tmp_path`."""
    top = tmp_path / "repository"
    top.mkdir()
    monkeypatch.chdir(top)
    write("code/miner", "old")
    commit_all()

    def made(revision):
        folder = tmp_path_factory.mktemp("sides") / "side"
        check_out(top, revision, folder)
        return folder

    return made


@BOTH_SIDES
def test_attributes_for_archives_do_not_apply_and_the_others_do(side, revision):
    write(".gitattributes", "code export-ignore\nstamp export-subst\n*.up filter=upper\n")
    git("config", "filter.upper.clean", "tr A-Z a-z")
    git("config", "filter.upper.smudge", "tr a-z A-Z")
    files = {"code/miner": "old", "stamp": "$Format:%H$", "ä b\n.up": "LOUD"}
    for name, text in files.items():
        write(name, text)
    Path("code/miner").chmod(0o755)
    commit_all()
    folder = side(revision)
    assert {name: (folder / name).read_text() for name in files} == files
    assert os.access(folder / "code/miner", os.X_OK)


@BOTH_SIDES
def test_a_link_stays_within_its_side_or_leads_where_it_did(side, revision):
    write("../outside/miner", "outside")
    links = {"near": "code", "absolute": Path("code").absolute(), "far": "../outside"}
    for name, target in links.items():
        Path(name).symlink_to(target)
    commit_all()
    folder = side(revision)
    write("code/miner", "edited since")
    assert [(folder / name / "miner").read_text() for name in links] == ["old", "old", "outside"]


def test_the_working_tree_has_what_git_does_not_ignore(side):
    write(".gitignore", "secret\n")
    write("secret", "")
    write("../outside/miner", "outside")
    shutil.rmtree("code")
    Path("code").symlink_to(Path("../outside").absolute())
    folder = side(None)
    assert {path.name for path in folder.iterdir()} == {".gitignore", "code"}
    assert (folder / "code/miner").read_text() == "outside"


@pytest.fixture
def with_submodules(side):
    """`lib` holds `inner`. The last commit moves `lib` on."""
    for name in ("inner", "lib"):
        write(f"../{name}/miner", f"old {name}")
        commit_all(f"../{name}")
    git("-C", "../lib", "submodule", "-q", "add", "../inner")
    commit_all("../lib")
    git("submodule", "-q", "add", "../lib")
    git("submodule", "-q", "update", "--init", "--recursive")
    commit_all()
    write("lib/miner", "new lib")
    commit_all("lib")
    commit_all()


@pytest.mark.usefixtures("with_submodules")
def test_each_side_has_its_own_commit_of_a_submodule(side):
    write("lib/miner", "edited")
    before = git("status", "--porcelain=2"), git("-C", "lib", "status", "--porcelain=2")
    for revision, text in (("HEAD^", "old lib"), ("HEAD", "new lib"), (None, "edited")):
        folder = side(revision)
        assert (folder / "lib/miner").read_text() == text
        assert (folder / "lib/inner/miner").read_text() == "old inner"
    assert (git("status", "--porcelain=2"), git("-C", "lib", "status", "--porcelain=2")) == before


@pytest.mark.usefixtures("with_submodules")
def test_a_submodule_that_is_gone_or_lacks_the_commit(side, capsys):
    git("update-index", "--cacheinfo", f"160000,{'1' * len(git('rev-parse', 'HEAD'))},lib")
    git("commit", "-qm", "ahead of the submodule")
    with pytest.raises(InputError, match=r"submodule lib: .*fetch"):
        side("HEAD")
    git("rm", "-qf", "lib")
    assert (side("HEAD^") / "lib/inner/miner").read_text() == "old inner"
    shutil.rmtree(".git/modules")
    assert not list((side("HEAD^") / "lib").iterdir())
    assert "submodule lib was never fetched" in capsys.readouterr().err


def test_a_sparse_checkout_gives_a_whole_revision(side):
    git("sparse-checkout", "set", "elsewhere")
    assert (side("HEAD") / "code/miner").read_text() == "old"


@BOTH_SIDES
def test_no_hook_or_file_system_monitor_runs(side, revision):
    ran = Path("../ran").absolute()
    for name in ("monitor", "post-checkout", "post-index-change"):
        write(f".git/hooks/{name}", f"#!/bin/sh\ntouch '{ran}'\n")
        Path(".git/hooks", name).chmod(0o755)
    git("config", "core.fsmonitor", str(Path(".git/hooks/monitor").absolute()))
    assert (side(revision) / "code/miner").read_text() == "old"
    assert not ran.exists()


def test_a_filter_that_fails_after_reporting_progress_gives_its_cause(side):
    """Git LFS does that, where it cannot fetch a file."""
    write(".gitattributes", "code/miner filter=large\n")
    commit_all()
    git("config", "filter.large.smudge", "(echo Downloading; echo Error: no object) >&2; false")
    git("config", "filter.large.required", "true")
    with pytest.raises(InputError, match="'HEAD': Error: no object"):
        side("HEAD")
