"""Silence is not uptime: the counted time in which a control system was not being heard.

A stop in such a stretch may be missing from the protocol. That is said, and changes no figure.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Final, NamedTuple

from rams.intervals import Clock, Interval, subtract, union

SHORTEST_S: Final = 30
"""A shorter gap is no silence: it is the time that a collector's next heartbeats may take."""


class Silence(NamedTuple):
    """When one source was not heard, and the ids of its machines. None is all of them."""

    machines: Collection[str] | None
    stretches: Sequence[Interval]


def joined(heard: Iterable[Interval]) -> list[Interval]:
    """The stretches with the gaps closed that are too short to be a silence.

    Joining them as they come gives the same as joining all at once, in any order.
    """
    widened = union((start, end + SHORTEST_S - 1) for start, end in heard if start <= end)
    return [(start, end - SHORTEST_S + 1) for start, end in widened]


def gaps(watched: Interval, heard: Iterable[Interval]) -> list[Interval]:
    """The time in which a source was `watched` and not heard, whether or not it counts."""
    return [gap for gap in subtract([watched], joined(heard)) if gap[1] - gap[0] >= SHORTEST_S]


def silent(watched: Interval, heard: Iterable[Interval], counted: Clock) -> list[Interval]:
    """The counted parts of the `gaps`."""
    return [part for gap in gaps(watched, heard) for part in counted.clip(*gap)]
