"""One incident's breakdown, computed from only the shifts, pauses and stops that affect it."""

from dataclasses import dataclass, replace
from fractions import Fraction

from django.db.models import Q

from acceptance.models import AcceptanceTest
from incidents.models import Incident, Period
from incidents.protocol import CORE_COLUMNS, Protocol
from incidents.record import core_record
from incidents.services.holdings import with_earlier_stops
from incidents.services.positions import Position
from rams.attribution import phases
from rams.breakdown import Breakdown, IncidentBreakdown, Share, breakdown, extents
from rams.intervals import Interval, intersect, subtract, union
from rams.reading import parse_attribution, parse_record
from rams.record import OWNERS, WEIGHTED, Positions, Record
from rams.stop_costs import StopCost, costless_stops, stop_cost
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
    detail: Breakdown | None = None

    @classmethod
    def of(cls, test: AcceptanceTest, incident: Incident) -> "Surroundings":
        """Load the surroundings of an incident, without reading the test's other incidents."""
        record = parse_record(core_record(test, _nearby(test, incident)))
        detail = breakdown(record)
        own = detail.incidents[str(incident.number)]
        machine = next(one for one in record.machines if one.id == own.incident.machine)
        counted = counted_time(machine).intervals
        bounds = phases(own.incident, record.terms, counted[-1][1] if counted else 0)
        whole = [(bounds[0][0], bounds[2][1])]
        held = {
            entry.incident.id: intersect(extents(entry.user.segments, *OWNERS), whole)
            for entry in detail.timelines[machine.id].entries
            if entry is not own
        }
        earlier = {} if own.micro_stop else {name: parts for name, parts in held.items() if parts}
        return cls(record, own, earlier, bounds, subtract(whole, counted), detail)

    def held(self, phase: str) -> list[Interval]:
        """Return the seconds of one partial time that count for this incident."""
        return union((s.start, s.end) for s in self.own.user.segments if s.phase == phase)

    def share(self, position: Position) -> Share:
        """Return how a validated position would divide the incident's seconds among the owners."""
        name = self.own.incident.id
        return breakdown(settled(self.record, {name: position})).incidents[name].user

    def cost(self, share: Share) -> StopCost:
        """Follow the supplier's seconds of a share through the contract's clauses."""
        return stop_cost(self.record, self._breakdown(), self.own.incident.id, share)

    def weighted_at_stake_s(self) -> Fraction | None:
        """Return by how much the two positions differ in W, if the plant is weighted."""
        low, high = (self.cost(share).weighted_s for share in (self.own.best, self.own.worst))
        return None if low is None or high is None else abs(high - low)

    def is_costless(self) -> bool:
        """Tell whether no position on the incident can change a figure that is judged."""
        return self.own.incident.id in costless_stops(self.record, self._breakdown())

    def _breakdown(self) -> Breakdown:
        return self.detail or breakdown(self.record)


def settled(record: Record, positions: dict[str, Position]) -> Record:
    """Return a record in which both parties agree on these positions, given by incident."""
    incidents = list(record.incidents)
    for place, incident in enumerate(incidents):
        if position := positions.get(incident.id):
            agreed = parse_attribution(position)
            incidents[place] = replace(incident, positions=Positions(agreed, agreed))
    return replace(record, incidents=tuple(incidents))


def _nearby(test: AcceptanceTest, incident: Incident) -> Protocol:
    """In a weighted plant, the other machines' time and earlier stops bear on the cost too."""
    periods, stops = Period.standing(test), with_earlier_stops(test, [incident])
    if incident.d:
        periods = periods.filter(Q(end=None) | Q(end__gte=incident.a), start__lte=incident.d)
    if test.agreed_terms.options.get("basis") == WEIGHTED:
        under_way = Q(d=None) | Q(d__gt=incident.a), Q(a__lte=incident.a)
        others = Incident.standing(test).filter(*under_way).exclude(machine=incident.machine_id)
        stops += others.values_list(*CORE_COLUMNS, named=True)
    else:
        periods = periods.filter(Q(machine=None) | Q(machine=incident.machine_id))
    return Protocol(list(periods), [], [], stops)
