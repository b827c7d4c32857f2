from hausp_bench.gate.compare import show

__all__ = ["show"]
