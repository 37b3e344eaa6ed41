"""Planning an import of shifts and pauses."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from django.utils.translation import gettext as _

from acceptance.errors import DomainError
from acceptance.models import Machine
from incidents.imports import names
from incidents.imports.plan import Placed, Plan, instant, row_key
from incidents.logs.results import Line
from incidents.models import Period
from incidents.services.checks import extent, overlap_refusal, pause_refusal
from incidents.timetable import Timetable
from rams.attribution import NEVER
from rams.intervals import Clock, Interval

Kind = Period.Kind


class Stretch(NamedTuple):
    """A period that a row asks for."""

    line: Line
    machine: Machine | None
    kind: str
    start: int
    end: int | None


def plan_periods(plan: Plan, placed: list[Placed]) -> None:
    """Plan the shifts first, since each pause must lie in one."""
    standing = list(Period.standing(plan.test))
    taken: dict[tuple[str, int | None], list[Interval]] = defaultdict(list)
    for period in standing:
        insort(taken[period.kind, period.machine_id], extent(period.start, period.end))
    unended = {(p.kind, p.machine_id, extent(p.start, None)): p for p in standing if not p.end}
    traces, timetable = plan.traces(), Timetable.of(plan.test, standing)
    covers: dict[int | None, Clock] = {}
    for one in sorted(_stretches(plan, placed), key=lambda s: (s.kind != Kind.SHIFT, s.start)):
        scope = one.machine.pk if one.machine else None
        twins, wanted = taken[one.kind, scope], (one.start, one.end or NEVER)
        key = row_key(one.kind, scope, *wanted)
        twin = _overlapped(twins, wanted)
        if one.kind == Kind.PAUSE and scope not in covers:
            covers[scope] = Clock([*_shifts_of(taken, scope), *timetable.planned(scope).shifts])
        if key in traces or twin == wanted:
            plan.counts["known"] += 1
        elif twin and twin[0] == one.start and (one.kind, scope, twin) in unended:
            plan.change(
                one.line, unended[one.kind, scope, twin].pk, {"end": instant(one.end)}, [key]
            )
            twins[twins.index(twin)] = wanted
        elif twin:
            plan.refuse(one.line, overlap_refusal(one.kind, datetime.fromtimestamp(twin[0], UTC)))
        elif one.kind == Kind.PAUSE and not covers[scope].covers(*wanted):
            plan.refuse(one.line, pause_refusal(None, wanted, covers[scope].intervals))
        elif plan.accepts(one.line, _values(one)):
            plan.add(one.line, _values(one), [key])
            insort(twins, wanted)


def _stretches(plan: Plan, placed: list[Placed]) -> Iterator[Stretch]:
    for line, machine in placed:
        try:
            kind = _kind(plan, line)
            if (line.b is None) != (line.c is None):
                raise DomainError(_("A pause needs both its start and its end."))
        except DomainError as error:
            plan.refuse(line, error)
            continue
        yield Stretch(line, machine, kind, line.a, line.d)
        if line.b:
            yield Stretch(line, machine, Kind.PAUSE, line.b, line.c)


def _kind(plan: Plan, line: Line) -> str:
    if named := (line.details or {}).get("kind"):
        return names.choice_named(named, Kind)
    if line.sheet.casefold() in ("pauses", "pausen", "breaks"):
        return Kind.PAUSE
    return plan.choices.kind or Kind.SHIFT


def _values(one: Stretch) -> dict[str, object]:
    times = {"start": instant(one.start), "end": instant(one.end)}
    return {"kind": one.kind, "machine": one.machine, **times, "text": one.line.description}


def _overlapped(twins: list[Interval], wanted: Interval) -> Interval | None:
    index = bisect_right(twins, wanted)
    near = twins[max(index - 1, 0) : index + 1]
    return next((twin for twin in near if twin[0] < wanted[1] and wanted[0] < twin[1]), None)


def _shifts_of(
    taken: dict[tuple[str, int | None], list[Interval]], scope: int | None
) -> Iterator[Interval]:
    return (
        shift
        for (kind, machine), shifts in taken.items()
        if kind == Kind.SHIFT and (scope is None or machine in (None, scope))
        for shift in shifts
    )
