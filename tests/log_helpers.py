"""What the tests of event logs share."""

import warnings
from pathlib import Path

import hausp

FIELD = Path(__file__).parent / "field"
HEADER = "customer,time,item,utility\n"
NUMBERED = {"no_header": True, "sequence": 1, "time": 2, "item": 3, "price": 4, "quantity": 5}


def read(source, **options):
    """The database, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        database = hausp.read(source, **options)
    return database, "\n".join(str(warning.message) for warning in caught)


def order(database):
    return " > ".join(" ".join(map(str, itemset)) for itemset in next(iter(database)))
