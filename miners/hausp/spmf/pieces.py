"""What the SPMF parser makes of one block of lines. It needs to know nothing of the others."""

from typing import NamedTuple

from hausp.kernels.layout import Array, record_type

#: What a piece holds. Its utilities are scaled by 10 ** `decimals`.
#: While `counting`, each item is worth 1 and needs no brackets.
PARSE_STATE = record_type(
    entries="i8",
    sequences="i8",
    line="i8",
    total="i8",
    decimals="i8",
    largest_item="i8",
    unsorted="i8",
    notes="i8",
    counting="i8",
)

#: Something in the text for Python to look at: bytes `start` to `stop`, met at `entry`.
#: Only a TIME_TAG has a `time`.
NOTE = record_type(kind="u4", start="u4", stop="u4", entry="u4", line="i8", time="i8")

#: Kinds of token. Those from TIME_TAG on become notes, and those from MALFORMED on end the parse.
(
    ITEM,
    END_ITEMSET,
    END_SEQUENCE,
    CHECKSUM,
    TIME_TAG,
    NAME,
    COMMENT,
    TRAILER,
    WRONG_CHECKSUM,
    UNTERMINATED,
    MALFORMED,
    OVERFLOW,
) = range(12)

#: Item numbers from here on are handled as names.
FIRST_NAME = 10**9


class Piece(NamedTuple):
    """Entries, sequences and lines are counted from 0 at the start of the block."""

    text: Array
    entries: Array
    starts: Array
    #: The line of each sequence.
    lines: Array
    notes: Array
    state: Array
