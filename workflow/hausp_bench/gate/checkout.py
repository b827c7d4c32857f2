"""Puts a revision, or the working tree, into a folder as git would check it out.

The repository gains no worktree, and no hook runs. Filters do, so Git LFS fetches what it lacks.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path

from hausp import InputError
from hausp_bench.study.git import git

_SUBMODULE_MODE = "160000"


def repository_top() -> Path:
    return Path(git(Path(), "rev-parse", "--show-toplevel"))


def _git_folder(working_tree: Path) -> Path:
    return Path(git(working_tree, "rev-parse", "--absolute-git-dir"))


def _submodule_store(store: Path, folder: Path, path: str, in_place: Path) -> Path | None:
    """Where a submodule's commits are. One that was moved or removed since is found by its name."""
    if (folder / ".gitmodules").is_file():
        for entry in git(folder, "config", "-z", "--file=.gitmodules", "--list").split("\0"):
            key, _, value = entry.partition("\n")
            kept = store / "modules" / key.removeprefix("submodule.").removesuffix(".path")
            if key.endswith(".path") and value == path and kept.is_dir():
                return kept
    return _git_folder(in_place) if (in_place / ".git").exists() else None


def _write_commit(store: Path, commit: str, folder: Path, in_place: Path) -> None:
    """Through an index of its own, so filters and line endings apply and `export-*` does not.

    `store` is the repository's git folder, and `in_place` its working tree.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="hausp-") as scratch:
        env = {
            "GIT_DIR": str(store),
            "GIT_WORK_TREE": str(folder),
            "GIT_INDEX_FILE": str(Path(scratch, "index")),
        }
        no_hooks = "-c", f"core.hooksPath={scratch}"  # None is run, and Git LFS installs none.
        git(folder, *no_hooks, "read-tree", commit, **env)
        git(folder, *no_hooks, "checkout-index", "--all", **env)
        entries = git(folder, "ls-files", "-z", "--stage", **env).split("\0")
    for about, _, path in (entry.partition("\t") for entry in entries):
        if not about.startswith(_SUBMODULE_MODE):
            continue
        if not (own := _submodule_store(store, folder, path, in_place / path)):
            print(f"note: submodule {path} was never fetched, so it is empty", file=sys.stderr)
            continue
        try:
            _write_commit(own, about.split()[1], folder / path, in_place / path)
        except InputError as error:
            raise InputError(f"submodule {path}: {error}; fetch its history") from None


def _copy_working_tree(top: Path, folder: Path) -> None:
    """All that git does not ignore."""
    folder.mkdir(parents=True, exist_ok=True)
    names = git(top, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")
    for name in sorted(set(names) - {""}):
        source, copy = top / name, folder / name
        if any((folder / parent).is_symlink() for parent in Path(name).parents[:-1]):
            continue  # Its folder has become a link, which was copied.
        if source.is_symlink() or source.is_file():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source, copy, follow_symlinks=False)
        elif (source / ".git").exists():
            _copy_working_tree(source, copy)


def _mend_links(top: Path, folder: Path) -> None:
    """A link into the repository stays within its side, and any other leads where it did."""
    for link in [path for path in folder.rglob("*") if path.is_symlink()]:
        target = Path(os.path.normpath(top / link.parent.relative_to(folder) / link.readlink()))
        link.unlink()
        link.symlink_to(folder / target.relative_to(top) if target.is_relative_to(top) else target)


def commit_named(top: Path, name: str) -> str:
    verify = ("rev-parse", "--verify", "--short=12", "--end-of-options")
    return git(top, *verify, f"{name}^{{commit}}")


def check_out(top: Path, revision: str | None, folder: Path) -> str:
    """Without a revision, the working tree. Returns the name of the commit."""
    name = revision or "HEAD"
    try:
        commit = commit_named(top, name)
        if revision:
            _write_commit(_git_folder(top), commit, folder, top)
        else:
            _copy_working_tree(top, folder)
            if git(top, "status", "--porcelain"):
                commit += "-modified"
    except InputError as error:
        raise InputError(f"cannot get revision {name!r}: {error}") from None
    _mend_links(top, folder)
    return commit
