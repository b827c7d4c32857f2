"""`hausp-bench pack`: one zip file with all that a reviewer needs to reproduce a study."""

from __future__ import annotations

import platform
import shlex
import sys
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from hausp import InputError, __version__
from hausp.internal import replacing
from hausp_bench.analysis.runs_csv import read_runs
from hausp_bench.archive.pack_code import study_code
from hausp_bench.archive.pack_contents import Contents, Part
from hausp_bench.archive.pack_data import StudyData, study_data
from hausp_bench.archive.pack_wheel import WHEEL_NAME, pinned, this_hausp, wheel_of
from hausp_bench.measuring.fingerprints import own_code
from hausp_bench.measuring.forecast import dropped_points
from hausp_bench.measuring.locks import claim_folder
from hausp_bench.study.config import Study
from hausp_bench.study.load import load_study
from hausp_bench.study.runs import Run
from hausp_bench.study.yaml_files import DEFAULT_PRESET

#: The comment of every zip file that this command writes.
_MARK = b"hausp-bench pack"
_STUDY = "study"
_MOST_NAMES = 12

_README = """\
# {title}

This is a benchmark of pattern miners with its results, packed by hausp {version}.
It was measured on: {machines}.

You need a POSIX system, and best Python {python}, which the pinned versions were used with.
pip downloads hausp's dependencies; hausp itself is here.{programs}

## Install and reproduce

In this folder, in one shell:

```sh
python3 -m venv .venv && . .venv/bin/activate && pip install -r requirements.txt
cd study && {reproduce}
```

The second command measures every point afresh, and writes one page with its verdict. It exits with
0 if the results are reproduced, with 1 if they are not, and with 2 if it cannot tell. Answers and
counts must be equal, and speed-ups similar; seconds need not match.
The original runs took {duration}.

## What is here

| Path | What it is |
|---|---|
| `study/{report}` | The results as one page |
| `study/{runs}` | Every run |
| `study/{figures}/` | The figures |
| `study/config.yaml` | The experiments. The miners' code and the data files are beside it |
| `{wheel}` | hausp itself, which is in no registry |
| `requirements.txt` | The exact versions of what hausp needs |
"""
_STAND_INS = """
## Stand-ins

These datasets were measured on substitute data, not on the real files: {names}.
`HAUSP_OFFLINE=1` above keeps hausp from downloading the real ones.
"""
_WITHHELD = """
## Data that is left out

The command above reproduces the points that need none of these files, if there are any. For all
points, put each file in its place first.

| Dataset | Place | SHA-256 | From |
|---|---|---|---|
"""


def _readme(study: Study, runs: Sequence[Run], data: StudyData, needs: Iterable[str]) -> str:
    """`needs` has the programs and files that the miners name, and that are not packed."""
    outputs, programs = study.outputs, ", ".join(f"`{name}`" for name in needs)
    command = ["hausp-bench", "reproduce", str(outputs.runs)]
    command += ["--preset", study.preset] if study.preset != DEFAULT_PRESET else []
    command += ["--skip-other-data"] if data.withheld else []
    minutes = sum(run.wall_seconds or 0 for run in runs) / 60
    text = _README.format(
        title=study.title or "A study",
        version=__version__,
        machines="; and ".join(sorted({run.machine for run in runs})),
        python=".".join(platform.python_version_tuple()[:2]),
        programs=programs and f" The miners also need {programs}.",
        reproduce=("HAUSP_OFFLINE=1 " if data.stand_ins else "") + shlex.join(command),
        duration=f"about {minutes:,.0f} minutes" if minutes >= 2 else "under 2 minutes",
        report=outputs.report,
        runs=outputs.runs,
        figures=outputs.figures,
        wheel=WHEEL_NAME,
    )
    text += _STAND_INS.format(names=", ".join(data.stand_ins)) if data.stand_ins else ""
    rows = (
        f"| {name} | `study/{place}` | `{checksum}` | {url or 'the authors'} |\n"
        for name, _, place, checksum, url in data.withheld
    )
    return text + (_WITHHELD + "".join(rows) if data.withheld else "")


def _check_target(target: Path) -> None:
    if target.suffix.lower() != ".zip":
        raise InputError(f"{target}: the archive's name must end in .zip")
    if target.exists():
        try:
            with ZipFile(target) as earlier:
                is_ours = earlier.comment == _MARK
        except BadZipFile:
            is_ours = False
        if not is_ours:
            raise InputError(f"{target} exists and is no packed study, so it was left as it is")


def _check_measured(study: Study, runs: Sequence[Run]) -> None:
    """The study may have been edited since it was run."""
    if dropped := dropped_points(study, runs):
        raise InputError(
            f"{study.outputs.runs} has points that the study no longer has, such as {dropped[0]}, "
            "so no one could reproduce it. Run the study first"
        )
    for miner, code in own_code(study, study.outputs, save=False).items():
        if code.change:
            print(f"warning: since {miner!r} was measured, {code.change}", file=sys.stderr)


def _write(target: Path, made: Mapping[str, bytes], contents: Contents) -> None:
    """Everything lies in one folder, named after the archive."""
    with (
        replacing(target) as file,
        ZipFile(file, "w", ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):

        def add(name: str, content: bytes) -> None:
            entry = ZipInfo(f"{target.stem}/{name}", time.localtime()[:6])
            entry.external_attr = 0o100644 << 16  # A plain file that everyone may read.
            archive.writestr(entry, content, ZIP_DEFLATED)

        archive.comment = _MARK
        for name, content in made.items():
            add(name, content)
        for place, packed in contents.packed.items():
            if packed.cleaned is None:
                archive.write(packed.source, f"{target.stem}/{_STUDY}/{place}")
            else:
                add(f"{_STUDY}/{place}", packed.cleaned)


def _listed(names: Sequence[str], most: int | None) -> str:
    more = f", and {len(names) - most:,} more" if most and len(names) > most else ""
    return ", ".join(names[:most]) + more


def _print_groups(heading: str, reasons: Iterable[tuple[Path, str]], most: int | None) -> None:
    groups = defaultdict(list)
    for path, reason in reasons:
        groups[reason].append(f"{path}/" if path.is_dir() else str(path))
    for reason, names in groups.items():
        print(f"{heading}, {reason}: {_listed(names, most)}")


def pack(target: Path, preset: str, include: Sequence[str], without_data: Collection[str]) -> int:
    _check_target(target)
    study = load_study(preset)
    if not study.outputs.runs.is_file():
        raise InputError(f"there is no {study.outputs.runs}; run the study, or give its --preset")
    claim_folder()
    runs = read_runs(study.outputs.runs)
    data, code = study_data(study, runs, without_data), study_code(study)
    _check_measured(study, runs)
    contents, hausp = Contents(study, data, code, include, target), this_hausp()
    outside = [path.name for path, why in contents.lacking.items() if "outside" in why]
    requirements = [f"./{WHEEL_NAME}", *pinned(hausp.requires), ""]
    made = {
        "README.md": _readme(study, runs, data, [*code.programs, *outside]).encode(),
        "requirements.txt": "\n".join(requirements).encode(),
        WHEEL_NAME: wheel_of(hausp),
    }
    _write(target, made, contents)

    print(f"packed, to install hausp: {', '.join(made)}")
    by_part = sorted(contents.packed.items(), key=lambda each: list(Part).index(each[1].part))
    _print_groups("packed", ((place, packed.part) for place, packed in by_part), None)
    withheld = {file.place: "--without-data" for file in data.withheld}
    _print_groups("left out", (contents.left_out() | withheld).items(), _MOST_NAMES)
    for file, why in contents.lacking.items():
        print(f"warning: a miner names {file}, which is left out: {why}", file=sys.stderr)
    if doubtful := [str(file) for file in code.doubtful if file not in contents.packed]:
        print(
            f"warning: neither git nor a miner's entry names {_listed(doubtful, _MOST_NAMES)}; "
            "if a miner needs any of that, add it with --include",
            file=sys.stderr,
        )
    print(f"wrote {target} ({target.stat().st_size / 1e6:,.1f} MB)")
    return 0
