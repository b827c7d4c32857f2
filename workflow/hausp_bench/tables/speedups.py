"""Until its importers have moved."""

from hausp_bench.tables.comparisons import fastest as standing

__all__ = ["standing"]
