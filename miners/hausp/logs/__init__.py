"""Event logs, from a table's cells to a database."""
