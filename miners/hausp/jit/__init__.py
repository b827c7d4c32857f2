"""Compiles kernels with numba, and runs their cached machine code without it."""
