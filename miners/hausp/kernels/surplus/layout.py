"""The records and bundles of arrays that `surplus` shares with its backend."""

from typing import NamedTuple

from hausp.kernels.layout import Array, record_type

#: An `INSTANCE_END` with the instance's `reach` by the prices of the pattern's parent.
WEIGHED_END = record_type(after="u4", stop="u4", itemset="u4", key="u4", utility="i8", reach="f8")

#: An item's sums at a node of `surplus`: T_i, M_i, and over the sequences that have it, the
#: node's utility and reach. `total` is -0.0 until the item is met, as any sum loses that sign.
TALLY = record_type(total="f8", best="f8", base="f8", reach="f8")

#: An item's sums over some sequences at the root of `surplus`: M_i and its number of entries;
ROOT_TALLY = record_type(stamp="u4", support="u4", local="i8", best="i8", count="i8")
#: then its removal sum, and the worth of what follows its first entry in each.
ROOT_REACH = record_type(stamp="i8", reach="f8", onward="f8")

#: An entry that is still of use at a node, and the last instance end before it (from the first).
PLACE = record_type(position="u4", end="u4")

#: How many places are written at once.
RUN = 16

#: The entries from one instance end to the next. `base` and `reach` are the best of that end and
#: those before it in its sequence; with two ones they are the factors of a `TALLY`. `earlier` is
#: the best utility of just the ends before it, or -1.
STRETCH = record_type(one="f8", also_one="f8", base="f8", reach="f8", earlier="i8")

#: An item's entries in one sequence, after the node: their two largest utilities, and their price.
#: `instance` is the best instance so far that one of them ends. `lead` is the sequence's share of
#: the item's removal sum, less the worth of the whole sequence; `passed` is that up to the last.
GROUP = record_type(
    item="u4",
    stop="u4",
    largest="i8",
    second="i8",
    instance="i8",
    price="f8",
    lead="f8",
    passed="f8",
)

#: An item's sums over its groups, and the latest group with its second largest utility so far.
RANKS = record_type(largest="i8", second="i8", reach="f8", group="u4", local="i8")

#: What prices by rank have found out about a place.
NOTE = record_type(group="u4", is_needed="u4", worth="f8")


class SurplusWork(NamedTuple):
    #: Per item: `TALLY`, the lesser of 1 and m/M_i, and whether a pattern below can use it.
    tallies: Array
    price: Array
    alive: Array
    keys: Array
    #: The items met at this node.
    met: Array
    #: One number: how many entries have been tallied, which is the measure of work.
    tallied: Array
    stretches: Array
    places: Array
    #: The instance ends of all children, from the last to the first.
    log: Array
    #: For prices by rank: a `RANKS` per item, the node's groups, and a `NOTE` per place.
    ranks: Array
    groups: Array
    notes: Array
    #: They are used where a sequence has this many places on average.
    long_sequence: int
    #: For total utility: a reach per place, and a sum per item.
    reaches: Array
    removal_sums: Array
    #: Its removal test is repeated when the last one left less than this share of the places.
    repeat_below: float


class RootItems(NamedTuple):
    """What one thread needs to know of each item to project the root of `surplus`."""

    alive: Array
    price: Array
    #: Where its next instance end goes, or -1 if it is not extended.
    slots: Array
    #: -1, but for its largest utility so far while a sequence is read.
    peaks: Array
