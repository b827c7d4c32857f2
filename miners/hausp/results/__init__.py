"""Found patterns as objects, text and plots."""
