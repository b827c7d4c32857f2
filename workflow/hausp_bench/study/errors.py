"""Until its importers have moved."""

from hausp_bench.study.fields import one_line

__all__ = ["one_line"]
