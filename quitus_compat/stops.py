"""Release 0.1's names around the matching of stops, which `rams.stops` now does for all sources."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID, uuid4

from acceptance.actors import Actor
from acceptance.editing import Edit
from acceptance.models import AcceptanceTest, Machine, Via
from incidents.imports.plan import Plan, seconds_of
from incidents.logs.results import Line
from incidents.models import CycleCount, Entry, Incident
from incidents.services.checks import check_together
from incidents.services.lapses import lapse_after_changes
from incidents.services.protocol_view import ProtocolView
from incidents.services.stop_doubts import overlapping_pairs
from incidents.services.stops import corrections, sources
from incidents.services.stops.window import Window
from incidents.tablet.board import MOST_PAIRS
from incidents.tablet.follow_up import taps_to_check
from incidents.tablet.models import Tap
from rams.stops.observations import CLOCK_ERROR_S, TOLERANCE_S

ECHO = NEAR = timedelta(seconds=TOLERANCE_S)
CLOCK_ERROR = timedelta(seconds=CLOCK_ERROR_S)
FIRST_REPORTS = MOST_PAIRS + 1


def check_neighbours(entry: Entry, earlier: Entry | None) -> None:
    """Refuse an entry, just saved or withdrawn, that contradicts the others."""
    check_together([earlier, entry] if isinstance(earlier, CycleCount) else [entry])


def lapse_after_change(edit: Edit, entry: Entry, earlier: Entry | None) -> None:
    """Clear the positions that one change affects."""
    lapse_after_changes(edit, [(entry, earlier)])


class Sight(ProtocolView):
    """`ProtocolView`, with the searches that the tablet's own matching used."""

    def incidents(self, ids: Collection[UUID]) -> dict[UUID, Incident]:
        """Return those of a few incidents that stand, by their ids."""
        return {key: found for key in ids if (found := self.entry(Incident, key))}

    def stops_since(self, machine_id: int, since: datetime, until: datetime) -> list[Incident]:
        """List a machine's incidents that reach into a stretch, in the order of their A."""
        stored = Incident.standing(self.test).filter(machine=machine_id).exclude(d__lt=since)
        own = (one for one in self._merged(Incident, stored) if one.machine_id == machine_id)
        found = (one for one in own if one.a <= until and (one.d is None or one.d >= since))
        return sorted(found, key=lambda one: one.a)

    def first_reports(self, machine_id: int, since: datetime, until: datetime) -> list[Incident]:
        """List the first few of those that no import brought."""
        found = self.stops_since(machine_id, since, until)
        return [one for one in found if one.via != Via.IMPORT][:FIRST_REPORTS]


def find_twins(sight: Sight, tap: Tap) -> None:
    """Do nothing: a tap is matched as it is stored."""


def undecided(test: AcceptanceTest, party: str) -> list[tuple[Incident, Incident]]:
    """List the first few pairs of incidents that may be one stop."""
    return overlapping_pairs(test, MOST_PAIRS)


def open_questions(test: AcceptanceTest) -> int:
    """Count the taps without a place, the flagged times and the stops reported twice."""
    return taps_to_check(test) + len(overlapping_pairs(test, MOST_PAIRS))


def decide(edit: Edit, first_id: str | None, second_id: str | None, *, merge: bool) -> bool:
    """Merge two incidents or keep them apart. Return false if that was decided already."""
    standing = Incident.standing(edit.test)
    first, second = (standing.filter(pk__in=[key]).first() for key in (first_id, second_id))
    if not (first and second and second.overlaps == first.pk):
        return False
    (corrections.join if merge else corrections.keep_apart)(edit, first, second)
    return True


@dataclass(slots=True)
class Row:
    """An imported line with its machine and key, and the entry that it is already, if any."""

    line: Line
    machine: Machine
    key: str
    entry_id: UUID | None = None


Burst = list[Row]


@dataclass(frozen=True, slots=True)
class Stop:
    """A standing incident, with its times in UTC seconds."""

    id: UUID
    a: int
    b: int | None
    c: int | None
    d: int | None
    number: int = 0
    machine_id: int = 0
    code: str = ""
    symptom: str = ""
    not_restored: bool = False
    is_folded: bool = False


class Logged:
    """A test's incidents, for finding an imported row among them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.by_id = {one.pk: _stop(one) for one in Incident.standing(plan.test)}

    def same(self, machine_id: int, line: Line, code: str, taken: set[UUID]) -> Stop | None:
        """The incident that has just a row's times."""
        stop = self.met_by(machine_id, line.a, line.d)
        is_same = stop and (stop.a, stop.d) == (line.a, line.d) and stop.id not in taken
        return (
            stop if stop and is_same and (stop.code == code or not stop.code or not code) else None
        )

    def met_by(self, machine_id: int, a: int, d: int | None) -> Stop | None:
        """The incident that a row with these times would join."""
        test, machine = self._plan.test, Machine.objects.get(pk=machine_id)
        start, end = (time and datetime.fromtimestamp(time, UTC) for time in (a, d))
        times: dict[str, Any] = {"a": start, "d": end}
        actor = Actor(test.installation_id, "", "", "", Via.IMPORT, source=self._plan.batch.source)
        row = sources.stop_observation(
            actor, Incident(id=uuid4(), test=test, machine=machine, **times)
        )
        Window(test, machine, [row])
        return self.by_id.get(row.incident_id) if row.incident_id else None


def _stop(one: Incident) -> Stop:
    b, c, d = map(seconds_of, (one.b, one.c, one.d))
    told = one.number, one.machine_id, one.code, one.symptom, one.not_restored
    return Stop(one.pk, int(one.a.timestamp()), b, c, d, *told)
