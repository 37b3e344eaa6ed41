"""The protocol as one side's tablets see it: the supplier's include its waiting proposals."""

from collections.abc import Collection, Iterable
from datetime import datetime
from functools import cached_property
from typing import TypeVar
from uuid import UUID

from django.db.models import QuerySet

from acceptance.models import AcceptanceTest, Party, Via
from incidents.models import Entry, Incident, Period, Proposal
from incidents.models.incidents import OPEN
from incidents.services.amendments import amended, stored_entry
from incidents.services.proposals import amendment_of
from incidents.tablet.models import Twins

AnyEntry = TypeVar("AnyEntry", bound=Entry)

FIRST_REPORTS = 6
RECENT_INCIDENTS = 20


class Sight:
    """Finds standing entries. It remembers the proposals, so make a new one after each change."""

    def __init__(self, test: AcceptanceTest, party: str) -> None:
        self.test = test
        self.party = party

    def entry(self, model: type[AnyEntry], entry_id: UUID | None) -> AnyEntry | None:
        """Return the entry with this id."""
        if entry_id is None:
            return None
        own = model.objects.filter(pk=entry_id, test=self.test)
        found = self._merged(model, own)
        return next((entry for entry in found if entry.pk == entry_id), None)

    def incidents(self, ids: Collection[UUID]) -> dict[UUID, Incident]:
        """Return those of a few incidents that stand, by their ids."""
        own = Incident.objects.filter(pk__in=ids, test=self.test)
        return {one.pk: one for one in self._merged(Incident, own) if one.pk in ids}

    def incident(self, incident_id: str | None) -> Incident | None:
        """Return the incident with this id, or the one into which it was merged."""
        wanted = UUID(incident_id) if incident_id else None
        while wanted and not (found := self.entry(Incident, wanted)):
            merged = Twins.objects.filter(test=self.test, second=wanted, is_merged=True).first()
            wanted = merged.first if merged else None
        return found if wanted else None

    def stops_since(self, machine_id: int, since: datetime, until: datetime) -> list[Incident]:
        """List a machine's incidents that reach into a stretch, in the order of their A."""
        # Two queries, since each can then use the index on D.
        own = self.test.pk, machine_id
        stored = [*_unended(*own), *_next_to_end(*own, since)]
        return self._reaching(stored, machine_id, since, until)

    def first_reports(self, machine_id: int, since: datetime, until: datetime) -> list[Incident]:
        """List the first few of those that no import brought."""
        own = self.test.pk, machine_id
        stored = [*_unended(*own), *_first_reported(*own, since)]
        found = self._reaching(stored, machine_id, since, until)
        return [one for one in found if one.via != Via.IMPORT][:FIRST_REPORTS]

    def latest_incidents(self) -> list[Incident]:
        """List the open incidents and the latest others."""
        down = _down(self.test.pk, *(machine.pk for machine in self.test.machines))
        stored = [*down, *_latest(self.test.pk)]
        return sorted(self._merged(Incident, stored), key=_by_start)

    def periods(self, kind: str, machine_id: int | None) -> list[Period]:
        """List the shifts, or the pauses, of one machine or of all, in their order."""
        stored = Period.standing(self.test).filter(kind=kind, machine=machine_id)
        found = self._merged(Period, stored)
        own = (one for one in found if (one.kind, one.machine_id) == (kind, machine_id))
        return sorted(own, key=lambda period: period.start)

    def running_periods(self) -> list[Period]:
        """List the shifts and pauses that have no end."""
        found = self._merged(Period, _running(self.test.pk))
        return [period for period in found if period.end is None]

    def _reaching(
        self, stored: list[Incident], machine_id: int, since: datetime, until: datetime
    ) -> list[Incident]:
        found = self._merged(Incident, stored)
        reaching = (one for one in found if one.a <= until and (one.d is None or one.d >= since))
        return sorted((one for one in reaching if one.machine_id == machine_id), key=_by_start)

    def _merged(self, model: type[AnyEntry], stored: Iterable[AnyEntry]) -> list[AnyEntry]:
        found = {entry.pk: entry for entry in stored}
        found.update({entry.pk: entry for entry in self._proposed if isinstance(entry, model)})
        return [entry for entry in found.values() if not entry.withdrawn_at]

    @cached_property
    def _proposed(self) -> list[Entry]:
        if self.party == Party.USER:
            return []
        waiting = self.test.proposals.filter(status=Proposal.Status.WAITING)
        return [
            amended(self.test, wish, None if proposal.is_new else stored_entry(self.test, wish))
            for proposal in waiting
            for wish in [amendment_of(proposal)]
        ]


def _unended(test_id: UUID, machine_id: int) -> QuerySet[Incident]:
    return Incident.objects.filter(test=test_id, machine=machine_id, d=None)


def _down(test_id: UUID, *machine_ids: int) -> QuerySet[Incident]:
    return Incident.objects.filter(test=test_id, machine__in=machine_ids, d=None)


def _latest(test_id: UUID) -> QuerySet[Incident]:
    standing = Incident.objects.filter(test=test_id, withdrawn_at=None)
    return standing.exclude(OPEN).order_by("-a")[:RECENT_INCIDENTS]


def _running(test_id: UUID) -> QuerySet[Period]:
    return Period.objects.filter(test=test_id, end=None)


def _next_to_end(test_id: UUID, machine_id: int, since: datetime) -> QuerySet[Incident]:
    ended = Incident.objects.filter(test=test_id, machine=machine_id, d__gte=since)
    return ended.order_by("d")[:200]  # a tap from long ago needs only the next few


def _first_reported(test_id: UUID, machine_id: int, since: datetime) -> QuerySet[Incident]:
    near = Incident.objects.filter(pk__in=_next_to_end(test_id, machine_id, since).values("pk"))
    return near.filter(withdrawn_at=None).exclude(via=Via.IMPORT).order_by("a")[:FIRST_REPORTS]


def _by_start(incident: Incident) -> datetime:
    return incident.a
