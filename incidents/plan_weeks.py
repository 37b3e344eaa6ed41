"""The planned shifts week by week, each beside its deviations, as the plan's page lists them."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import groupby

from django.utils import timezone

from incidents.models import Deviation, Period
from incidents.timetable import Timetable
from rams.intervals import Clock, Interval, subtract


@dataclass(frozen=True)
class Line:
    """A planned shift, or time outside the plan. The seconds are those of all machines."""

    start: datetime
    end: datetime
    is_planned: bool
    is_running: bool
    expected_s: int
    counted_s: int
    deviations: list[Deviation]


def weeks_of(timetable: Timetable) -> dict[date, list[Interval]]:
    """Group the shifts and the time worked outside them by the Monday of their week."""
    planned = timetable.as_agreed.shifts
    worked = [one.interval for one in timetable.deviations if one.adds_time]
    worked += timetable.logged(None, Period.Kind.SHIFT)
    stretches = sorted({*planned, *subtract(worked, planned)})
    weeks = groupby(stretches, key=lambda stretch: monday_of(_instant(stretch[0])))
    return {monday: list(week) for monday, week in weeks}


def monday_of(moment: datetime) -> date:
    """Return the first day of a moment's week, in the active time zone."""
    day = timezone.localdate(moment)
    return day - timedelta(days=day.weekday())


def lines_of(timetable: Timetable, week: list[Interval]) -> list[Line]:
    """Describe the stretches of one week."""
    planned, expected = set(timetable.as_agreed.shifts), timetable.expected(None)
    counted, running = timetable.counted(None), Clock(timetable.planned(None).shifts)
    now = timetable.until
    return [
        Line(
            _instant(start),
            _instant(end),
            is_planned=(start, end) in planned,
            is_running=start <= now < end and running.covers(now, now + 1),
            expected_s=expected.read(end) - expected.read(start),
            counted_s=counted.read(end) - counted.read(start),
            deviations=[
                one
                for one in timetable.deviations
                if one.interval[0] < end and start < one.interval[1]
            ],
        )
        for start, end in week
    ]


def _instant(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
