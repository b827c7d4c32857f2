"""`hausp-bench init` and `hausp-bench run`: the workflow in a folder of the user's."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path

from hausp import InputError
from hausp_bench.study.paths import CONFIG, PROJECT
from hausp_bench.study.storage import save_text

_BLANK = PROJECT / "workflow/resources/blank"
_SLURM = Path("profiles/slurm/config.yaml")


def _starting_files(*, blank: bool) -> dict[Path, Path]:
    """What a user edits. The rules stay in the package, so that an upgrade reaches them."""
    if not blank:
        return {name: PROJECT / name for name in (CONFIG, _SLURM)}
    files = (f for f in _BLANK.rglob("*") if f.is_file() and "__pycache__" not in f.parts)
    # Hidden files are stored as `dot-NAME`, so that git and packaging do not act on them.
    return {Path(str(f.relative_to(_BLANK)).replace("dot-", ".")): f for f in files}


def init(given: Namespace) -> int:
    folder, blank = given.folder, given.blank
    if (folder / CONFIG).exists():
        raise InputError(f"{folder / CONFIG} exists already, and was left as it is")
    for name, source in sorted(_starting_files(blank=blank).items()):
        if (folder / name).exists():
            print(f"kept your {folder / name}")
        else:
            save_text(folder / name, source.read_text("utf-8"))
            print(f"wrote {folder / name}")
    print(f"in that folder, run: hausp-bench run{'' if blank else ' --preset quick'}")
    return 0


def _snakemake(arguments: list[str]) -> int:
    """It runs in this process, so that killing one kills the other."""
    from snakemake.cli import main

    ours = ["--snakefile", str(PROJECT / "Snakefile")]
    if not any(word.startswith("--workflow-profile") for word in arguments):
        ours += ["--workflow-profile", str(PROJECT / "profiles/default")]
    try:
        main([*ours, *arguments])
    except SystemExit as ending:
        if isinstance(ending.code, str):
            raise InputError(ending.code.removeprefix("error: ")) from None
        return ending.code or 0
    return 0


def run(given: Namespace) -> int:
    from hausp_bench.commands.workflow import PRESET, RETRY
    from hausp_bench.data.prepare import retry_downloads
    from hausp_bench.measuring.locks import claim_folder
    from hausp_bench.study.load import load_study

    study = load_study(given.preset)
    claim_folder()
    dry = bool({"-n", "--dry-run", "--dryrun"} & set(given.rest))
    if not dry:
        retry_downloads(study)
    os.environ |= {PRESET: given.preset, RETRY: "1" if given.retry else ""}
    code = _snakemake(given.rest)
    if not code and not dry and study.outputs.report.is_file():
        print(f"report: {study.outputs.report}\nfigures: {study.outputs.figures}{os.sep}")
    return code
