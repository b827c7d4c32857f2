"""Handing a study to a reviewer: `hausp-bench pack` and `reproduce`."""
