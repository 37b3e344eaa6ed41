"""A week of shifts, laid over a test. It becomes a file, and so an import like any other."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, Final

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.display import is_skipped
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from acceptance.tables.writing import Value, write_csv
from incidents.imports import services
from incidents.imports.models import Habit, Import
from incidents.logs.options import Subject
from incidents.models import Period

_SIGNATURE: Final = "shift pattern"
Clocks = tuple[time, time]


@dataclass(frozen=True)
class Shift:
    """A shift that begins on certain days of the week, Monday being 0."""

    weekdays: Collection[int]
    clocks: Clocks
    pauses: Sequence[Clocks] = ()

    def on(self, day: date) -> Iterator[tuple[Period.Kind, datetime, datetime]]:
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


def draft_pattern(
    actor: Actor,
    test: AcceptanceTest,
    shifts: Sequence[Shift],
    days_off: Collection[date] = (),
    machines: Sequence[str] = (),
) -> Import:
    """Make a draft of the test's shifts that have ended. Those to come are not facts yet."""
    rows: list[list[Value]] = [
        [kind.value, machine, start, end]
        for kind, start, end in _periods(test, shifts, days_off)
        for machine in machines or [""]
    ]
    if not rows:
        raise DomainError(_("No shift of this pattern has ended yet in the test’s period."))
    data = write_csv([[_("Kind"), _("Machine"), _("Start"), _("End")], *rows])
    return services.upload(actor, test, Subject.PERIODS, f"{_('Shift pattern')}.csv", data)


def remember_pattern(actor: Actor, typed: dict[str, Any]) -> None:
    """Keep what was typed, so that the coming weeks take one press."""
    Habit.objects.update_or_create(**_whose(actor), defaults={"options": typed})


def last_pattern(actor: Actor) -> dict[str, Any]:
    """What this side last typed."""
    habit = Habit.objects.filter(**_whose(actor)).first()
    return dict(habit.options) if habit else {}


def _whose(actor: Actor) -> dict[str, Any]:
    return {"installation_id": actor.installation_id, "party": actor.side, "signature": _SIGNATURE}


def _periods(
    test: AcceptanceTest, shifts: Sequence[Shift], days_off: Collection[date]
) -> Iterator[tuple[Period.Kind, datetime, datetime]]:
    """Times have no offset, so that the reader asks about one that came twice."""
    zone = test.installation.zone
    instants = (*test.period, timezone.now())
    first, last, now = (moment.astimezone(zone).replace(tzinfo=None) for moment in instants)
    for offset in range(-1, (min(last, now).date() - first.date()).days + 1):
        day = first.date() + timedelta(days=offset)
        for shift in (s for s in shifts if day.weekday() in s.weekdays and day not in days_off):
            cut = [
                (kind, max(_reached(start, zone), first), min(_reached(end, zone), last))
                for kind, start, end in shift.on(day)
            ]
            if cut[0][2] <= now:
                yield from (period for period in cut if period[1] < period[2])


def _reached(wall: datetime, zone: tzinfo) -> datetime:
    """A wall time itself or, if the clocks go forward past it, the time that they jump to."""
    while is_skipped(wall.replace(tzinfo=zone)):
        wall = wall.replace(second=0) + timedelta(minutes=1)
    return wall


def _next(after: datetime, clock: time) -> datetime:
    moment = datetime.combine(after.date(), clock)
    return moment if moment > after else moment + timedelta(days=1)
