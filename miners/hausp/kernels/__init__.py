"""The compiled code.

`rules`, `layout` and `loader` are ordinary Python. The other modules need numba, and are imported
only when their machine code is not in the cache. Kernels never allocate: Python hands them their
arrays, and they return when they need more room.
"""
