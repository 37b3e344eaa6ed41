"""The joins and splits that are open to an incident, and the times that each would lead to.

Nothing is written.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet

from acceptance.actors import Actor
from incidents.models import Incident, Observation
from incidents.models.incidents import IN_DOUBT
from incidents.services.stops import corrections, sources
from incidents.services.stops.sieve import Sieve
from rams.stops.derivation import Stop, derive
from rams.stops.observations import Kind


class Span(NamedTuple):
    """An A and a D. There is no D while the machine is down."""

    a: datetime
    d: datetime | None


@dataclass(frozen=True)
class Join:
    """Another incident of the machine, and the one stop that both would make."""

    other: Incident
    is_in_doubt: bool
    result: Span


@dataclass(frozen=True)
class Split:
    """One of an incident's reports, the stop that it would make, and what would be left."""

    report: Observation
    parted: Span
    rest: Span


def joins_in_doubt(actor: Actor, incident: Incident) -> list[Join]:
    """Those with the incidents that may be the same stop, while nobody has decided that."""
    later = _on_its_machine(incident).filter(IN_DOUBT, overlaps=incident.pk)
    earlier = _on_its_machine(incident).filter(pk=incident.overlaps) if incident.overlaps else ()
    return [Join(one, True, _if_joined(actor, incident, one)) for one in (*earlier, *later)]


def possible_joins(actor: Actor, incident: Incident) -> list[Join]:
    """Those that are in doubt, then those with the machine's previous and next incident."""
    doubted, own = joins_in_doubt(actor, incident), _on_its_machine(incident)
    before = own.filter(Q(a__lt=incident.a) | Q(a=incident.a, number__lt=incident.number))
    after = own.filter(Q(a__gt=incident.a) | Q(a=incident.a, number__gt=incident.number))
    listed = [join.other for join in doubted]
    near = [one for one in (before.last(), after.first()) if one and one not in listed]
    return doubted + [Join(one, False, _if_joined(actor, incident, one)) for one in near]


def _if_joined(actor: Actor, first: Incident, second: Incident) -> Span:
    rows = _taken(first, second)
    return _span(_derived([*rows, *corrections.joining(actor, first, second, rows)])[0])


def possible_splits(actor: Actor, incident: Incident) -> list[Split]:
    """One for each report, if there are several. A row that two files hold is one report."""
    rows = _taken(incident)
    reports = {row.key: row for row in rows if row.kind == Kind.STOP}
    found = []
    for key, report in reports.items() if len(reports) > 1 else ():
        rest = [row for row in reports.values() if row.key != key]
        stops = _derived([*rows, corrections.separation(actor, [report], rest)])
        own = next(stop for stop in stops if any(one.key == key for one in stop.observations))
        if left := [_span(stop) for stop in stops if stop is not own]:
            ends = [one.d for one in left if one.d]
            whole = Span(left[0].a, max(ends) if len(ends) == len(left) else None)
            found.append(Split(report, _span(own), whole))
    return found


def _on_its_machine(incident: Incident) -> QuerySet[Incident]:
    own = Incident.standing(incident.test).filter(machine=incident.machine_id)
    return own.select_related("machine").order_by("a", "number")


def _taken(*incidents: Incident) -> list[Observation]:
    rows = sources.observations_of(incidents[0].test, [one.pk for one in incidents])
    return [row for row in rows if row.state in Observation.IN_PROTOCOL]


def _derived(rows: Sequence[Observation]) -> list[Stop]:
    return derive(list(Sieve(rows[0].test).sort_out(rows[0].machine, rows).counted))


def _span(stop: Stop) -> Span:
    values = sources.field_values(stop.facts)
    return Span(values["a"], values["d"])
