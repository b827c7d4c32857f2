"""The removal test for total utility, over the entries that are still alive.

Removing items lowers the reaches, which removes more items. So it pays to repeat this test for as
long as the test before it took many entries away.
"""

from hausp.jit.compiler import kernel
from hausp.kernels.layout import Array
from hausp.kernels.scans import int_if
from hausp.kernels.surplus.layout import SurplusWork


@kernel
def remove_by_total(
    entries: Array, ends: Array, places: int, items: int, floor: float, work: SurplusWork
) -> int:
    """Test the first `items` of `met`. Leaves those that pass there, and returns how many.

    In one sequence, a descendant that adds item i has at most the utility of an instance that ends
    before i's last entry, and of all live entries after that instance.
    """
    sequence, rest = -1, 0
    for t in range(places - 1, -1, -1):
        place = work.places[t]
        end = ends[place.end]
        rest = int_if(rest, end.stop == sequence) + entries[place.position].utility
        sequence, work.reaches[t] = (
            end.stop,
            max(work.stretches[place.end].earlier, end.utility) + rest,
        )
    sequence, reach = -1, 0
    for t in range(places):
        entry, stop = entries[work.places[t].position], ends[work.places[t].end].stop
        sequence, reach = stop, max(int_if(reach, stop == sequence), work.reaches[t])
        work.removal_sums[entry.item] += reach * entry.is_last
    kept = 0
    for t in range(items):
        item = work.met[kept] = work.met[t]
        work.alive[item] = work.removal_sums[item] >= floor
        work.removal_sums[item] = 0
        kept += work.alive[item]
    return kept
