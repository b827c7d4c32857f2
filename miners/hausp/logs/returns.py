"""Takes returns off the purchases that they undo."""

from __future__ import annotations

import numpy as np

from hausp.kernels.layout import Array


def net(accounts: Array, times: Array, units: Array) -> Array:
    """What is left of each row's `units`, where a negative number is a return.

    A return is taken off the latest purchases in its account (one item in one sequence) that are
    not after it. What they do not cover stays with the return.
    """
    rows = np.flatnonzero(np.isin(accounts, accounts[units < 0]))
    rows = rows[np.lexsort((units[rows] < 0, times[rows], accounts[rows]))]
    left, owners = units[rows].tolist(), accounts[rows].tolist()
    bought: list[int] = []
    for k, owner in enumerate(owners):
        if bought and owners[bought[-1]] != owner:
            bought.clear()
        if left[k] > 0:
            bought.append(k)
        while left[k] < 0 and bought:
            taken = min(-left[k], left[bought[-1]])
            left[k] += taken
            left[bought[-1]] -= taken
            if not left[bought[-1]]:
                bought.pop()
    units = units.copy()
    units[rows] = left
    return units
