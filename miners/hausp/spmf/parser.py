"""Turns the tokens of an SPMF file into entries."""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.layout import INT64_MAX, Array
from hausp.spmf.pieces import (
    CHECKSUM,
    END_ITEMSET,
    END_SEQUENCE,
    ITEM,
    MALFORMED,
    NAME,
    OVERFLOW,
    TIME_TAG,
    UNTERMINATED,
    WRONG_CHECKSUM,
    Piece,
)
from hausp.spmf.tokens import (
    CR,
    LF,
    SPACE,
    is_digit,
    is_line_end,
    read_bare,
    read_token,
    read_usual_item,
    shifted,
)


@inline
def note(out: Piece, kind: int, start: int, stop: int, entry: int) -> None:
    state = out.state[0]
    it = out.notes[state.notes]
    it.kind, it.start, it.stop, it.entry, it.line = kind, start, stop, entry, state.line
    state.notes += 1


@inline
def end_sequence(out: Piece, count: int) -> bool:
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


@inline
def add_entry(out: Piece, count: int, item: int, utility: int, opened: int) -> None:
    """An itemset's number is 1 + the position of its first entry, which is `opened`."""
    entry = out.entries[count]
    entry.item, entry.itemset, entry.utility = item, opened + 1, utility


@kernel
def parse_usual(out: Piece, at: int, opened: int, previous: int) -> tuple[int, int, int]:
    """Take a run of plain items and `-1`s, as nearly all of a clean file is.

    Returns the arguments as they stand after it. No branch depends on where itemsets end.
    """
    state, text = out.state[0], out.text
    count, total, largest, unsorted = state.entries, state.total, state.largest_item, False
    while True:
        after, item, utility, closes = read_usual_item(text, at)
        if not after or total > INT64_MAX - utility:
            break
        add_entry(out, count, item, utility, opened)
        count, total, largest = count + 1, total + utility, max(largest, item)
        unsorted |= item <= previous
        at, opened, previous = after, max(opened, count * closes), item | -closes
    state.entries, state.total, state.largest_item = count, total, largest
    state.unsorted |= unsorted
    return at, opened, previous


@kernel
def parse_spmf(out: Piece) -> int:
    """Parse `out.text`, which is whole lines. An error ends the parse and is the last note."""
    state, text = out.state[0], out.text
    at, line_begins, opened, previous, checked = 0, True, 0, -1, state.total
    while at < len(text):
        byte, count = text[at], state.entries
        if previous < 0:
            opened = count
        if byte <= SPACE:
            at += 1
            if is_line_end(byte) and not (byte == CR and at < len(text) and text[at] == LF):
                if end_sequence(out, count):
                    note(out, UNTERMINATED, at, at, count)
                state.line += 1
                line_begins, previous, checked = True, -1, state.total
            continue
        if is_digit(byte) and not (state.decimals or state.counting):
            at, opened, previous = parse_usual(out, at, opened, previous)
            if state.entries > count:
                line_begins = False
                continue
        ended = count == out.starts[state.sequences] and not line_begins
        kind, after, item, utility, decimals = read_token(text, at, line_begins, ended)
        if kind == MALFORMED:
            kind, after, item, utility, decimals = read_bare(text, at, state.counting != 0)
        if state.counting:
            utility, decimals = 1, 0
        line_begins, finer = False, decimals - state.decimals
        if kind == ITEM or kind == NAME:
            total = shifted(state.total, finer)
            utility = shifted(utility, -finer)
            if total < 0 or utility < 0 or utility > INT64_MAX - total:
                note(out, OVERFLOW, at, after, count)
                break
            if finer > 0:
                rescale(out.entries, count, finer)
                checked, state.decimals = shifted(checked, finer), decimals
            if kind == NAME:
                note(out, NAME, at, item, count)
                item = 0
            add_entry(out, count, item, utility, opened)
            state.unsorted |= item <= previous
            state.entries, state.total, previous = count + 1, total + utility, item
            state.largest_item = max(state.largest_item, item)
        elif kind == END_ITEMSET:
            previous = -1
        elif kind == END_SEQUENCE or kind == CHECKSUM:
            end_sequence(out, count)
            previous = -1
            if kind == CHECKSUM and not state.counting:
                if finer > 0 or shifted(utility, -finer) != state.total - checked:
                    note(out, WRONG_CHECKSUM, at, after, count)
                checked = state.total
        elif kind != TIME_TAG:
            note(out, kind, at, after, count)
            if kind >= MALFORMED:
                break
        at = after + (text[after] == SPACE)
    return 0


@kernel
def append_entries(source: Array, factor: int, entries: Array, count: int) -> int:
    """Copy `source` to `entries[count:]`, scaled by `factor`. Returns the largest utility."""
    largest = 0
    for k in range(len(source)):
        old, new = source[k], entries[count + k]
        new.item, new.itemset, new.utility = old.item, old.itemset + count, old.utility * factor
        largest = max(largest, old.utility)
    return largest * factor


@kernel
def mark_items(entries: Array, numbers: Array) -> int:
    """Set `numbers[item]` to 1. Threads can share `numbers`, as a cell that is set is only read."""
    for k in range(len(entries)):
        if not numbers[entries[k].item]:
            numbers[entries[k].item] = 1
    return 0


@kernel
def renumber_items(entries: Array, numbers: Array) -> int:
    for k in range(len(entries)):
        entries[k].item = numbers[entries[k].item]
    return 0
