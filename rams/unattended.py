"""Open stops at which nobody has arrived, and what they cost if B is never recorded.

By the counting rules such a stop is still waiting for staff (t1), which is the user's time. But if
it ends with no B, only the assumed t1 stays so. A running test is therefore shown with the rest
in its worst case. No verdict depends on this: an open incident leaves it incomplete.
"""

from dataclasses import replace
from fractions import Fraction

from rams.attribution import NEVER, claims
from rams.breakdown import Breakdown, costs_of
from rams.record import SUPPLIER, Incident, Record, Span


def is_unattended(incident: Incident) -> bool:
    """Whether a stop is open and has no moment but its A."""
    return incident.is_open and incident.b is None and incident.c is None


def if_b_never_comes(record: Record) -> Record:
    """Return the record in which the user claims each unattended stop beyond the assumed t1.

    If there is no such stop, that is the same object.
    """
    if not any(map(is_unattended, record.incidents)):
        return record

    def claimed(incident: Incident) -> Incident:
        rest = Span(incident.a + record.terms.assumed_t1_s, NEVER, SUPPLIER)
        claim = replace(claims(incident.positions, record.terms)[0], spans=(rest,))
        return replace(incident, positions=incident.positions._replace(user=claim))

    incidents = (claimed(one) if is_unattended(one) else one for one in record.incidents)
    return replace(record, incidents=tuple(incidents))


def unattended_costs(detail: Breakdown) -> dict[str, int]:
    """The supplier's seconds in each machine's unattended stop, for the machines that have any.

    On the basis `weighted` they are the stop's part of W, which is zero while a buffer lasts.
    `detail` is the breakdown of the record that `if_b_never_comes` returned.
    """
    costs = {}
    for entry in detail.incidents.values():
        if is_unattended(entry.incident) and entry.worst.seconds(SUPPLIER):
            charged = (one for one in entry.worst.segments if one.owner == SUPPLIER)
            units = sum(costs_of(charged, detail.weighing))
            costs[entry.incident.machine] = round(Fraction(units, detail.units_per_second))
    return costs
