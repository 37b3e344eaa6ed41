"""A week of shifts by the clock on the wall, and the instants that it gives in a time zone."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from typing import Any, NamedTuple, Self

from rams.intervals import Interval


class Kind(StrEnum):
    """What a pattern lays out, by the names that logged periods have."""

    SHIFT = "shift"
    PAUSE = "pause"


Clocks = tuple[time, time]
WallPeriod = tuple[Kind, datetime, datetime]


@dataclass(frozen=True)
class Shift:
    """A shift that begins on certain days of the week, Monday being 0."""

    weekdays: Collection[int]
    clocks: Clocks
    pauses: Sequence[Clocks] = ()

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_json` wrote."""
        hours, *pauses = (
            (time.fromisoformat(start), time.fromisoformat(end))
            for start, end in (stored["hours"], *stored["pauses"])
        )
        return cls(tuple(stored["weekdays"]), hours, tuple(pauses))

    def as_json(self) -> dict[str, Any]:
        """Return the shift as a plan stores it, and as the record carries it."""
        hours, *pauses = (list(map(clock_text, one)) for one in (self.clocks, *self.pauses))
        return {"weekdays": sorted(set(self.weekdays)), "hours": hours, "pauses": pauses}

    def on(self, day: date) -> Iterator[WallPeriod]:
        """The shift and its pauses by the clock on the wall."""
        start = datetime.combine(day, self.clocks[0])
        yield Kind.SHIFT, start, _next(start, self.clocks[1])
        for first, last in self.pauses:
            begins = start if first == self.clocks[0] else _next(start, first)
            yield Kind.PAUSE, begins, _next(begins, last)

    @property
    def holds_its_pauses(self) -> bool:
        """Whether each pause is over when the shift ends."""
        (_kind, _start, end), *pauses = self.on(date(2026, 1, 1))
        return all(pause[2] <= end for pause in pauses)


class Stretches(NamedTuple):
    """Shifts, and what is taken off them, in Unix seconds. Either may overlap."""

    shifts: list[Interval]
    pauses: list[Interval]


def wall_shifts(
    shifts: Sequence[Shift], days_off: Collection[date], zone: tzinfo, first: date, last: date
) -> Iterator[list[WallPeriod]]:
    """Yield each shift that may touch these days, followed by its pauses, in naive local times."""
    for offset in range(-1, (last - first).days + 1):
        day = first + timedelta(days=offset)
        for shift in (s for s in shifts if day.weekday() in s.weekdays and day not in days_off):
            yield [(kind, _reached(a, zone), _reached(b, zone)) for kind, a, b in shift.on(day)]


def lay_out(
    shifts: Sequence[Shift], days_off: Collection[date], zone: tzinfo, within: Interval
) -> Stretches:
    """Return a pattern's shifts and pauses, cut to an interval.

    A time that the clocks show twice means the first, so that consecutive shifts always touch.
    """
    laid = Stretches([], [])
    first, last = (datetime.fromtimestamp(edge, zone).date() for edge in within)
    for periods in wall_shifts(shifts, days_off, zone, first, last):
        for kind, *walls in periods:
            start, end = (int(wall.replace(tzinfo=zone).timestamp()) for wall in walls)
            if (start := max(start, within[0])) < (end := min(end, within[1])):
                (laid.shifts if kind == Kind.SHIFT else laid.pauses).append((start, end))
    return laid


def is_skipped(local: datetime) -> bool:
    """Tell whether the clocks never show this wall time, because they go forward past it."""
    first, second = local.replace(fold=0).utcoffset(), local.replace(fold=1).utcoffset()
    return first is not None and second is not None and first < second


def _reached(wall: datetime, zone: tzinfo) -> datetime:
    """A wall time itself or, if the clocks go forward past it, the time that they jump to."""
    while is_skipped(wall.replace(tzinfo=zone)):
        wall = wall.replace(second=0) + timedelta(minutes=1)
    return wall


def _next(after: datetime, clock: time) -> datetime:
    moment = datetime.combine(after.date(), clock)
    return moment if moment > after else moment + timedelta(days=1)


def clock_text(clock: time) -> str:
    """Write a time of day, with seconds only if it has any."""
    return clock.isoformat("seconds" if clock.second else "minutes")
