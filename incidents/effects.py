"""What positions would do to the supplier availability and the verdict, before they are stated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from acceptance.display import DASH, number
from acceptance.models import AcceptanceTest
from incidents.models import Incident
from incidents.protocol import Protocol
from incidents.record import core_record
from incidents.services.positions import Position
from incidents.surroundings import settled
from rams.display import percent
from rams.evaluation import MachineResult, Result, Verdict, evaluate
from rams.reading import parse_record
from rams.unattended import if_b_never_comes
from rams.verdict import availability_floor


@dataclass(frozen=True)
class Reading:
    """The η_TL that is judged, as a figure or a range, and the verdict that it leads to."""

    availability: str
    verdict: Verdict


@dataclass(frozen=True)
class Effect:
    """One machine, or the plant if `machine` is empty, now and once both sides have agreed."""

    machine: str
    guarantee: str
    now: Reading
    then: Reading


def effects(test: AcceptanceTest, offers: Sequence[tuple[Incident, Position]]) -> list[Effect]:
    """Evaluate the record as it is, and with both sides agreed on the checked positions."""
    positions = {str(incident.number): position for incident, position in offers}
    machines = {incident.machine_id: incident.machine.number for incident, _position in offers}
    by_machine = test.agreed_terms.options.get("basis", "machine") == "machine"
    record = parse_record(
        core_record(test, Protocol.of(test, machines=machines if by_machine else None))
    )
    if by_machine:
        concerned = tuple(one for one in record.machines if one.id in machines.values())
        record = replace(record, machines=concerned, structure=None)
    record = if_b_never_comes(record)
    now, then = evaluate(record), evaluate(settled(record, positions))
    if not by_machine:
        return [Effect("", _guarantee(now.machines[0]), _of_plant(now), _of_plant(then))]
    return [
        Effect(old.id, _guarantee(old), _of_machine(old), _of_machine(new))
        for old, new in zip(now.machines, then.machines, strict=True)
    ]


def _of_plant(result: Result) -> Reading:
    return replace(_of_machine(result.machines[0]), verdict=result.verdict)


def _of_machine(machine: MachineResult) -> Reading:
    worst, best = machine.worst_judgement.availability, machine.best_judgement.availability
    if worst is None or best is None:
        return Reading(DASH, machine.verdict)
    limits = (machine.terms.availability, availability_floor(machine.terms))
    low, high = percent(worst, *limits), percent(best, *limits)
    start = "" if low == high else f"{number(low)}–"
    return Reading(start + number(high, "%"), machine.verdict)


def _guarantee(machine: MachineResult) -> str:
    return number(percent(machine.terms.availability, machine.terms.availability), "%")
