"""The arrays that the search with a gap works in."""

from typing import NamedTuple

from hausp.kernels.layout import Array, record_type

#: An entry that a pattern below a node can use. `stop` tells sequences apart. `joins` and `follows`
#: are the utilities of the node's best instances whose itemset it can join, and that it can follow
#: in a new itemset; -1 for none. `peak` is its item's largest utility in the sequence, which is
#: counted at the place that `is_first` of that item.
PLACE = record_type(
    position="u4", stop="u4", joins="i8", follows="i8", peak="i8", worth="f8", is_first="u1"
)

#: An item's sums at a node: M_i is `best`, and `reach` is its removal sum. `stamp` is the `stop` of
#: the sequence in which it was last seen, and `local` is its largest utility there.
ITEM = record_type(stamp="i8", local="i8", best="i8", support="i8", reach="f8")


class GapWork(NamedTuple):
    #: The database's entries, which only the root reads.
    entries: Array
    items: Array
    keys: Array
    alive: Array
    #: The items met at this node.
    met: Array
    #: One number: how many entries have been listed, which is the measure of work.
    tallied: Array
    places: Array
    #: A queue of the instance ends within the gap, each of less utility than the one before.
    window: Array
    #: The instance ends of all children, from the last to the first.
    log: Array
