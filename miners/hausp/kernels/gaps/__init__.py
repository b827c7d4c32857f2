"""The search with a greatest gap, for average and for total utility."""
