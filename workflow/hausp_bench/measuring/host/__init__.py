"""A small process that starts each run and supervises it.

It imports a Python miner once, and forks for every run. It holds nothing else, neither numpy nor
the rest of the harness, so it does not weigh on what it measures. It may run any released revision
of the library, so it uses only what all of them have: `hausp.cli.main` and `hausp.meter`.
"""
