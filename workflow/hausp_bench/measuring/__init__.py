"""Takes one measurement. Nothing here imports numpy: it starts once for each."""
