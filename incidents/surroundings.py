"""One incident's breakdown, computed from only the shifts, pauses and stops that affect it."""

from dataclasses import dataclass, replace

from django.db.models import Q

from acceptance.models import AcceptanceTest
from incidents.models import Incident, Period
from incidents.protocol import Protocol
from incidents.record import core_record
from incidents.services.holdings import with_earlier_stops
from incidents.services.positions import Position
from rams.attribution import phases
from rams.breakdown import IncidentBreakdown, Share, breakdown, extents
from rams.intervals import Interval, intersect, subtract, union
from rams.reading import parse_attribution, parse_record
from rams.record import OWNERS, Positions, Record
from rams.tally import counted_time


@dataclass(frozen=True)
class Surroundings:
    """A small record of this incident and the earlier ones that overlap it, with its breakdown."""

    record: Record
    own: IncidentBreakdown
    # The earlier incidents that hold some of its time, by number.
    earlier: dict[str, list[Interval]]
    phases: tuple[Interval, Interval, Interval]
    uncounted: list[Interval]

    @classmethod
    def of(cls, test: AcceptanceTest, incident: Incident) -> "Surroundings":
        """Load the surroundings of an incident, without reading the test's other incidents."""
        record = parse_record(core_record(test, _nearby(test, incident)))
        detail = breakdown(record).incidents
        own = detail.pop(str(incident.number))
        machine = next(one for one in record.machines if one.id == own.incident.machine)
        counted = counted_time(machine).intervals
        bounds = phases(own.incident, record.terms, counted[-1][1] if counted else 0)
        whole = [(bounds[0][0], bounds[2][1])]
        held = {
            name: intersect(extents(entry.user.segments, *OWNERS), whole)
            for name, entry in detail.items()
        }
        earlier = {} if own.micro_stop else {name: parts for name, parts in held.items() if parts}
        return cls(record, own, earlier, bounds, subtract(whole, counted))

    def held(self, phase: str) -> list[Interval]:
        """Return the seconds of one partial time that count for this incident."""
        return union((s.start, s.end) for s in self.own.user.segments if s.phase == phase)

    def share(self, position: Position) -> Share:
        """Return how a validated position would divide the incident's seconds among the owners."""
        name = self.own.incident.id
        return breakdown(settled(self.record, {name: position})).incidents[name].user


def settled(record: Record, positions: dict[str, Position]) -> Record:
    """Return a record in which both parties agree on these positions, given by incident."""
    incidents = list(record.incidents)
    for place, incident in enumerate(incidents):
        if position := positions.get(incident.id):
            agreed = parse_attribution(position)
            incidents[place] = replace(incident, positions=Positions(agreed, agreed))
    return replace(record, incidents=tuple(incidents))


def _nearby(test: AcceptanceTest, incident: Incident) -> Protocol:
    periods = Period.standing(test).filter(Q(machine=None) | Q(machine=incident.machine_id))
    return Protocol(list(periods), [], [], with_earlier_stops(test, [incident]))
