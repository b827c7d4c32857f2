"""Writes the table of the claims' rules in docs/verdicts.md. `make schema` runs it."""

from __future__ import annotations

import re

from hausp_bench import PROJECT
from hausp_bench.paper.claims import CLAIMS, THEOREMS
from hausp_bench.tables.formats import Table, as_markdown

PAGE = PROJECT / "docs/verdicts.md"
_TABLE = re.compile(r"(?m)^\| No\. \|.*\n(\|.*\n)+")


def with_rules(page: str) -> str:
    statements = sorted([*(claim.statement for claim in CLAIMS.values()), THEOREMS])
    rows = [[str(each.number), each.text, each.figure, each.rule] for each in statements]
    table = Table("", ["No.", "Claim", "Figure", "Rule"], rows, words=4)
    return _TABLE.sub(lambda _: as_markdown(table) + "\n", page)


if __name__ == "__main__":
    PAGE.write_text(with_rules(PAGE.read_text("utf-8")), "utf-8")
