"""The kernels of `surplus`."""
