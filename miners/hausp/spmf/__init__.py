"""The SPMF format: its reader, its parser kernels and its writer."""
