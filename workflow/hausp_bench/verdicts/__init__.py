"""Holds the paper's claims and formulas against what was measured."""
