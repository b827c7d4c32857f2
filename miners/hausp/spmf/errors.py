"""Says why a token of an SPMF file was refused."""

from __future__ import annotations

import re

TOO_LARGE = (
    "the total utility does not fit in 64 bits; divide the utilities, or round them to fewer "
    "decimals"
)

_TOKEN = re.compile(rb"[^\x00- \[]*(?:[ \t]*\[[^\]\r\n\[]{0,40}\])?[^\x00- ]*")
_CAUSES = (
    (r".*\[\s*-\d*\.?\d.*", "has a negative utility, for which the miners' bounds do not hold"),
    (r".*\[\s*[+-]?(nan|inf|infinity)\s*\]", "has a utility that is not finite"),
    (r"[^\]]*\[\s*\d+,[\d,.]+\s*\]", "has an ambiguous comma; write decimals with a point"),
    (r"[^\]]*\[\s*\]", "has no utility"),
    (r"[^\]]*\[[^\]]*|-|s(u(t(i(l(i(t(y:?)?)?)?)?)?)?)?", "is cut off"),
    (r"[^\[]*[,;].*", "is not item[utility]; for an event log, use --input-format csv"),
    (r"\w+", "has no utility; an item is written item[utility], or is worth 1 with --count"),
)


def diagnose(block: bytes, start: int) -> str:
    match = _TOKEN.match(block[start : start + 200])
    token = (match[0] if match else b"").decode(errors="replace")
    shown = repr(token if len(token) <= 40 else f"{token[:40]}...")
    for pattern, cause in _CAUSES:
        if re.fullmatch(pattern, token, re.IGNORECASE):
            return f"{shown} {cause}"
    return f"{shown} is not item[utility], -1, -2 or SUtility:n"
