"""Turning "so many minutes" or "so many per cent" of a partial time into spans."""

from collections.abc import Iterable
from fractions import Fraction

from rams.intervals import Interval, subtract


def seconds_of_share(whole_s: int, share: Fraction) -> int:
    """A share of some seconds, rounded half up."""
    return int(whole_s * share + Fraction(1, 2))


def first_seconds(
    held: Iterable[Interval], taken: Iterable[Interval], seconds: int
) -> list[Interval] | None:
    """Return the fewest intervals that cover the first `seconds` of `held` outside `taken`.

    An interval may span a pause, which counts for nobody. Return None if too few seconds are left.
    """
    taken = list(taken)
    free = subtract(held, taken)
    for start, end in free:
        if seconds <= end - start:
            return subtract([(free[0][0], start + seconds)], taken)
        seconds -= end - start
    return None if seconds else []
