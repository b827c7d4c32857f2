"""Until its importers have moved."""

from hausp_bench.data.sources import Stamp, request_datasets

__all__ = ["Stamp", "request_datasets"]
