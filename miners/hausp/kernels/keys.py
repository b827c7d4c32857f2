"""A key is one step of a pattern: an item, and whether it opens a new itemset.

An I-extension adds the item to the last itemset, and an S-extension adds it as a new one. Patterns
are found in the order of their keys.
"""

from hausp.jit.compiler import inline


@inline
def i_extension(item: int) -> int:
    return 2 * item


@inline
def s_extension(item: int) -> int:
    return 2 * item + 1


@inline
def extensions(item: int) -> range:
    return range(i_extension(item), s_extension(item) + 1)


@inline
def item_of(key: int) -> int:
    return key >> 1


@inline
def is_s_extension(key: int) -> bool:
    return key & 1 == 1
