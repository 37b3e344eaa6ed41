"""The counted seconds that some incidents hold, found without reading the rest of the test."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import reduce
from operator import attrgetter, or_
from typing import Any

from django.db.models import Q

from acceptance.models import AcceptanceTest, Terms
from acceptance.services.negotiation import buffers_of
from acceptance.services.terms import parsed_terms
from incidents.models import Incident
from incidents.protocol import CORE_COLUMNS
from incidents.timetable import Timetable
from rams import record
from rams.breakdown import IncidentBreakdown, breakdown
from rams.clauses import CAPS
from rams.reading import parse_attribution

_FEW = 100  # For more, reading their machines' stops is quicker than a condition for each.


def with_earlier_stops(test: AcceptanceTest, incidents: Sequence[Incident]) -> list[Any]:
    """Return the incidents as they are given, and the stored ones that may hold their seconds."""
    rows = Incident.standing(test).values_list(*CORE_COLUMNS, named=True)
    starts: dict[int, list[datetime]] = defaultdict(list)
    for incident in sorted(incidents, key=attrgetter("a")):
        starts[incident.machine_id].append(incident.a)
    if len(incidents) > _FEW:
        rows = rows.filter(machine__in=list(starts))
    else:
        overlaps = (
            Q(Q(d=None) | Q(d__gt=one.a), machine=one.machine_id, a__lte=one.a) for one in incidents
        )
        rows = rows.filter(reduce(or_, overlaps, Q(pk__in=[])))
    found = {row.number: row for row in rows if _is_under_way_at_any(row, starts[row.machine_id])}
    return list((found | {one.number: one for one in incidents}).values())


def _is_under_way_at_any(row: Any, moments: Sequence[datetime]) -> bool:
    """The moments are sorted."""
    place = bisect_left(moments, row.a)
    return place < len(moments) and (row.d is None or moments[place] < row.d)


def breakdowns_of(
    test: AcceptanceTest, incidents: Sequence[Incident], capped_as: Terms | None = None
) -> list[IncidentBreakdown]:
    """Break each incident down by the positions that it has, whether or not they are saved.

    `capped_as` is another version of the terms, whose caps and buffers then replace those in force.
    """
    if not incidents:
        return []
    timetable = Timetable.of(test)
    times = {scope: timetable.so_far(scope) for scope in timetable.scopes}
    version = capped_as or test.agreed_terms
    caps = {key: getattr(parsed_terms(version), key) for key in CAPS}
    terms = replace(parsed_terms(test.agreed_terms), **caps)
    buffers = buffers_of(version)

    def machine(key: int) -> record.Machine:
        shifts, pauses = times[timetable.scope_of(key)]
        return record.Machine(str(key), tuple(shifts), tuple(pauses), buffer_s=buffers.get(key, 0))

    machines = tuple(map(machine, {one.machine_id for one in incidents}))
    stops = tuple(map(as_in_record, with_earlier_stops(test, incidents)))
    detail = breakdown(record.Record(terms, machines, stops))
    return [detail.incidents[str(one.number)] for one in incidents]


def as_in_record(row: Any) -> record.Incident:
    """Return an incident, or a row of its columns, with its positions as `rams` takes it."""
    b, c, d = (int(moment.timestamp()) if moment else None for moment in (row.b, row.c, row.d))
    stated = (row.user_position, row.supplier_position)
    positions = record.Positions(*(parse_attribution(one) if one else None for one in stated))
    return record.Incident(
        *(str(row.number), str(row.machine_id), int(row.a.timestamp()), b, c, d),
        not_restored=row.not_restored,
        positions=positions,
    )
