"""What a weighted plant lost in each stretch of time, in the units of `rams.weighing`."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from rams.attribution import NEVER
from rams.breakdown import Segment
from rams.weighing import Weighing

Loss = tuple[int, str, str, int]
"""The index of the stretch, the owner, the incident's id, and the units lost."""


def losses(
    weighing: Weighing, costed: Iterable[tuple[Segment, int]], cuts: Sequence[int]
) -> Iterator[Loss]:
    """Divide segments, each given with its cost, among the stretches that `cuts` separate.

    Stretch 0 is all the time before the first cut. What costs nothing is left out.
    """
    ends = [*cuts, NEVER]
    for (begin, end, owner, _, incident), cost in costed:
        if not cost:
            continue
        start, left, index = begin, cost, bisect_right(cuts, begin)
        while left and ends[index] < end:
            if part := weighing.cost(incident, start, ends[index], owner):
                yield index, owner, incident, part
            start, left, index = ends[index], left - part, index + 1
        if left:
            yield index, owner, incident, left
