"""Invalidating positions when the facts under them change.

A position attributes particular seconds. If an edit changes those seconds, both parties' positions
lapse: they are cleared, and must be stated again.
"""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from django.db.models import Q, QuerySet
from django.utils import timezone

from acceptance import plain_sql
from acceptance.audit import snapshot
from acceptance.editing import Edit
from acceptance.models import Terms
from incidents import actions
from incidents.models import Agreement, Entry, Incident, Period
from incidents.services.checks import extent
from rams.attribution import NEVER
from rams.intervals import Clock, Interval, subtract

COUNTED_FACTS = ("machine_id", "a", "b", "c", "d", "not_restored", "faulty_cycles")
POSITION_FIELDS = ("user_position", "supplier_position", "user_reason", "supplier_reason")
_FEW = 20


def lapse_after_changes(edit: Edit, changes: Sequence[tuple[Entry, Entry | None]]) -> None:
    """Clear the positions that new, changed or withdrawn entries affect.

    Each change is a saved entry and its earlier state, which is None for a new one.
    """
    timed = [(new, old) for new, old in changes if isinstance(new, Incident | Period)]
    for entry, earlier in timed:
        if isinstance(entry, Incident) and earlier and _facts(entry) != _facts(earlier):
            lapse(edit, [entry])
    stretches = [(new, *part) for new, old in timed for part in _changed_stretches(new, old)]
    if len(stretches) > _FEW:  # one query then spares one for each stretch that meets nothing
        stated = _stated_time(edit)
        stretches = [
            (entry, row, stretch)
            for entry, row, stretch in stretches
            if row.machine_id in stated and stated[row.machine_id].clip(*stretch)
        ]
    for entry, row, stretch in stretches:
        if isinstance(row, Incident) and not _is_any_stated_since(row):
            continue  # as when a stop is logged live
        touched = _stated(edit).exclude(pk=entry.pk).filter(_overlapping(stretch))
        if row.machine_id:
            touched = touched.filter(machine=row.machine_id)
        if isinstance(row, Incident):
            # A second goes to the incident that began first, so only later ones can lose it.
            touched = touched.filter(a__gte=row.a)
        lapse(edit, touched)


def lapse_after_terms_change(edit: Edit, earlier: Terms) -> None:
    """Clear the positions that the new terms forbid, or whose assumed t1 they change."""
    old, new = earlier.options, edit.test.agreed_terms.options
    if old.get("assumed_t1_s", 0) != new.get("assumed_t1_s", 0):
        lapse(edit, _stated(edit).filter(b=None))
    if old.get("supplier_may_own_t1") and not new.get("supplier_may_own_t1"):
        lapse(edit, [incident for incident in _stated(edit) if _may_give_t1_away(incident)])


def lapse(edit: Edit, incidents: Iterable[Incident]) -> None:
    """Clear both positions and flag the incidents as lapsed. The audit trail keeps the old ones."""
    for incident in incidents:
        if incident.agreement == Agreement.UNSTATED:
            continue
        edit.log(actions.LAPSED, incident, before=snapshot(incident, POSITION_FIELDS))
        incident.user_position = incident.supplier_position = None
        incident.user_reason = incident.supplier_reason = ""
        incident.agreement = Agreement.UNSTATED
        incident.lapsed_at = timezone.now()
        incident.version += 1
        incident.save()


def _stated(edit: Edit) -> QuerySet[Incident]:
    incidents = Incident.standing(edit.test).exclude(agreement=Agreement.UNSTATED)
    return incidents.select_related("machine")


def _is_any_stated_since(incident: Incident) -> bool:
    later = "test_id = %s AND a >= %s AND machine_id = %s AND agreement <> %s ORDER BY a LIMIT 1"
    values = incident.test_id, incident.a, incident.machine_id, Agreement.UNSTATED.value
    return bool(plain_sql.numbers(Incident, "1", later, *values))


def _stated_time(edit: Edit) -> dict[int | None, Clock]:
    """For each machine, and under None for all, the seconds on which a position was stated."""
    stretches: dict[int | None, list[Interval]] = {}
    for machine, a, d in _stated(edit).values_list("machine", "a", "d"):
        start, end = extent(a, d)
        for scope in (machine, None):
            stretches.setdefault(scope, []).append((start, max(end, start + 1)))
    return {scope: Clock(some) for scope, some in stretches.items()}


def _facts(incident: Entry) -> list[object]:
    return [getattr(incident, name) for name in COUNTED_FACTS]


def _may_give_t1_away(incident: Incident) -> bool:
    positions = filter(None, (incident.user_position, incident.supplier_position))
    return any(
        "supplier" in (position["t1"], *(span["owner"] for span in position["spans"]))
        for position in positions
    )


def _changed_stretches(
    entry: Incident | Period, earlier: Entry | None
) -> list[tuple[Incident | Period, Interval]]:
    """List the intervals that the entry covers now and did not before, and the reverse."""
    rows = [r for r in (entry, earlier) if isinstance(r, Incident | Period) and not r.withdrawn_at]
    meanings, stretches = zip(*map(_meaning, rows), strict=True) if rows else ((), ())
    if len(rows) == 2 and meanings[0] == meanings[1]:
        new, old = stretches
        return [(entry, part) for part in (*subtract([new], [old]), *subtract([old], [new]))]
    return list(zip(rows, stretches, strict=True))


def _meaning(row: Incident | Period) -> tuple[object, Interval]:
    if isinstance(row, Incident):
        return (row.machine_id, row.a), extent(row.a, row.d)
    return (row.machine_id, row.kind == Period.Kind.SHIFT), extent(row.start, row.end)


def _overlapping(stretch: Interval) -> Q:
    start, end = stretch
    if start == end:
        return Q(pk__in=[])
    first = datetime.fromtimestamp(start, UTC)
    # An incident of zero length overlaps if its A lies in the interval.
    reaches = Q(d=None) | Q(d__gt=first) | Q(d=first, a=first)
    return reaches if end == NEVER else reaches & Q(a__lt=datetime.fromtimestamp(end, UTC))
