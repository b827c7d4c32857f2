"""Generates sequences and utilities."""
