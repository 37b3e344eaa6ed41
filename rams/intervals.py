"""Sets of seconds, held as half-open intervals.

Every function takes intervals in any order, overlapping or empty, and returns them sorted,
disjoint and not touching.
"""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from operator import sub

Interval = tuple[int, int]


def union(intervals: Iterable[Interval]) -> list[Interval]:
    """The seconds that lie in any of the intervals."""
    ordered = [interval for interval in intervals if interval[0] < interval[1]]
    if not ordered:
        return []
    ordered.sort()
    merged: list[Interval] = []
    low, high = ordered[0]
    for start, end in ordered:
        if start > high:
            merged.append((low, high))
            low, high = start, end
        elif end > high:
            high = end
    merged.append((low, high))
    return merged


def subtract(intervals: Iterable[Interval], holes: Iterable[Interval]) -> list[Interval]:
    """The seconds of `intervals` that lie in none of the `holes`."""
    cuts = union(holes)
    rest: list[Interval] = []
    index = 0
    for begin, end in union(intervals):
        start = begin
        while index < len(cuts) and cuts[index][0] < end:
            cut_start, cut_end = cuts[index]
            if cut_start > start:
                rest.append((start, cut_start))
            start = max(start, cut_end)
            if cut_end > end:
                break
            index += 1
        if start < end:
            rest.append((start, end))
    return rest


def intersect(first: Iterable[Interval], second: Iterable[Interval]) -> list[Interval]:
    """The seconds that lie in both."""
    whole = union(first)
    return subtract(whole, subtract(whole, second))


def total(intervals: Iterable[Interval]) -> int:
    """How many seconds the intervals cover; an overlap counts once."""
    return sum(end - start for start, end in union(intervals))


class Clock:
    """A stopwatch that runs only inside the given intervals. A reading costs O(log n)."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        self.intervals = union(intervals)
        self._starts = [start for start, _ in self.intervals]
        self._ends = [end for _, end in self.intervals]
        self._before = list(accumulate(map(sub, self._ends, self._starts), initial=0))
        self.total = self._before[-1]

    def read(self, moment: int) -> int:
        """How many seconds the clock has run before `moment`."""
        index = bisect_right(self._ends, moment)
        if index == len(self._starts) or moment <= self._starts[index]:
            return self._before[index]
        return self._before[index] + moment - self._starts[index]

    def covers(self, start: int, end: int) -> bool:
        """Whether the clock runs without a stop from `start` to `end`."""
        index = bisect_right(self._starts, start) - 1
        return index >= 0 and end <= self._ends[index]

    def clip(self, start: int, end: int) -> list[Interval]:
        """The parts of `start`..`end` in which the clock runs."""
        if start >= end:
            return []
        first, last = bisect_right(self._ends, start), bisect_right(self._starts, end - 1)
        parts = self.intervals[first:last]
        if parts:
            parts[0] = max(parts[0][0], start), parts[0][1]
            parts[-1] = parts[-1][0], min(parts[-1][1], end)
        return parts
