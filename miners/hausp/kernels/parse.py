"""Turns the tokens of an SPMF file into entries."""

from hausp.kernels.compiler import inline, kernel
from hausp.kernels.layout import (
    CHECKSUM,
    END_ITEMSET,
    END_SEQUENCE,
    INT64_MAX,
    ITEM,
    MALFORMED,
    NAME,
    OVERFLOW,
    UNTERMINATED,
    WRONG_CHECKSUM,
    Array,
    Parsed,
)
from hausp.kernels.tokens import CR, LF, SPACE, is_line_end, read_token, shifted


@inline
def note(out: Parsed, kind: int, start: int, stop: int, entry: int) -> None:
    state = out.state[0]
    it = out.notes[state.notes]
    it.kind, it.start, it.stop, it.entry, it.line = kind, start, stop, entry, state.line
    state.notes += 1


@inline
def end_sequence(out: Parsed, count: int) -> bool:
    """Close the open sequence, if it has any entry."""
    state = out.state[0]
    if count == out.starts[state.sequences]:
        return False
    out.lines[state.sequences] = state.line
    state.sequences += 1
    out.starts[state.sequences] = count
    return True


@kernel
def rescale(entries: Array, count: int, places: int) -> None:
    factor = shifted(1, places)
    for k in range(count):
        entries[k].utility *= factor


@kernel
def parse_spmf(text: Array, out: Parsed) -> int:
    """Append whole lines of `text` to `out`. An error ends the parse and is the last note."""
    state, entries = out.state[0], out.entries
    count, itemset, total, scale = state.entries, state.itemsets, state.total, state.decimals
    at, line_begins, previous, largest, checked = 0, True, -1, state.largest_item, total
    while at < len(text):
        byte = text[at]
        if byte <= SPACE:
            at += 1
            if is_line_end(byte) and not (byte == CR and at < len(text) and text[at] == LF):
                if end_sequence(out, count):
                    note(out, UNTERMINATED, at, at, count)
                state.line += 1
                line_begins, previous, checked = True, -1, total
            continue
        kind, after, item, utility, decimals = read_token(text, at, line_begins)
        line_begins = False
        if kind == ITEM or kind == NAME:
            if decimals > scale:
                total, checked = (
                    shifted(total, decimals - scale),
                    shifted(checked, decimals - scale),
                )
                rescale(entries, count, decimals - scale)
                scale = decimals
            elif decimals < scale:
                utility = shifted(utility, scale - decimals)
            if total < 0 or utility < 0 or utility > INT64_MAX - total:
                note(out, OVERFLOW, at, after, count)
                break
            if kind == NAME:
                note(out, NAME, at, item, count)
                item = 0
            itemset += previous < 0
            state.unsorted |= item <= previous
            entry = entries[count]
            entry.item, entry.itemset, entry.utility = item, itemset, utility
            count, total, previous, largest = count + 1, total + utility, item, max(largest, item)
        elif kind == END_ITEMSET:
            previous = -1
        elif kind == END_SEQUENCE or kind == CHECKSUM:
            end_sequence(out, count)
            previous = -1
            if kind == CHECKSUM:
                if decimals > scale or shifted(utility, scale - decimals) != total - checked:
                    note(out, WRONG_CHECKSUM, at, after, count)
                checked = total
        else:
            note(out, kind, at, after, count)
            if kind >= MALFORMED:
                break
        at = after + (text[after] == SPACE)
    state.entries, state.itemsets, state.total, state.decimals = count, itemset, total, scale
    state.largest_item = largest
    return 0


@kernel
def renumber_items(entries: Array, numbers: Array) -> int:
    """Number the items densely, in order, and leave their old numbers at the front of `numbers`.

    `numbers` starts as zeros, with a cell for every old number. Returns how many items there are.
    """
    for k in range(len(entries)):
        numbers[entries[k].item] = 1
    count = 0
    for old in range(len(numbers)):
        if numbers[old]:
            count += 1
            numbers[old] = count
    for k in range(len(entries)):
        entries[k].item = numbers[entries[k].item] - 1
    for old in range(len(numbers)):
        if numbers[old]:
            numbers[numbers[old] - 1] = old
    return count
