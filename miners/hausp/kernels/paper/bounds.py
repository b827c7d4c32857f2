"""The bounds of the miners on the paper's engine, each with the reason that it is sound.

All are compared with the floor m|S| (for HUSP-SP, m). SimEHAUSM's are averages, so they are
multiplied by |S| to share it.
"""

from hausp.jit.compiler import inline
from hausp.kernels.layout import Array, Record, Thresholds
from hausp.kernels.paper.layout import EngineWork
from hausp.kernels.paper.rules import Bound, Cut


@inline
def bound_for(length: int, thresholds: Thresholds, work: EngineWork) -> int:
    """The bound of a node. At the root it is WHOLE for all miners.

    With a greatest length HUSP-SP's items have a cost, and it also prunes as HAUSP-PG does.
    """
    if length == 0:
        return Bound.WHOLE.value
    has_length_bound = len(thresholds.total_floor) > 0 and thresholds.cost > 0
    return Bound.DISCOUNTED.value if has_length_bound else work.rules.bound


@inline
def is_rising(sofar: Record, thresholds: Thresholds) -> bool:
    """Whether one use of an item can bring what it costs: M_i >= m."""
    return bool(sofar.best > thresholds.too_low[1] or sofar.best > thresholds.cost)


@inline
def weight(bound: int, sofar: Record, thresholds: Thresholds) -> float:
    """The share of an item's utility that counts toward reach.

    WHOLE (PEU, PEAU): 1. A descendant's instance is an instance of S and some entries after it.

    DISCOUNTED (VPEAU_Adv, repaired): 1 - m/T_i for a rising item, else 0. Each use of an item
    raises the floor by m, and its occurrences are charged at most m in all. An item that is not
    rising brings less than m.

    RISING (VPEAU_Adv as printed): 1 for a rising item, else 0. Sound with the floor m|S|; the
    paper's floor, which adds m for each rising item, is not.
    """
    if bound == Bound.WHOLE or bound == Bound.TOP:
        return 1.0
    if not is_rising(sofar, thresholds) or sofar.total == 0:
        return 0.0
    return 1.0 if bound == Bound.RISING else max(0.0, 1.0 - thresholds.cost / float(sofar.total))


@inline
def trsau(cut: int, reach: float, skipped: float, later: float) -> float:
    """A sequence's share of the width sum: reach(Q), less what the child skips.

    An instance of S that ends before the child's first end cannot use the skipped entries. One
    that ends there or later may contain them, so the repair keeps `later`, the largest reach
    among those; the printed formula forgets them.
    """
    if cut == Cut.NONE:
        return reach
    return reach - skipped if cut == Cut.PRINTED else max(reach - skipped, later)


@inline
def best_average(work: EngineWork, ends: Array, first: int, last: int, length: int) -> float:
    """SimEHAUSM's w(Q): the largest (acu(p) + top_j(what follows p)) / (|S| + j), j >= 1.

    A descendant with j more items has, in Q, an instance of S and j later entries, so its average
    there is at most w(Q). The best choice takes exactly the entries above the average that it
    gives (or the largest one), so raising a trial average until it stands finds it without a sort.
    """
    entries, average = work.entries, 0.0
    while True:
        above, count, largest, stop = 0, 0, -1, ends[first].stop
        better = average
        for x in range(last - 1, first - 1, -1):
            for k in range(ends[x].after, stop):
                utility = entries[k].utility if work.alive[entries[k].item] else -1
                above += utility * (utility > average)
                count += utility > average
                largest = max(largest, utility)
            stop = ends[x].after
            if largest >= 0:
                better = max(better, (ends[x].utility + largest) / (length + 1))
                if count:
                    better = max(better, (ends[x].utility + above) / (length + count))
        if better <= average or largest <= better:
            return better
        average = better


@inline
def top_average(work: EngineWork, end: Record, length: int) -> float:
    """SimEHAUSM's removal share: top_{|S|+1}(Q) / (|S| + 1).

    A descendant has more than |S| items, and the mean of Q's j largest utilities falls with j.
    """
    total: int = work.top[end.stop - 1 - length]
    return total / (length + 1)


@inline
def depth_share(bound: int, utility: int, onward: float, length: int) -> float:
    """A candidate's depth share by its parent's figures, which are never below its own.

    For SimEHAUSM `onward` is the largest later utility, and the average with j copies of it lies
    between the average with one and `onward` itself.
    """
    if bound == Bound.TOP:
        return max((utility + onward) / (length + 1), onward) * length
    return utility + onward
