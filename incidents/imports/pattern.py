"""A week of shifts, laid over a test. It becomes a file, and so an import like any other."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import Any, Final

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest
from acceptance.tables.writing import Value, write_csv
from incidents.imports import services
from incidents.imports.models import Habit, Import
from incidents.logs.options import Subject
from incidents.pattern import Shift
from rams.shifts import Kind, wall_shifts

_SIGNATURE: Final = "shift pattern"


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
) -> Iterator[tuple[Kind, datetime, datetime]]:
    """Times have no offset, so that the reader asks about one that came twice."""
    zone = test.installation.zone
    instants = (*test.period, timezone.now())
    first, last, now = (moment.astimezone(zone).replace(tzinfo=None) for moment in instants)
    for periods in wall_shifts(shifts, days_off, zone, first.date(), min(last, now).date()):
        cut = [(kind, max(start, first), min(end, last)) for kind, start, end in periods]
        if cut[0][2] <= now:
            yield from (period for period in cut if period[1] < period[2])
