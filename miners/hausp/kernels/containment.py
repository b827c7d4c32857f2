"""Finds the patterns that another pattern contains, by matching each against a trie of them all.

`search/closure.py` builds the trie. A match visits only the prefixes that the pattern contains, and
under which a shorter pattern is still undecided.
"""

from hausp.jit.compiler import inline, kernel
from hausp.kernels.keys import i_extension, is_s_extension, item_of, s_extension
from hausp.kernels.layout import HEADER, LENGTH, Array, Trie


@inline
def find_child(nodes: Array, parent: int, key: int) -> int:
    """The child of `parent` by `key`, or -1."""
    low, high = nodes[parent].first_child, nodes[parent].last_child
    while low < high:
        middle = (low + high) // 2
        if nodes[middle].key == key:
            return int(middle)
        low, high = (middle + 1, high) if nodes[middle].key < key else (low, middle)
    return -1


@inline
def decide(nodes: Array, node: int) -> None:
    """Take the pattern that ends at `node` out of all later matches."""
    nodes[node].is_undecided = False
    while node >= 0:
        nodes[node].undecided -= 1
        node = nodes[node].parent


@inline
def mark_subpatterns(keys: Array, root: int, stamp: int, trie: Trie) -> None:
    """Decide every undecided pattern under `root` that the pattern of these `keys` contains.

    A prefix is first matched at its earliest end, and the next itemset can start after that. So a
    later match of the same prefix only tries to add to the prefix's last itemset.
    """
    nodes, depth, step = trie.nodes, 0, trie.steps[0]
    step.node, step.next, step.in_itemset, step.is_earliest = root, 0, False, True
    while depth >= 0:
        step = trie.steps[depth]
        at = step.next
        step.in_itemset = step.in_itemset and at < len(keys) and not is_s_extension(keys[at])
        if at == len(keys) or not (step.in_itemset or step.is_earliest):
            depth -= 1
            continue
        step.next += 1
        item = item_of(keys[at])
        child = find_child(
            nodes, step.node, i_extension(item) if step.in_itemset else s_extension(item)
        )
        if child < 0 or not nodes[child].undecided:
            continue
        node = nodes[child]
        if node.shortest >= len(keys) or node.shortest - depth > len(keys) - at:
            continue
        if node.is_undecided:
            decide(nodes, child)
        depth += 1
        step = trie.steps[depth]
        step.node, step.next, step.in_itemset = child, at + 1, True
        step.is_earliest, node.stamp = node.stamp != stamp, stamp


@kernel
def keep_uncontained(words: Array, patterns: Array, trie: Trie) -> int:
    """Set `is_kept` of each pattern that no earlier one contains. They come longest first.

    A pattern that is contained need not be matched: what it contains, its container does too.
    """
    for pattern in patterns:
        if trie.nodes[pattern.node].is_undecided:
            pattern.is_kept = True
            decide(trie.nodes, pattern.node)
            start = pattern.start + HEADER
            keys = words[start : start + words[pattern.start + LENGTH]]
            mark_subpatterns(keys, pattern.root, start, trie)
    return 0
