"""What looks wrong in a record although it breaks no rule. None of it changes a figure."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from operator import attrgetter
from typing import Final

from rams.attribution import NEVER
from rams.evaluation import MachineResult
from rams.intervals import Clock
from rams.record import PARTIES, SUPPLIER, USER, Incident, Record
from rams.tally import incidents_by_machine, is_micro_stop

IDLE_BELOW: Final = Fraction(1, 2)


def without_b_or_c(record: Record) -> list[str]:
    """The ended stops whose phases had to be assumed. Micro stops and mere faults have none."""
    return [
        incident.id
        for incident in record.incidents
        if (incident.b is None or incident.c is None)
        and not incident.is_open
        and incident.d != incident.a
        and not is_micro_stop(incident, record.terms)
    ]


def outside_shifts(record: Record, before: int = NEVER) -> list[str]:
    """The incidents that began in no shift. One from `before` on may be in a shift still open."""
    shifts = {machine.id: Clock(machine.operating) for machine in record.machines}
    return [
        incident.id
        for incident in record.incidents
        if incident.a < before and not shifts[incident.machine].covers(incident.a, incident.a + 1)
    ]


def overlapping_with_other_owner(record: Record, presumed: Mapping[str, str]) -> list[str]:
    """The incidents that share time on a machine with one whose cause has another owner.

    `presumed` gives, by id, the owner of a cause on which nobody has stated a position.
    """
    found: set[str] = set()
    for incidents in incidents_by_machine(record).values():
        stops = _overlapping([one for one in incidents if not is_micro_stop(one, record.terms)])
        for party in PARTIES:
            found.update(_clashes(stops, party, presumed))
    return [incident.id for incident in record.incidents if incident.id in found]


def working_share(machine: MachineResult) -> Fraction | None:
    """Cycles × cycle time against T_net, by the measured cycle time or else the agreed one.

    An element has no such share: a conveyor or a lift waits for loads by design.
    """
    figures = machine.worst
    cycle_time = figures.mean_cycle_time_s or machine.terms.cycle_time_s
    if machine.element or figures.correct_cycles is None or cycle_time is None or not figures.net_s:
        return None
    return figures.cycles * cycle_time / figures.net_s


def _overlapping(incidents: list[Incident]) -> list[tuple[Incident, int]]:
    """Those that may share time with another, which are few, each with its end."""
    ordered = sorted(incidents, key=attrgetter("a"))
    ends = [NEVER if one.d is None else one.d for one in ordered]
    reached = accumulate(ends, max, initial=-NEVER)
    following = [*(one.a for one in ordered[1:]), NEVER]
    return [
        (one, end)
        for one, end, before, after in zip(ordered, ends, reached, following, strict=False)
        if one.a < before or after < end
    ]


def _clashes(
    stops: list[tuple[Incident, int]], party: str, presumed: Mapping[str, str]
) -> Iterator[str]:
    """The clashes as one party sees them; where it is silent, by the other's position."""
    owned: dict[str, list[tuple[Incident, int]]] = {USER: [], SUPPLIER: []}
    for incident, end in stops:
        positions = incident.positions
        stated = getattr(positions, party) or positions.user or positions.supplier
        owner = stated.cause if stated else presumed.get(incident.id, SUPPLIER)
        owned[owner].append((incident, end))
    for owner, other in ((USER, SUPPLIER), (SUPPLIER, USER)):
        theirs = Clock((incident.a, end) for incident, end in owned[other])
        yield from (one.id for one, end in owned[owner] if theirs.read(end) > theirs.read(one.a))
