"""What single stops cost: from a position to the judged figure, and stops that cost nothing."""

from dataclasses import dataclass
from fractions import Fraction

from rams.attribution import moments, stretches
from rams.breakdown import Breakdown, IncidentBreakdown, Share, extents
from rams.intervals import Interval, intersect, total, union
from rams.record import OWNERS, SUPPLIER, Incident, Record, Terms, effective_terms
from rams.weighing import Weighing


@dataclass(frozen=True, slots=True)
class StopCost:
    """The supplier's seconds of one position, and what each clause takes from them."""

    stated_s: int
    past_response_cap_s: int  # They go to the user.
    past_stop_cap_s: int  # They are excluded.
    buffered_s: int  # The plant does not feel them.
    charged_s: int  # What is left.
    is_too_long: bool  # For the longest stop allowed.
    # On the basis `weighted`: the machine's k, and the stop's part of W. That is less than
    # k times `charged_s` outside the plant's time, and while earlier stops have taken the plant.
    weight: Fraction | None = None
    weighted_s: Fraction | None = None

    @property
    def is_reduced(self) -> bool:
        """Whether the stop's part of W is less than its weight times its seconds."""
        return (self.weighted_s or 0) < (self.weight or 0) * self.charged_s


def stated_as_suppliers(share: Share, incident: Incident, terms: Terms) -> list[Interval]:
    """The counted time that a position gives to the supplier, before any clause."""
    stated = stretches(share.attribution, moments(incident, terms))
    named = union((start, end) for start, end, _, owner in stated if owner == SUPPLIER)
    return intersect(union(extents(share.segments, *OWNERS)), named)


def stop_cost(record: Record, detail: Breakdown, name: str, share: Share) -> StopCost:
    """Follow a share of the incident with the id `name` through the clauses."""
    entry, terms = detail.incidents[name], record.terms
    stated_s = total(stated_as_suppliers(share, entry.incident, terms))
    charged_s = share.charged_s(entry.incident.a + entry.buffer_s)
    weight = weighted_s = None
    if weighing := detail.weighing:
        weight = next(one.weight for one in record.machines if one.id == entry.incident.machine)
        parts = (
            weighing.seconds(name, *one, SUPPLIER) for one in extents(share.segments, SUPPLIER)
        )
        weighted_s = sum(parts, Fraction(0))
    return StopCost(
        stated_s=stated_s,
        past_response_cap_s=stated_s - share.stop_s,
        past_stop_cap_s=share.capped_s,
        buffered_s=share.seconds(SUPPLIER) - charged_s,
        charged_s=charged_s,
        is_too_long=terms.longest_stop_s is not None and share.stop_s > terms.longest_stop_s,
        weight=weight,
        weighted_s=weighted_s,
    )


def costless_stops(record: Record, detail: Breakdown) -> set[str]:
    """The ids of the ended incidents on which no position can change a figure that is judged.

    Such are micro stops, stops outside counted time, and in a weighted plant those within a buffer
    or on a machine of weight 0, unless another guarantee rests on their cause or their length.
    """
    found: set[str] = set()
    for machine in record.machines:
        terms = effective_terms(record.terms, machine)
        found.update(
            entry.incident.id
            for entry in detail.timelines[machine.id].entries
            if not _can_cost(entry, terms, detail.weighing)
        )
    return found


def _can_cost(entry: IncidentBreakdown, terms: Terms, weighing: Weighing | None) -> bool:
    if entry.incident.d is None or (terms.reliability is not None and entry.faulty_cycles):
        return True
    if not entry.held_s:
        return False
    # A machine's throughput rests on its own availability, which knows no weight and no buffer.
    if weighing is None or terms.throughput_per_h is not None:
        return True
    if terms.longest_stop_s is not None and entry.held_s > terms.longest_stop_s:
        return True
    stop = weighing.stops.get(entry.incident.id)
    return stop is not None and (
        stop.clock is None or stop.clock.read(stop.bounds[3]) > stop.clock.read(stop.bounds[0])
    )
