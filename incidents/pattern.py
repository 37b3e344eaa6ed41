"""A week of shifts by the clock on the wall, and the instants that it gives in a time zone."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple, Self

from django.utils.dates import WEEKDAYS_ABBR

from acceptance.display import is_skipped
from incidents.models import Period
from rams.intervals import Interval

Clocks = tuple[time, time]
WallPeriod = tuple[Period.Kind, datetime, datetime]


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
        hours, *pauses = (list(map(_clock_text, one)) for one in (self.clocks, *self.pauses))
        return {"weekdays": sorted(set(self.weekdays)), "hours": hours, "pauses": pauses}

    def on(self, day: date) -> Iterator[WallPeriod]:
        """The shift and its pauses by the clock on the wall."""
        start = datetime.combine(day, self.clocks[0])
        yield Period.Kind.SHIFT, start, _next(start, self.clocks[1])
        for first, last in self.pauses:
            begins = start if first == self.clocks[0] else _next(start, first)
            yield Period.Kind.PAUSE, begins, _next(begins, last)

    @property
    def holds_its_pauses(self) -> bool:
        """Whether each pause is over when the shift ends."""
        (_kind, _start, end), *pauses = self.on(date(2026, 1, 1))
        return all(pause[2] <= end for pause in pauses)

    @property
    def days_text(self) -> str:
        """The weekdays in the active language, such as "Mon–Fri" or "Mon, Wed"."""
        days = sorted(set(self.weekdays))
        if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
            return f"{WEEKDAYS_ABBR[days[0]]}–{WEEKDAYS_ABBR[days[-1]]}"
        return ", ".join(str(WEEKDAYS_ABBR[day]) for day in days)

    @property
    def hours_text(self) -> str:
        """The working hours, such as "06:00–14:00"."""
        return "–".join(map(_clock_text, self.clocks))

    @property
    def pauses_text(self) -> str:
        """The pauses, such as "09:00–09:15, 12:00–12:30"."""
        return ", ".join("–".join(map(_clock_text, pause)) for pause in self.pauses)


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
                (laid.shifts if kind == Period.Kind.SHIFT else laid.pauses).append((start, end))
    return laid


def _reached(wall: datetime, zone: tzinfo) -> datetime:
    """A wall time itself or, if the clocks go forward past it, the time that they jump to."""
    while is_skipped(wall.replace(tzinfo=zone)):
        wall = wall.replace(second=0) + timedelta(minutes=1)
    return wall


def _next(after: datetime, clock: time) -> datetime:
    moment = datetime.combine(after.date(), clock)
    return moment if moment > after else moment + timedelta(days=1)


def _clock_text(clock: time) -> str:
    return clock.isoformat("seconds" if clock.second else "minutes")
