"""A brute-force miner straight from the definitions, and small databases to run it on."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, groupby, pairwise

from hypothesis import strategies as st


def all_patterns(database, may_follow=lambda sequence, first, second: True):
    """{pattern: (utility, support)}, by trying every subset of every sequence's entries.

    `may_follow` is given the index of a sequence, and of two neighbouring itemsets of an instance.
    """
    utility, support = Counter(), Counter()
    for index, sequence in enumerate(database):
        entries = [
            (n, i, u) for n, itemset in enumerate(sequence) for i, u in sorted(itemset.items())
        ]
        best = {}
        for length in range(1, len(entries) + 1):
            for chosen in combinations(entries, length):
                itemsets = dict.fromkeys(n for n, *_ in chosen)
                if not all(may_follow(index, *pair) for pair in pairwise(itemsets)):
                    continue
                groups = groupby(chosen, key=lambda entry: entry[0])
                pattern = tuple(tuple(item for _, item, _ in group) for _, group in groups)
                best[pattern] = max(best.get(pattern, 0), sum(u for *_, u in chosen))
        utility.update(best)
        support.update(best.keys())
    return {pattern: (utility[pattern], support[pattern]) for pattern in support}


def length(pattern):
    return sum(map(len, pattern))


def value(pattern, utility, measure):
    return Fraction(utility, length(pattern) if measure == "average" else 1)


def total(database):
    return sum(u for sequence in database for itemset in sequence for u in itemset.values())


def order(pattern):
    """The documented order of the output: by item, and joining an itemset before opening one."""
    return [(item, place == 0) for itemset in pattern for place, item in enumerate(itemset)]


def brute_force(database, xi, measure="average"):
    m = Fraction(xi) * total(database)
    found = [(p, *us) for p, us in all_patterns(database).items() if value(p, us[0], measure) >= m]
    return sorted(found, key=lambda row: order(row[0]))


def best(rows, k, measure):
    def rank(row):
        return -value(*row[:2], measure), length(row[0]), order(row[0])

    return sorted(rows, key=rank)[:k]


def triples(result):
    return [(found.pattern, found.utility, found.support) for found in result]


def spmf(database):
    def line(sequence):
        sets = (" ".join(f"{i}[{u}]" for i, u in sorted(s.items())) for s in sequence)
        return f"{' -1 '.join(sets)} -1 -2 SUtility:{total([sequence])}\n"

    return "".join(map(line, database))


def _at_most_ten_entries(sequence):
    while sum(map(len, sequence)) > 10:
        sequence = sequence[:-1]
    return sequence


@st.composite
def databases(draw):
    """Few items (so they repeat) from 0 on; utilities with zeros, ties, spikes, 16 or 56 bits."""
    items = st.integers(0, draw(st.integers(0, 5)))
    utilities = draw(
        st.sampled_from(
            [
                st.integers(0, 3),
                st.integers(0, 40),
                st.sampled_from([0, 1, 1, 2, 4, 30]),
                st.integers(2**15 - 2, 2**15) | st.integers(0, 3),
                st.integers(2**56, 2**56 + 3) | st.integers(0, 3),
            ]
        )
    )
    itemsets = st.dictionaries(items, utilities, min_size=1, max_size=draw(st.integers(1, 3)))
    sequences = st.lists(itemsets, min_size=1, max_size=9).map(_at_most_ten_entries)
    return draw(st.lists(sequences, min_size=1, max_size=5))


@st.composite
def problems(draw, measure):
    """A database and a threshold: a round one, or one that a pattern ties or just misses."""
    database = draw(databases())
    values = sorted({value(p, u, measure) for p, (u, _) in all_patterns(database).items()} - {0})
    if not values or draw(st.integers(0, 3)) == 0:
        return database, Fraction(draw(st.integers(1, 60)), 100)
    m = draw(st.sampled_from(values)) + draw(st.sampled_from([0, 0, Fraction(1, 1000)]))
    return database, min(m / total(database), Fraction(1))


def passing(rows, sequences, min_support=1, min_length=1, max_length=math.inf, contains=()):
    if isinstance(min_support, str):
        min_support = Fraction(min_support.removesuffix("%")) * sequences / 100
    return [
        (pattern, utility, support)
        for pattern, utility, support in rows
        if support >= min_support
        and min_length <= length(pattern) <= max_length
        and set(contains) <= {item for itemset in pattern for item in itemset}
    ]


def contains(longer, pattern):
    rest = iter(longer)
    return all(any(set(itemset) <= set(other) for other in rest) for itemset in pattern)


def uncontained(rows, closed=False, maximal=False):
    longest_first = sorted(rows, key=lambda row: -length(row[0]))

    def is_dropped(row):
        rivals = (other for other in longest_first if maximal or other[2] == row[2])
        return any(other != row and contains(other[0], row[0]) for other in rivals)

    return [row for row in rows if not is_dropped(row)] if closed or maximal else rows


def switches():
    return st.fixed_dictionaries({}, optional=dict.fromkeys(["closed", "maximal"], st.booleans()))


def filters(database):
    """Any subset of the filters."""
    items = sorted({item for sequence in database for itemset in sequence for item in itemset})
    choices = {
        "min_support": st.integers(1, 3) | st.sampled_from(["25%", "50%", "67%", "100%"]),
        "min_length": st.integers(1, 4),
        "max_length": st.integers(4, 6),
        "contains": st.lists(st.sampled_from(items), min_size=1, max_size=3),
    }
    return st.fixed_dictionaries({}, optional=choices)
