from hausp_bench.stats.samples import FEWEST_SIZES, exponent

__all__ = ["FEWEST_SIZES", "exponent"]
