"""Miners from the config: what they declare, how they are started and how they are read."""

from __future__ import annotations

import difflib
import math
import re
import shlex
import shutil
from contextlib import suppress
from fractions import Fraction
from importlib.machinery import PathFinder
from pathlib import Path

from hausp.errors import InputError
from hausp_bench.storage import Json, fingerprint, sha256, source_hash

PLACEHOLDERS = ("input", "output", "xi", "xi_percent", "min_utility", "threads")
_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")


def _words(command: str | list[object]) -> list[str]:
    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(str, command))
    except ValueError as error:
        raise InputError(f"command: {error}") from None
    if not words:
        raise InputError("command is empty")
    for name in _PLACEHOLDER.findall(" ".join(words)):
        near = difflib.get_close_matches(name, PLACEHOLDERS, n=1, cutoff=0.7)
        if near and near[0] != name:
            raise InputError(
                f"command: unknown placeholder {{{name}}}; did you mean {{{near[0]}}}?"
            )
    return words


def _check_expressions(extract: Json) -> None:
    for key, expression in extract.items():
        try:
            groups = re.compile(expression).groups
        except re.error as error:
            raise InputError(f"extract.{key}: {error}") from None
        if groups != 1:
            raise InputError(rf"extract.{key} needs exactly one group, as in 'Count: (\d+)'")


def describe_outside(name: str, spec: Json) -> Json:
    """A config entry, checked, with what a built-in miner says of itself."""
    if ("command" in spec) == ("callable" in spec):
        raise InputError("give either a command or a callable")
    described = spec | {"label": str(spec.get("label", name)), "reference": "config.yaml"}
    if "callable" in spec:
        return described | {"parallel": False}
    words, extract = _words(spec["command"]), spec.get("extract", {})
    _check_expressions(extract)
    parallel = any("{threads}" in word for word in words)
    return described | {"command": words, "extract": extract, "parallel": parallel}


def code_fingerprint(miner: Json) -> str:
    """Changes with the miner's definition, and with any file that it names."""
    if "command" in miner:
        names = [shutil.which(miner["command"][0]) or "", *miner["command"][1:]]
    else:
        module = miner["callable"].rpartition(":")[0]
        package = module.partition(".")[0]
        found = PathFinder.find_spec(package, ["."]) or PathFinder.find_spec(package)
        names = [module, (found and found.origin) or ""]
    hashes = []
    for path in map(Path, names):
        with suppress(OSError):
            if path.is_file():
                hashes += [source_hash(path.parent) if path.stem == "__init__" else sha256(path)]
    return fingerprint([miner.get(key) for key in ("command", "extract", "callable")], hashes)


def fill_template(words: list[str], point: Json, output: Path) -> list[str]:
    """Each value stays inside its word; no shell sees it."""
    xi = Fraction(point["xi"])

    def plain(value: Fraction) -> str:
        return f"{float(value):.15f}".rstrip("0").rstrip(".")

    values = {
        "input": str(Path(point["file"]).absolute()),
        "output": str(output),
        "xi": plain(xi),
        "xi_percent": plain(100 * xi),
        "min_utility": str(math.ceil(xi * point["total_utility"])),
        "threads": str(point["threads"]),
    }
    return [_PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), word) for word in words]


def extract_figures(extract: Json, text: str) -> Json:
    """The last match of each expression. Raises ValueError if one is missing or no number."""
    figures: Json = {}
    for key, expression in extract.items():
        found = re.findall(expression, text, re.MULTILINE)
        if not found:
            raise ValueError(f"extract.{key} matches nothing in the output")
        count = re.sub(r"[,_](?=\d{3}\b)", "", found[-1])
        try:
            figures[key] = float(found[-1]) if key == "seconds" else int(count)
        except ValueError:
            raise ValueError(f"extract.{key} matches {found[-1]!r:.40}, not a number") from None
        if not 0 <= figures[key] < math.inf:
            raise ValueError(f"extract.{key} matches {found[-1]!r:.40}, which is out of range")
    return figures
