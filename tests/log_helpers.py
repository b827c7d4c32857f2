"""What the tests of event logs share."""

import warnings
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import hausp
from hausp.database import arrays

FIELD = Path(__file__).parent / "field"
HEADER = "customer,time,item,utility\n"
DATED = "customer,date,item,utility\n"
NUMBERED = {"no_header": True, "sequence": 1, "time": 2, "item": 3, "price": 4, "quantity": 5}


def read(source, **options):
    """The database, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        database = hausp.read(source, **options)
    return database, "\n".join(str(warning.message) for warning in caught)


def order(database):
    return " > ".join(" ".join(map(str, itemset)) for itemset in next(iter(database)))


def gaps(database):
    """For each sequence, the times between its itemsets, in seconds or as plain numbers."""
    held = arrays(database)
    assert held.times, held.why_untimed
    values, per_unit, _ = held.times
    sequences = (held.entries["itemset"][start:stop] for start, stop in pairwise(held.starts))
    return [
        [Fraction(int(values[b] - values[a]), per_unit) for a, b in pairwise(sorted(set(itemsets)))]
        for itemsets in sequences
    ]
