"""Logs with one time in each row: their order, and states that follow each other."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import attrgetter

from incidents.logs.results import CellError, Line, Moments


def is_newest_first(moments: Sequence[Moments | CellError]) -> bool:
    """Whether a log runs backwards in time."""
    times = [row[0] or 0 for row in moments if isinstance(row, tuple)]
    return sum((late < early) - (late > early) for early, late in pairwise(times)) > 0


def settle_repeated_hour(moments: list[Moments | CellError]) -> None:
    """In a log in the order of time, the row at which the clock jumps back settles its hour."""
    indexes = list(range(len(moments)))
    if is_newest_first(moments):
        indexes.reverse()
    choices = {i: row.choices for i in indexes if isinstance(row := moments[i], CellError)}
    for twice, group in groupby(indexes, lambda index: bool(choices.get(index))):
        run = list(group) if twice else []
        times = [choices[index][0][0] or 0 for index in run]
        jumps = [place for place, (x, y) in enumerate(pairwise(times), 1) if y < x - 60]
        for place, index in enumerate(run if len(jumps) == 1 else ()):
            moments[index] = choices[index][place >= jumps[0]]


def last_until_next(lines: list[Line]) -> None:
    """End each line where its machine's next begins. The last one stays open."""
    latest: dict[str, Line] = {}
    for line in sorted(lines, key=attrgetter("a")):
        if earlier := latest.get(line.machine):
            earlier.d = line.a
        latest[line.machine] = line
