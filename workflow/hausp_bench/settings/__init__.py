"""Reads `config.yaml` and a preset into checked settings."""
