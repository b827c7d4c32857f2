"""`hausp-bench init` and `hausp-bench run`: the workflow in a folder of the user's."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

from hausp.errors import InputError
from hausp_bench.data.prepare import STAND_IN, retry_downloads, stand_in_notice
from hausp_bench.places import CONFIG, PROJECT, Outputs
from hausp_bench.records import forget_failures
from hausp_bench.settings.load import load_settings
from hausp_bench.storage import read_json, save_text

#: What a user edits. The rules stay in the package, so that an upgrade reaches them.
_STARTING_FILES = (CONFIG, Path("profiles/slurm/config.yaml"))


def init(folder: Path) -> None:
    if (folder / CONFIG).exists():
        raise InputError(f"{folder / CONFIG} exists already, and was left as it is")
    for name in _STARTING_FILES:
        if not (folder / name).exists():
            save_text(folder / name, (PROJECT / name).read_text("utf-8"))
    print(f"wrote {folder / CONFIG}; in that folder, run: hausp-bench run --preset quick")


def _snakemake(preset: str, arguments: list[str]) -> int:
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(PROJECT / "Snakefile")]
    if not any(word.startswith("--workflow-profile") for word in arguments):
        command += ["--workflow-profile", str(PROJECT / "profiles/default")]
    with subprocess.Popen(
        [*command, *arguments], env=os.environ | {"HAUSP_PRESET": preset}
    ) as child:
        try:
            return child.wait()
        except BaseException:
            child.send_signal(signal.SIGINT)  # On SIGTERM, Snakemake would let its jobs finish.
            child.wait()
            raise


def run(preset: str, arguments: list[str], *, retry: bool) -> int:
    settings, outputs = load_settings(preset), Outputs(preset)
    dry = bool({"-n", "--dry-run", "--dryrun"} & set(arguments))
    if not dry:
        retry_downloads(settings["datasets"])
    if retry and not dry and outputs.plan.is_file():
        forget_failures(read_json(outputs.plan), crashes=True)
    code = _snakemake(preset, arguments)
    if outputs.plan.is_file() and outputs.report.is_file() and not dry:
        for name, record in read_json(outputs.plan)["data"].items():
            if record["provenance"] == STAND_IN and "of" not in settings["datasets"].get(name, {}):
                print(stand_in_notice(name, record), file=sys.stderr)
        if not code:
            print(f"report: {outputs.report}\nfigures: {outputs.figures}{os.sep}")
    return 1 if code else 0
