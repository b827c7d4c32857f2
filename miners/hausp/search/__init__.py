"""Drives the kernels: memory, threads, order and limits."""
