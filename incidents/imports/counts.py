"""Planning an import of cycle counts and counter readings."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from datetime import datetime, time, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.errors import DomainError
from incidents.imports import names
from incidents.imports.plan import Placed, Plan, row_key
from incidents.logs.results import Line
from incidents.models import CycleCount
from incidents.services.checks import backwards_refusal
from rams.counts import READING_ORDER

Kind = CycleCount.Kind
Reading = tuple[datetime, str, int]


def plan_counts(plan: Plan, placed: list[Placed]) -> None:
    """Two rows alike are two counts, as of two shifts on one day; a second import adds neither."""
    standing = list(CycleCount.standing(plan.test).values_list("pk", "machine", *READING_ORDER))
    values = {row[0]: row[4] for row in standing}
    logged = Counter((machine, at, value) for _pk, machine, at, _kind, value in standing)
    readings: dict[int, list[Reading]] = defaultdict(list)
    for _pk, machine_id, at, kind, value in standing:
        if kind != Kind.COUNT:
            insort(readings[machine_id], (at, kind, value))
    traces, alike = plan.traces(), Counter[tuple[int, int]]()
    for line, machine in sorted(placed, key=lambda one: one[0].a):
        scope, at = machine.pk if machine else 0, _time(plan, line)
        alike[scope, line.a] += 1
        key = row_key(scope, line.a, alike[scope, line.a])
        try:
            value = names.whole_number((line.details or {})["value"])
            if logged[scope, at, value] > 0 or key in traces:
                logged[scope, at, value] -= 1
                _known(
                    plan, line, value, values.get(traces[key], value) if key in traces else value
                )
                continue
            kind = _kind(plan, line, readings[scope], at, value)
        except DomainError as error:
            plan.refuse(line, error)
            continue
        count = {"kind": kind, "machine": machine, "at": at, "value": value}
        if plan.accepts(line, count):
            plan.add(line, count, [key])
            if kind != Kind.COUNT:
                insort(readings[scope], (at, kind, value))


def _known(plan: Plan, line: Line, value: int, logged: int) -> None:
    plan.counts["known"] += 1
    if value != logged:
        text = _("The protocol has %(value)s for this time, which stays.")
        plan.flag(line, text % {"value": logged})


def _time(plan: Plan, line: Line) -> datetime:
    """A day's count is read as of the day's last second, but the last day may end earlier."""
    at, end = datetime.fromtimestamp(line.a, timezone.get_current_timezone()), plan.test.period[1]
    whole_day = at.time() == time(23, 59, 59) and timedelta() < at - end < timedelta(seconds=86399)
    return end if whole_day else at.astimezone(end.tzinfo)


def _kind(plan: Plan, line: Line, readings: list[Reading], at: datetime, value: int) -> str:
    """The choice `RESTART` stands for readings of a counter that is reset now and then."""
    named = (line.details or {}).get("kind")
    kind = names.choice_named(named, Kind) if named else plan.choices.kind or Kind.COUNT
    if kind == Kind.COUNT:
        return kind
    index = bisect_left(readings, (at, kind, value))
    falls = index > 0 and value < readings[index - 1][2]
    if kind == Kind.RESTART and not named and not falls:
        kind = Kind.READING
    if kind == Kind.READING and falls:
        raise backwards_refusal(readings[index - 1][2], readings[index - 1][0], value)
    for _at, next_kind, next_value in readings[index : index + 1]:
        if next_kind == Kind.READING and next_value < value:
            raise backwards_refusal(value, at, next_value)
    return kind
