"""The counted seconds that some incidents hold, found without reading the rest of the test."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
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

_BATCH = 100  # SQLite limits the depth of a condition.


def with_earlier_stops(test: AcceptanceTest, incidents: Sequence[Incident]) -> list[Any]:
    """Return the incidents as they are given, and the stored ones that may hold their seconds."""
    found: dict[int, Any] = {}
    for first in range(0, len(incidents), _BATCH):
        overlaps = (
            Q(Q(d=None) | Q(d__gt=one.a), machine=one.machine_id, a__lte=one.a)
            for one in incidents[first : first + _BATCH]
        )
        rows = Incident.standing(test).filter(reduce(or_, overlaps))
        found |= {row.number: row for row in rows.values_list(*CORE_COLUMNS, named=True)}
    return list((found | {one.number: one for one in incidents}).values())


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
