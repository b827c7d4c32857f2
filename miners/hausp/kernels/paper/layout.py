"""The records and bundles of arrays that the paper's engine shares with its backend."""

from typing import NamedTuple

from hausp.kernels.layout import Array, record_type
from hausp.kernels.paper.rules import Rules

#: An item's sums at one node: M_i is `best`, T_i is `total`, and `reach` is its removal sum.
#: `stamp` names the sequence in which it was last seen, and `local` is its best utility there.
ITEM_SUMS = record_type(stamp="i8", local="i8", best="i8", total="i8", reach="f8")

#: A child's sums at one node. `width` decides whether it is a candidate; a candidate then gets its
#: `utility`, and its depth sum `reach`. Its heads end before `slot`, which is 0 for no candidate.
CHILD_SUMS = record_type(stamp="i8", width="f8", utility="i8", reach="f8", support="u4", slot="u4")

#: The first place of a candidate's new item in one sequence (the paper's item-index head table),
#: with the offset of the parent's first instance end there.
HEAD = record_type(position="u4", end="u4")

#: The bits of `EngineWork.first_ends`.
ENDS_I_EXTENSION, ENDS_S_EXTENSION = 1, 2


class Sums(NamedTuple):
    """What the paper's engine adds up at a node."""

    items: Array
    keys: Array
    weight: Array
    #: The items met at this node.
    met: Array
    #: One number, raised for each scan of a sequence, so that stamps never need clearing.
    clock: Array
    #: Room for one float per entry of a sequence.
    remaining: Array


class EngineWork(NamedTuple):
    sums: Sums
    rules: Rules
    entries: Array
    #: The next position of the same item.
    next_same: Array
    alive: Array
    #: The removed items, so that backtracking can restore them.
    trail: Array
    #: Per entry: what it and the entries after it are worth under the miner's bound.
    onward: Array
    #: Per entry: which of its item's two extensions first end here, in their sequence.
    first_ends: Array
    heads: Array
    #: Per sequence: running sums of its utilities, largest first. SimEHAUSM only.
    top: Array
