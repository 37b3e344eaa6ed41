"""Silence is not uptime: the counted time in which a control system was not being heard.

A stop in such a stretch may be missing from the protocol. That is said, and changes no figure.
"""

from collections.abc import Iterable
from typing import Final

from rams.intervals import Clock, Interval, subtract, union

SHORTEST_S: Final = 30
"""A shorter gap is no silence: it is the time that a collector's next heartbeats may take."""


def joined(heard: Iterable[Interval]) -> list[Interval]:
    """The stretches with the gaps closed that are too short to be a silence.

    Joining them as they come gives the same as joining all at once, in any order.
    """
    widened = union((start, end + SHORTEST_S - 1) for start, end in heard if start <= end)
    return [(start, end - SHORTEST_S + 1) for start, end in widened]


def silent(watched: Interval, heard: Iterable[Interval], counted: Clock) -> list[Interval]:
    """The counted parts of the time in which a source was `watched` and not heard."""
    gaps = subtract([watched], joined(heard))
    return [part for gap in gaps if gap[1] - gap[0] >= SHORTEST_S for part in counted.clip(*gap)]
