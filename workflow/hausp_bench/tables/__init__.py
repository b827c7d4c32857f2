"""Tables, as CSV, LaTeX and text."""
