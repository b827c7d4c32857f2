from hausp_bench.gate.command import Tolerances

__all__ = ["Tolerances"]
