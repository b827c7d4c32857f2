"""Gets each dataset as a plain SPMF file, and says where it came from."""
