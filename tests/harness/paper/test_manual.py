"""The manual's table of the claims' rules."""

from hausp_bench.paper.manual import PAGE, with_rules


def test_the_table_is_the_codes():
    page = PAGE.read_text("utf-8")
    assert with_rules(page) == page, "run `make schema`"
    stale = page.replace("| TRSAU is faster than RSAU |", "| TRSAU is slower |")
    assert stale != page and with_rules(stale) == page
