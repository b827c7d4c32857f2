"""A folder to put on a command's PYTHONPATH, for its `sitecustomize`."""
