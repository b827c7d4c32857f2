"""Says which format a file or a folder is in."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from hausp.errors import InputError
from hausp.inputs.options import SPMF_OPTIONS, ReadOptions
from hausp.inputs.text import PAPERWORK, line_blocks, plain_spacing, unpacked_name

_ENDINGS = {
    **dict.fromkeys((".csv", ".tsv"), "csv"),
    **dict.fromkeys((".jsonl", ".ndjson", ".json"), "jsonl"),
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "xlsx"),
}
TEXT_FORMATS = {"spmf", "csv", "jsonl"}
_COMMENT = (b"#", b"%", b"@", b"//")
_FIRST_ITEM = rb"[^\s,;|]+ ?\[ ?[\d.]+ ?\](\s|$)"
#: A first item with its utility, the end of an itemset, or only numbers (as in SPMF's
#: other formats too).
_SPMF_LINE = re.compile(rb"^" + _FIRST_ITEM + rb"|(^|\s)-[12](\s|$)|^[\d ]+(:[\d.]+:[\d. -]+)?$")
#: How the text of a format begins, and what to say if it was read as another.
_BEGINNINGS = {
    "xes": (
        rb"(?s)(<[?!].*?)?<log\b",
        "an XES log, which is not read; export it as CSV from your process mining tool, or with "
        "pm4py.read_xes(FILE).to_csv(NEW)",
    ),
    "xml": (rb"(?i)<(\?xml|!doctype|html)", "XML or a web page, which is not read; save it as CSV"),
    "jsonl": (rb'(\[\s*)?\{\s*"', "JSON; use --input-format jsonl"),
    "spmf": (_FIRST_ITEM + rb"|.*\s-1[ \t]+-2\s", "an SPMF file; use --input-format spmf"),
}


def files_of(folder: Path) -> list[Path]:
    """Without a README and such, and the markers and checksums that Spark and Hive leave."""
    if any((folder / log).is_dir() for log in ("_delta_log", ".hoodie")):
        raise InputError(f"{folder}: a versioned table keeps its deleted rows too; export it first")
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file()
        and not any(name.startswith((".", "_", "~$")) for name in file.relative_to(folder).parts)
        and (format_by_name(file) or not file.name.lower().startswith(PAPERWORK))
    ]
    if not files:
        raise InputError(f"{folder}: the folder has no files to read")
    return files


def format_by_name(path: Path) -> str | None:
    """A folder has the format of its files. Hive gives its Parquet files no ending."""
    if not path.is_dir():
        return _ENDINGS.get(Path(unpacked_name(path).lower()).suffix)
    examples = {format_by_name(file) or "parquet": file for file in reversed(files_of(path))}
    if len(examples) > 1:
        one, other, *_ = sorted(str(file.relative_to(path)) for file in examples.values())
        advice = "keep only the log's files in the folder"
        raise InputError(f"{path}: {one!r} and {other!r} are not of one format; {advice}")
    return next(iter(examples))


def _beginning(path: Path, encoding: str | None) -> bytes:
    """A block of text, from the first line that is neither empty nor a comment."""
    for block in line_blocks(path, encoding):
        lines = [line.strip() for line in plain_spacing(block).splitlines()]
        for n, line in enumerate(lines):
            if line and not line.startswith(_COMMENT):
                return b"\n".join([*lines[n:], b""])
    return b""


def input_format(path: Path, options: ReadOptions) -> str:
    """The format that was named, or that the file's ending or the other options imply."""
    if named := options.get("input_format") or format_by_name(path):
        return named
    if options.keys() <= {"encoding"}:
        return "spmf"
    if options.keys() & {"sequence", "time"}:
        return "csv"
    if not path.is_file():  # A pipe cannot be read twice.
        return "spmf" if options.keys() <= SPMF_OPTIONS - {"prices"} else "csv"
    line = _beginning(path, options.get("encoding")).partition(b"\n")[0]
    return "spmf" if not line or _SPMF_LINE.search(line) else "csv"


def other_format(path: Path, kind: str, encoding: str | None) -> str | None:
    """For a text that could not be read as `kind`: what it is instead, if that is plain to see."""
    if kind in TEXT_FORMATS and path.is_file():
        with suppress(InputError):
            text = _beginning(path, encoding)
            for name, (pattern, what) in _BEGINNINGS.items():
                if re.match(pattern, text):
                    return None if name == kind else what
    return None
