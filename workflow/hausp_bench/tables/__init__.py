"""`runs.csv`, and the tables that derive from it."""
