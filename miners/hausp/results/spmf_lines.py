"""Writes found patterns as SPMF lines."""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.keys import is_s_extension, item_of
from hausp.kernels.layout import HEADER, LENGTH, SUPPORT, UTILITY, Array, Labels

ZERO, POINT, SPACE, NEWLINE = b"0. \n"
SEPARATOR, UTIL, AUTIL, SUP = (tuple(s) for s in (b"-1 ", b"-1 #UTIL: ", b" #AUTIL: ", b" #SUP: "))


@inline
def put(out: Array, at: int, word: tuple[int, ...]) -> int:
    for byte in word:
        out[at] = byte
        at += 1
    return at


@kernel
def put_number(out: Array, at: int, value: int, width: int) -> int:
    """`value`, with leading zeros up to `width` digits."""
    digits, rest = 1, value // 10
    while rest:
        digits, rest = digits + 1, rest // 10
    digits = max(digits, width)
    for k in range(digits - 1, -1, -1):
        out[at + k] = ZERO + value % 10
        value //= 10
    return at + digits


@kernel
def put_decimal(out: Array, at: int, value: int, decimals: int) -> int:
    """value / 10 ** decimals, always with a point."""
    stop = put_number(out, at, value, decimals + 1)
    for k in range(stop, stop - decimals, -1):
        out[k] = out[k - 1]
    out[stop - decimals] = POINT
    return stop + 1


@inline
def put_item(out: Array, at: int, item: int, labels: Labels) -> int:
    if len(labels.numbers):
        at = put_number(out, at, labels.numbers[item], 1)
    else:
        for k in range(labels.offsets[item], labels.offsets[item + 1]):
            out[at] = labels.text[k]
            at += 1
    out[at] = SPACE
    return at + 1


@inline
def shared_steps(found: Array, word: int, other: int) -> int:
    """How many keys two patterns have in common at the start."""
    steps, most = 0, min(found[word + LENGTH], found[other + LENGTH])
    while steps < most and found[word + HEADER + steps] == found[other + HEADER + steps]:
        steps += 1
    return steps


@kernel
def spell_patterns(found: Array, labels: Labels, decimals: int, widths: Array, out: Array) -> int:
    """Returns the bytes written. The average has three more decimals, rounded half up.

    A line mostly starts as the one before it does, so that part is copied. `widths[n]` is how many
    bytes the first n keys took there.
    """
    at = word = before = line = widths[0] = 0
    while word < len(found):
        length, utility = found[word + LENGTH], found[word + UTILITY]
        shared = shared_steps(found, word, before) if word else 0
        for k in range(widths[shared]):
            out[at + k] = out[line + k]
        before, line, at = word, at, at + widths[shared]
        for step in range(shared, length):
            key = found[word + HEADER + step]
            if step and is_s_extension(key):
                at = put(out, at, SEPARATOR)
            at = put_item(out, at, item_of(key), labels)
            widths[step + 1] = at - line
        at = put_decimal(out, put(out, at, UTIL), utility, decimals) - (decimals == 0)
        thousandths = (utility % length * 2000 + length) // (2 * length)
        at = put_decimal(
            out, put(out, at, AUTIL), utility // length + thousandths // 1000, decimals
        )
        at = put_number(out, at, thousandths % 1000, 3)
        at = put_number(out, put(out, at, SUP), found[word + SUPPORT], 1)
        out[at] = NEWLINE
        at += 1
        word += HEADER + length
    return at
