"""A test's operating time: the agreed plan, the deviations from it, and the logged periods.

Planned shifts are never stored. They are laid out whenever they are read, so they count as they
pass whether or not anything ran at that time.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

from django.utils import timezone

from acceptance import plain_sql
from acceptance.models import AcceptanceTest
from incidents.models import Deviation, Period, ShiftPlan
from incidents.pattern import Shift, Stretches, lay_out
from rams.intervals import Clock, Interval, subtract


def agreed_plans(test: AcceptanceTest) -> list[ShiftPlan]:
    """Return the plans that both sides have agreed, the oldest first."""
    agreed = "test_id = %s AND status = %s ORDER BY id"
    return plain_sql.rows(ShiftPlan, agreed, test.pk, ShiftPlan.Status.AGREED.value)


def follows_a_plan(test: AcceptanceTest) -> bool:
    """Tell whether a plan may still add operating time to a test, without any edit."""
    has_time_left = test.terms is not None and timezone.now() < test.period[1]
    return has_time_left and bool(agreed_plans(test))


class Planned(NamedTuple):
    """A planned shift or pause, in Unix seconds."""

    kind: Period.Kind
    machine_id: int | None
    start: int
    end: int


@dataclass(frozen=True)
class Timetable:
    """Each machine's shifts and pauses. A machine of None is one with no entries of its own."""

    period: tuple[datetime, datetime]
    now: datetime
    plans: Sequence[ShiftPlan] = ()
    deviations: Sequence[Deviation] = ()
    periods: Sequence[Period] = ()

    @classmethod
    def of(
        cls,
        test: AcceptanceTest,
        periods: Iterable[Period] | None = None,
        deviations: Iterable[Deviation] | None = None,
    ) -> Self:
        """Load a test's timetable. Periods or deviations that are given replace the stored ones."""
        plans = agreed_plans(test)
        if deviations is None:
            deviations = standing_deviations(test) if plans else ()
        periods = Period.standing(test) if periods is None else periods
        return cls(test.period, timezone.now(), plans, list(deviations), list(periods))

    def with_plan(self, plan: ShiftPlan) -> Self:
        """Return the timetable as it would be if a proposed plan were agreed now."""
        return replace(self, plans=[*self.plans, plan])

    @cached_property
    def bounds(self) -> Interval:
        """The test's period in Unix seconds."""
        return _seconds(self.period[0]), _seconds(self.period[1])

    @cached_property
    def until(self) -> int:
        """The end of the time that has passed: now, or the end of a test that is over."""
        return min(_seconds(self.now), self.bounds[1])

    @cached_property
    def scopes(self) -> set[int | None]:
        """None, and each machine with entries of its own. All others have the times of None."""
        entries: list[Period | Deviation] = [*self.periods, *self.deviations]
        return {None, *(entry.machine_id for entry in entries)}

    def scope_of(self, machine_id: int | None) -> int | None:
        """Return the scope that has this machine's times."""
        return machine_id if machine_id in self.scopes else None

    @cached_property
    def as_agreed(self) -> Stretches:
        """The plan's shifts and pauses over the whole period, before any deviation."""
        laid = Stretches([], [])
        start, end = self.bounds
        for plan in reversed(self.plans):
            since = start if plan.from_test_start else _seconds(plan.holds_from or self.now)
            if (since := max(since, start)) < end:
                shifts = [Shift.from_json(one) for one in plan.shifts]
                days_off = set(map(date.fromisoformat, plan.days_off))
                own = lay_out(shifts, days_off, ZoneInfo(plan.timezone), (since, end))
                laid, end = Stretches(own.shifts + laid.shifts, own.pauses + laid.pauses), since
        return Stretches(sorted(laid.shifts), sorted(laid.pauses))

    def planned(self, machine_id: int | None) -> Stretches:
        """Return the plan with its deviations, over the whole period.

        A machine's own deviation prevails over one for all. Extra time lifts a planned pause.
        """
        shifts, pauses = self.as_agreed
        for scope in dict.fromkeys((None, machine_id)):
            own = [one for one in self.deviations if one.machine_id == scope]
            departed = [one.interval for one in own]
            extra = _within([one.interval for one in own if one.adds_time], self.bounds)
            shifts = _joined(_without(shifts, subtract(departed, extra)), extra)
            pauses = _without(pauses, departed)
        return Stretches(shifts, pauses)

    def so_far(self, machine_id: int | None) -> Stretches:
        """Return what the record holds: the plan until now, and the logged periods.

        A period that is still open counts until now.
        """
        return self._with_logged(machine_id, self.until)

    def counted(self, machine_id: int | None) -> Clock:
        """Return the operating time so far."""
        return Clock(subtract(*self.so_far(machine_id)))

    def expected(self, machine_id: int | None) -> Clock:
        """Return the operating time of the whole test, if the rest goes by the plan."""
        return Clock(subtract(*self._with_logged(machine_id, self.bounds[1])))

    def planned_ahead(self, span_s: int) -> list[Planned]:
        """List the planned shifts and pauses that run now, or begin within `span_s`.

        A machine with deviations of its own has its own, in place of those of None.
        """
        now = _seconds(self.now)
        scopes = dict.fromkeys([None, *(one.machine_id for one in self.deviations)])
        kinds = Period.Kind.SHIFT, Period.Kind.PAUSE
        return [
            Planned(kind, scope, start, end)
            for scope in scopes
            for kind, intervals in zip(kinds, self.planned(scope), strict=True)
            for start, end in intervals
            if start <= now + span_s and now < end
        ]

    def logged(self, machine_id: int | None, *kinds: str) -> list[Interval]:
        """Return the logged periods of these kinds that hold for a machine."""
        bounds = (
            (_seconds(one.start), _seconds(one.end) if one.end else self.until)
            for one in self.periods
            if one.kind in kinds and one.machine_id in (None, machine_id)
        )
        return [(start, end) for start, end in bounds if start < end]

    def _with_logged(self, machine_id: int | None, end: int) -> Stretches:
        shifts, pauses = (_within(one, (self.bounds[0], end)) for one in self.planned(machine_id))
        breaks = (kind for kind in Period.Kind if kind != Period.Kind.SHIFT)
        return Stretches(
            _joined(shifts, self.logged(machine_id, Period.Kind.SHIFT)),
            _joined(pauses, self.logged(machine_id, *breaks)),
        )


def standing_deviations(test: AcceptanceTest) -> list[Deviation]:
    """Return a test's deviations that have not been withdrawn, in their order."""
    return list(Deviation.standing(test).order_by("start", "pk"))


def _seconds(moment: datetime) -> int:
    return int(moment.timestamp())


# Unlike those of `rams.intervals`, these keep touching intervals apart, since Form 2 counts shifts.


def _within(intervals: Iterable[Interval], bounds: Interval) -> list[Interval]:
    cut = ((max(start, bounds[0]), min(end, bounds[1])) for start, end in intervals)
    return [(start, end) for start, end in cut if start < end]


def _without(intervals: list[Interval], holes: list[Interval]) -> list[Interval]:
    if not holes:
        return intervals
    clock = Clock(holes)
    return [part for one in intervals for part in subtract([one], clock.clip(*one))]


def _joined(first: list[Interval], second: list[Interval]) -> list[Interval]:
    """Add to the first intervals whatever the second ones cover beyond them."""
    return sorted(first + _without(second, first)) if first else second
