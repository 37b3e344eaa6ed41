"""The protocol as one side logs into it: the supplier sees its waiting proposals applied."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from typing import TypeVar
from uuid import UUID

from django.db.models import F, Q
from django.utils import timezone

from acceptance import plain_sql
from acceptance.models import AcceptanceTest, Party, Via
from incidents.models import Entry, Incident, Period, Proposal
from incidents.services.amendments import amended, stored_entry
from incidents.services.proposals import amendment_of
from incidents.services.stops.sources import observations_by_key

AnyEntry = TypeVar("AnyEntry", bound=Entry)

RECENT_INCIDENTS = 20
MOST_TO_COMPLETE = 40
WORTH_A_WALK, REMEMBERED_FOR = timedelta(minutes=1), timedelta(days=1)


class ProtocolView:
    """Finds standing entries. It caches the proposals, so make a new one after each change."""

    def __init__(self, test: AcceptanceTest, party: str) -> None:
        self.test = test
        self.party = party

    def entry(self, model: type[AnyEntry], entry_id: UUID | None) -> AnyEntry | None:
        """Return the entry with this id."""
        if entry_id is None:
            return None
        found = self._merged(model, model.objects.filter(pk=entry_id, test=self.test))
        return next((entry for entry in found if entry.pk == entry_id), None)

    def incident(self, incident_id: str | None) -> Incident | None:
        """Return the incident that has this id, holds the tap with this id, or took that one in."""
        if not incident_id:
            return None
        reports = observations_by_key(self.test, [incident_id])
        holders = (row.incident_id for row in reports if row.state in row.STANDING)
        wanted: UUID | None = next(filter(None, holders), UUID(incident_id))
        while wanted and not (found := self.entry(Incident, wanted)):
            merged = Incident.objects.filter(pk=wanted, test=self.test)
            wanted = merged.values_list("merged_into", flat=True).first()
        return found if wanted else None

    def latest_incidents(self) -> list[Incident]:
        """List the open incidents and the latest others."""
        # Naming the machines lets the database use the index on D.
        machines = self.test.agreed_terms.machine_ids
        unended = f"test_id = %s AND machine_id IN ({plain_sql.marks(machines)}) AND d IS NULL"
        down = plain_sql.rows(Incident, unended, self.test.pk, *machines)
        closed = "test_id = %s AND withdrawn_at IS NULL AND (d IS NOT NULL OR not_restored)"
        newest = f"{closed} ORDER BY a DESC LIMIT {RECENT_INCIDENTS}"
        latest = plain_sql.rows(Incident, newest, self.test.pk)
        return sorted(self._merged(Incident, [*down, *latest]), key=lambda one: one.a)

    def stops_to_complete(self) -> list[Incident]:
        """List the last day's ended stops from the feed that lack B, C or a cause.

        Nobody is asked about a stop that was over before anyone could have come.
        """
        fed = Incident.standing(self.test).filter(via=Via.API, d__gte=F("a") + WORTH_A_WALK)
        lacking = fed.filter(Q(b=None) | Q(c=None) | Q(cause_found="", category=""))
        recent = lacking.filter(a__gte=timezone.now() - REMEMBERED_FOR)
        found = {one.pk: one for one in recent.order_by("-d")[:MOST_TO_COMPLETE]}
        return [one for one in self._merged(Incident, found.values()) if one.pk in found]

    def periods(self, kind: str, machine_id: int | None) -> list[Period]:
        """List the shifts, or the pauses, of one machine or of all, in their order."""
        stored = Period.standing(self.test).filter(kind=kind, machine=machine_id)
        found = self._merged(Period, stored)
        own = (one for one in found if (one.kind, one.machine_id) == (kind, machine_id))
        return sorted(own, key=lambda period: period.start)

    def running_periods(self) -> list[Period]:
        """List the shifts and pauses that have no end."""
        running = plain_sql.rows(Period, 'test_id = %s AND "end" IS NULL', self.test.pk)
        found = self._merged(Period, running)
        return [period for period in found if period.end is None]

    def _merged(self, model: type[AnyEntry], stored: Iterable[AnyEntry]) -> list[AnyEntry]:
        found = {entry.pk: entry for entry in stored}
        found.update({key: one for key, one in self._proposed.items() if isinstance(one, model)})
        return [entry for entry in found.values() if not entry.withdrawn_at]

    @cached_property
    def _proposed(self) -> dict[UUID, Entry]:
        entries: dict[UUID, Entry] = {}
        if self.party == Party.USER:
            return entries
        waiting = self.test.proposals.filter(status=Proposal.Status.WAITING)
        for proposal in waiting.order_by("proposed_at"):
            wish, earlier = amendment_of(proposal), entries.get(proposal.entry_id)
            if earlier is None and not proposal.is_new:
                earlier = stored_entry(self.test, wish)
            entries[proposal.entry_id] = amended(self.test, wish, earlier)
        return entries
