"""Draws the figures from `runs.csv`."""
