"""Kernels that turn SPMF text into entries. The text ends in a line end, so no scan passes it."""

from hausp.jit.compiler import inline, kernel
from hausp.jit.intrinsics import SPAN, places_of, trailing_zeros, word_at
from hausp.kernels.layout import INT64_MAX, MAX_DECIMALS, Array
from hausp.spmf.pieces import (
    CHECKSUM,
    COMMENT,
    END_ITEMSET,
    END_SEQUENCE,
    FIRST_NAME,
    ITEM,
    MALFORMED,
    NAME,
    OVERFLOW,
    TIME_TAG,
    TRAILER,
    UNTERMINATED,
    WRONG_CHECKSUM,
    Piece,
)

LF, CR, SPACE, HASH, PERCENT, PLUS, MINUS, POINT, SLASH = b"\n\r #%+-./"
ZERO, ONE, TWO, NINE, COLON, AT, OPEN, CLOSE, LETTER_E = b"0129:@[]e"
LESS, GREATER, LETTER_A, LETTER_Z = b"<>az"
LOWER_CASE = 0x20
SUTILITY = tuple(b"sutility")
USUAL_CHECKSUM = int.from_bytes(b"SUtility", "little")
USUAL_ENDING = int.from_bytes(b"] -1 ", "little")
EACH_BYTE = 0x0101010101010101
TOP_BITS = 0x80 * EACH_BYTE - 2**64

#: Kind, the position after it, item number (or where a NAME ends, or a time), digits, decimals.
Token = tuple[int, int, int, int, int]


@inline
def is_digit(byte: int) -> bool:
    return ZERO <= byte <= NINE


@inline
def is_letter(byte: int) -> bool:
    return LETTER_A <= byte | LOWER_CASE <= LETTER_Z


@inline
def is_line_end(byte: int) -> bool:
    return byte == LF or byte == CR


@inline
def skip_blanks(text: Array, at: int) -> int:
    while text[at] <= SPACE and not is_line_end(text[at]):
        at += 1
    return at


@inline
def read_digits(text: Array, at: int) -> tuple[int, int]:
    """The position after a run of digits, and their value (wrapped, if there are over 18)."""
    value = 0
    while is_digit(text[at]):
        value = value * 10 + (text[at] - ZERO)
        at += 1
    return at, value


@inline
def shifted(value: int, places: int) -> int:
    """value * 10 ** places, or -1 if that or `value` is past 64 bits."""
    for _ in range(places if value > 0 else 0):
        if value > INT64_MAX // 10:
            return -1
        value *= 10
    return value


@kernel
def read_number(text: Array, start: int) -> tuple[int, int, int]:
    """A decimal such as 12, 0.50 or 1e3, as (position after it, digits, decimals).

    The position is `start` if there is no number, and the digits are -1 if they do not fit.
    """
    at = start + (text[start] == PLUS)
    digits, zeros, decimals, seen, point = 0, 0, 0, False, False
    while is_digit(text[at]) or (text[at] == POINT and not point):
        if text[at] == POINT:
            point = True
        else:
            seen = True
            decimals += point
            zeros += 1
            if text[at] != ZERO:
                digits, digit = shifted(digits, zeros), text[at] - ZERO
                digits, zeros = digits + digit if 0 <= digits <= INT64_MAX - digit else -1, 0
        at += 1
    if not seen:
        return start, 0, 0
    if text[at] | LOWER_CASE == LETTER_E:
        sign = text[at + 1]
        first = at + 1 + (sign == PLUS or sign == MINUS)
        after, exponent = read_digits(text, first)
        if first < after <= first + 4:
            decimals, at = decimals + exponent if sign == MINUS else decimals - exponent, after
    decimals = decimals - zeros if digits else 0
    if decimals > MAX_DECIMALS:
        return at, -1, 0
    return at, shifted(digits, -decimals), max(decimals, 0)


@inline
def ends_with_utility(text: Array, start: int, stop: int, letters: int) -> bool:
    """Whether a word ends with the last `letters` letters of "sutility", in any case."""
    if stop - start < letters:
        return False
    for k in range(1, letters + 1):
        if text[stop - k] | LOWER_CASE != SUTILITY[len(SUTILITY) - k]:
            return False
    return True


@kernel
def read_item(text: Array, start: int, stop: int, bracket: int) -> Token:
    """`name[utility]`, with blanks allowed around the brackets."""
    first = skip_blanks(text, bracket + 1)
    after, digits, decimals = read_number(text, first)
    close = skip_blanks(text, after)
    if start == stop or after == first or text[close] != CLOSE or text[close + 1] > SPACE:
        return MALFORMED, start, 0, 0, 0
    if digits < 0:
        return OVERFLOW, start, 0, 0, 0
    digits_end, item = read_digits(text, start)
    if digits_end == stop and stop - start <= 18 and item < FIRST_NAME:
        return ITEM, close + 1, item, digits, decimals
    return NAME, close + 1, stop, digits, decimals


@kernel
def read_trailer(text: Array, start: int, colon: int, ended: bool) -> Token:
    """`SUtility:12`, another `...Utility:` value, or once the sequence has `ended`, any `Word:`."""
    first = skip_blanks(text, colon + 1)
    sign = text[first] == MINUS
    after, digits, decimals = read_number(text, first + sign)
    stop = colon
    while stop > start and text[stop - 1] <= SPACE:
        stop -= 1
    named = (ended and is_letter(text[start])) or ends_with_utility(text, start, stop, 7)
    if after == first + sign or text[after] > SPACE or not named:
        return MALFORMED, start, 0, 0, 0
    if stop - start == len(SUTILITY) and ends_with_utility(text, start, stop, len(SUTILITY)):
        return CHECKSUM, after, 0, -1 if sign else digits, decimals
    return TRAILER, after, 0, 0, 0


@kernel
def read_unusual(text: Array, start: int, line_begins: bool, ended: bool) -> Token:
    """Any token that `read_token` does not know at a glance."""
    stop, colon, byte = start, -1, text[start]
    while text[stop] > SPACE and text[stop] != OPEN:
        if text[stop] == COLON:
            colon = stop
        stop += 1
    following = skip_blanks(text, stop)
    marked = byte == HASH or byte == PERCENT or (byte == SLASH and text[start + 1] == SLASH)
    if (line_begins and (marked or byte == AT)) or (marked and text[stop] != OPEN):
        while not is_line_end(text[stop]):
            stop += 1
        return COMMENT, stop, 0, 0, 0
    if text[following] == OPEN:
        return read_item(text, start, stop, following)
    if colon >= 0 or text[following] == COLON:
        return read_trailer(text, start, colon if colon >= 0 else following, ended)
    return MALFORMED, start, 0, 0, 0


@kernel
def read_bare(text: Array, start: int, counting: bool) -> Token:
    """A time tag such as `<3>`, or while `counting`, an item without a utility."""
    stop = start
    while text[stop] > SPACE and text[stop] != OPEN:
        stop += 1
    digits_end, item = read_digits(text, start + (text[start] == LESS))
    if text[start] == LESS and text[digits_end] == GREATER and start + 2 < digits_end + 1 == stop:
        return TIME_TAG, stop, item if stop - start <= 21 else -1, 0, 0
    if not counting or text[skip_blanks(text, stop)] == OPEN:
        return MALFORMED, start, 0, 0, 0
    if is_digit(text[start]) and digits_end == stop and stop - start <= 18 and item < FIRST_NAME:
        return ITEM, stop, item, 1, 0
    return NAME, stop, stop, 1, 0


@inline
def read_short(text: Array, at: int) -> tuple[int, int]:
    """`read_digits` for up to eight digits, all at once: a loop's end would be mispredicted."""
    word = word_at(text, at) ^ EACH_BYTE * ZERO
    # Adding 0x76 sets the top bit of a byte that is over 9.
    count = trailing_zeros(((word + EACH_BYTE * 0x76) | word) & TOP_BITS) >> 3
    word <<= (64 - 8 * count) & 63
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF
    return at + count, (word * 10000 + (word >> 32)) & 0xFFFFFFFF


@inline
def read_usual_item(text: Array, at: int) -> tuple[int, int, int, int]:
    """`12[34] ` or `12[34] -1 `, as (position after it, item, utility, 1 if it has the `-1`).

    The position is 0 for all else. It is guessed first and checked later, so that the processor
    can start on the next item while it still reads this one's digits.
    """
    if at + SPAN >= len(text):
        return 0, 0, 0, 0
    width = trailing_zeros(places_of(text, at, CLOSE) | 1 << SPAN - 1)
    closes = places_of(text, at, MINUS) >> 2 >> width & 1
    bracket, item = read_short(text, at)
    close, utility = read_short(text, bracket + 1)
    has_digits = at < bracket and bracket + 1 < close
    misfit = (word_at(text, close) ^ USUAL_ENDING) << 48 - 24 * closes
    if has_digits and text[bracket] == OPEN and not misfit:
        return at + width + 2 + 3 * closes, item, utility, closes
    return 0, 0, 0, 0


@inline
def read_token(text: Array, at: int, line_begins: bool, ended: bool) -> Token:
    """The token at `at`. Those that end a clean file's lines are tried first."""
    if text[at] == MINUS and ONE <= text[at + 1] <= TWO and text[at + 2] <= SPACE:
        return END_ITEMSET if text[at + 1] == ONE else END_SEQUENCE, at + 2, 0, 0, 0
    if at + SPAN < len(text) and word_at(text, at) == USUAL_CHECKSUM:
        after, utility = read_short(text, at + 9)
        if text[at + 8] == COLON and after > at + 9 and text[after] <= SPACE:
            return CHECKSUM, after, 0, utility, 0
    return read_unusual(text, at, line_begins, ended)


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
        else:
            out.notes[state.notes].time = item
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
