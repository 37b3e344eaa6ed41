"""A machine's correct cycles, from counts and from readings of its counter."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter
from typing import Any, Final, Protocol

# At one instant, the old counter's last reading comes before the first after a reset.
READING_ORDER: Final = ("at", "kind", "value")


class Count(Protocol):
    """A `count`, a `reading` of a counter, or the first reading after its `restart`."""

    at: Any
    kind: Any
    value: Any


def correct_cycles(counts: Iterable[Count]) -> int | None:
    """Return one machine's correct cycles: its counts, plus the growth between counter readings.

    Return None if there is neither a count nor a pair of readings.
    """
    by_kind: dict[bool, list[Count]] = defaultdict(list)
    for count in sorted(counts, key=attrgetter(*READING_ORDER)):
        by_kind[count.kind == "count"].append(count)
    parts = [count.value for count in by_kind[True]]
    parts += [
        max(second.value - first.value, 0)
        for first, second in pairwise(by_kind[False])
        if second.kind == "reading"
    ]
    return sum(parts) if parts else None
