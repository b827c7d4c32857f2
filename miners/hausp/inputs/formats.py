"""Tells a file's format from its name, or from its first line."""

from __future__ import annotations

import re
from pathlib import Path

from hausp.inputs.archives import unpacked_name
from hausp.inputs.text import line_blocks, plain_spacing

FORMATS = ("spmf", "csv", "parquet", "xlsx")

_ENDINGS = {
    **dict.fromkeys((".csv", ".tsv"), "csv"),
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "xlsx"),
}
_COMMENT = (b"#", b"%", b"@", b"//")
#: A first item with its utility, the end of an itemset, or nothing but numbers.
_SPMF_LINE = re.compile(rb"^[^\s,;|]+ ?\[ ?[\d.]+ ?\](\s|$)|(^|\s)-[12](\s|$)|^[\d ]+$")


def format_by_name(path: Path) -> str | None:
    if path.is_dir():
        return "parquet"
    return _ENDINGS.get(Path(unpacked_name(path).lower()).suffix)


def starts_like_spmf(path: Path, encoding: str | None) -> bool:
    for block in line_blocks(path, encoding):
        for line in map(bytes.strip, plain_spacing(block).splitlines()):
            if line and not line.startswith(_COMMENT):
                return bool(_SPMF_LINE.search(line))
    return True
