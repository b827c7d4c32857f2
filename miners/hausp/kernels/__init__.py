"""The compiled code of the miners.

`layout` and `paper.rules` are ordinary Python. The other modules need numba, and are imported only
when their machine code is not in the cache. Kernels never allocate: their backend in `search/`
hands them their arrays, and they return when they need more room.
"""
