"""Says which column of an event log is which."""

from __future__ import annotations

import re
from collections.abc import Mapping

from hausp.errors import InputError
from hausp.readers.tables import MissingColumn

#: Headers that need no option, without case, spaces or punctuation. A role's own name comes first.
USUAL = {
    "sequence": "sequence sequenceid sid customer customerid user userid session sessionid caseid",
    "time": "time timestamp datetime date eventtime invoicedate orderdate",
    "item": "item itemid product productid sku stockcode event activity",
    "utility": "utility profit",
    "quantity": "quantity qty",
    "price": "price unitprice unitprofit",
}


def _folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _find(role: str, header: list[str], options: Mapping[str, object]) -> int | None:
    folded = list(map(_folded, header))
    if role in options:
        name = str(options[role])
        found = [n for n, text in enumerate(header) if text == name]
        found = found or [n for n, text in enumerate(folded) if text and text == _folded(name)]
    else:
        found = [n for n, text in enumerate(folded) if text in USUAL[role].split()]
        # A column called "time" beside one called "date" is likely only the time of day.
        if role != "time":
            found = [n for n in found if folded[n] == role] or found
    if len(found) > 1:
        names = " and ".join(repr(header[n]) for n in found)
        raise InputError(f"{names} could each be the {role}; name one column with --{role}")
    return found[0] if found else None


def _require(roles: list[str], header: list[str], options: Mapping[str, object]) -> dict[str, int]:
    found = {role: n for role in roles if (n := _find(role, header, options)) is not None}
    for role in (role for role in roles if role not in found):
        what = f"no column {options[role]!r}" if role in options else f"no {role} column"
        hint = ", or with --quantity and --price" if role == "utility" else ""
        hint = ", or give a table with --prices" if role == "price" and len(roles) > 2 else hint
        there = ", ".join(repr(name) for name in header[:20] if name)
        raise MissingColumn(f"{what} among {there:.300}; name it with --{role}{hint}", len(found))
    return found


def log_columns(header: list[str], options: Mapping[str, object]) -> dict[str, int]:
    priced = bool(options.keys() & {"quantity", "price", "prices"})
    if not priced and "utility" not in options and _find("utility", header, options) is None:
        priced = _find("quantity", header, options) is not None
    worth = (
        ["quantity"] if "prices" in options else ["quantity", "price"] if priced else ["utility"]
    )
    return _require(["sequence", "time", "item", *worth], header, options)


def price_columns(header: list[str], options: Mapping[str, object]) -> dict[str, int]:
    """The table's item column is named as in the log, or else has a usual name."""
    if _find("item", header, options) is None:
        options = {key: value for key, value in options.items() if key != "item"}
    unpriced = "price" not in options and _find("price", header, options) is None
    if unpriced and (utility := _find("utility", header, {})) is not None:
        options = {**options, "price": header[utility]}
    return _require(["item", "price"], header, options)
