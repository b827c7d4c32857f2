"""A small exact miner with two pruning rules that can be turned off, and counters of its work.

Usage: miner.py INPUT XI OUTPUT DROP_ITEMS BY_LENGTH, where the last two are `on` or `off`.
"""

import re
import sys
import time
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

#: (itemset, item, utility), in order.
Sequence = list[tuple[int, int, int]]
#: For each sequence that holds a pattern: where its instances end, with the best utility there.
Ends = dict[int, dict[int, int]]


def read(path: Path) -> list[Sequence]:
    return [
        sorted(
            (itemset, int(item), int(utility))
            for itemset, text in enumerate(line.split(" -1"))
            for item, utility in re.findall(r"(\d+)\[(\d+)\]", text)
        )
        for line in path.read_text("utf-8").splitlines()
    ]


def worth(entries: Sequence) -> int:
    return sum(utility for _, _, utility in entries)


def without_poor_items(sequences: list[Sequence], least: Fraction) -> list[Sequence]:
    """No pattern is worth more than all the sequences that hold any one of its items."""
    bound: Counter[int] = Counter()
    for entries in sequences:
        bound.update(dict.fromkeys((item for _, item, _ in entries), worth(entries)))
    return [[entry for entry in entries if bound[entry[1]] >= least] for entries in sequences]


def mine(sequences: list[Sequence], least: Fraction, by_length: bool) -> list[str]:
    """The patterns as lines of SPMF's output. It prints its counters."""
    lines: list[str] = []
    counters = {"candidates": 0, "scans": 0}

    def grow(pattern: str, ends: Ends, length: int) -> None:
        children: dict[str, Ends] = defaultdict(lambda: defaultdict(dict))
        for number, instances in ends.items():
            entries = sequences[number]
            counters["scans"] += len(instances)
            for end, before in instances.items():
                for place, (itemset, item, utility) in enumerate(entries[end + 1 :], end + 1):
                    gap = "" if end < 0 else " " if itemset == entries[end][0] else " -1 "
                    best = children[f"{pattern}{gap}{item}"][number]
                    best[place] = max(best.get(place, 0), before + utility)
        counters["candidates"] += len(children)
        for child, own in children.items():
            if (utility := sum(max(each.values()) for each in own.values())) >= least * length:
                lines.append(f"{child} -1 #UTIL: {utility}\n")
            # No longer pattern has more than this utility, and each is divided by more items.
            reach = sum(
                max(so_far + worth(sequences[number][end + 1 :]) for end, so_far in each.items())
                for number, each in own.items()
            )
            if reach >= least * (length + 1 if by_length else 1):
                grow(child, own, length + 1)

    grow("", {number: {-1: 0} for number in range(len(sequences))}, 1)
    for name, count in counters.items():
        print(f"{name}: {count}")
    return lines


def main(source: str, xi: str, output: str, drop_items: str, by_length: str) -> None:
    start, sequences = time.perf_counter(), read(Path(source))
    least = Fraction(xi) * sum(map(worth, sequences))
    if drop_items == "on":
        sequences = without_poor_items(sequences, least)
    Path(output).write_text("".join(mine(sequences, least, by_length == "on")), "utf-8")
    print(f"seconds: {time.perf_counter() - start:.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
