"""Validation of a deviation against the shift plan, and against the other entries."""

from datetime import UTC, datetime

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.display import local_time
from acceptance.errors import DomainError
from incidents.models import Deviation, Period
from incidents.timetable import Timetable, agreed_plans, standing_deviations
from rams.intervals import Clock, Interval, subtract

Kind = Deviation.Kind


def check_fits_plan(deviation: Deviation) -> None:
    """Refuse a deviation that departs from nothing, or that is not what its kind says."""
    test = deviation.test
    plans = agreed_plans(test)
    if not plans:
        raise DomainError(_("No shift plan is agreed, so log the shifts themselves."))
    others = standing_deviations(test) if deviation.machine_id else []
    general = [one for one in others if one.pk != deviation.pk]
    period = test.agreed_terms.starts_at, test.agreed_terms.ends_at
    shifts, pauses = Timetable(period, timezone.now(), plans, general).planned(None)
    if deviation.adds_time:
        if Clock(subtract(shifts, pauses)).covers(*deviation.interval):
            raise DomainError(_("The plan has all of this time already."), "start")
    elif not Clock(shifts).clip(*deviation.interval):
        raise DomainError(_("The plan has no shift in this time."), "start")
    elif deviation.kind != Kind.CANCELLED:
        _check_at_edge(deviation, shifts)


def check_stands_alone(deviation: Deviation) -> None:
    """Refuse a deviation that overlaps another, or that a logged shift would leave void."""
    if deviation.withdrawn_at:
        return
    start, end = deviation.start, deviation.end
    twins = Deviation.standing(deviation.test).filter(machine=deviation.machine_id)
    if twin := twins.exclude(pk=deviation.pk).filter(start__lt=end, end__gt=start).first():
        raise overlap_error(twin.get_kind_display(), twin.start)
    shifts = Period.standing(deviation.test).filter(
        Q(end=None) | Q(end__gt=start),
        Q(machine=None) | Q(machine=deviation.machine_id),
        kind=Period.Kind.SHIFT,
        start__lt=end,
    )
    if not deviation.adds_time and (shift := shifts.first()):
        message = _(
            "The shift that was logged from %(time)s would still count in this time. "
            "Shorten or withdraw it first."
        )
        raise DomainError(message % {"time": local_time(shift.start)}, "start")


def overlap_error(label: object, start: datetime) -> DomainError:
    """Return the error for a stretch of time that overlaps the entry with this label and start."""
    message = _("This overlaps the entry “%(kind)s” that begins on %(time)s.")
    return DomainError(message % {"kind": label, "time": local_time(start)}, "start")


def _check_at_edge(deviation: Deviation, shifts: list[Interval]) -> None:
    """A late start or an early end lies in one shift. This catches a night shift's wrong date."""
    start, end = deviation.interval
    is_late = deviation.kind == Kind.BEGUN_LATE
    met = [shift for shift in shifts if shift[0] < end and start < shift[1]]
    for first, last in met:
        if first <= start and end <= last and (start == first if is_late else end == last):
            return
    if is_late:
        message = _(
            "Give the time from the planned start until work began. "
            "The shift is planned from %(start)s to %(end)s."
        )
    else:
        message = _(
            "Give the time from when work ended until the planned end. "
            "The shift is planned from %(start)s to %(end)s."
        )
    edges = (local_time(datetime.fromtimestamp(edge, UTC)) for edge in met[0 if is_late else -1])
    raise DomainError(message % dict(zip(("start", "end"), edges, strict=True)), "start")
