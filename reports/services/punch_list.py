"""Tracking a signed report's reservations.

The party that owes the work marks an item done, and the other party clears it.
"""

from datetime import date

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.audit import snapshot
from acceptance.editing import check_version, editing
from acceptance.errors import DomainError, check_fields
from acceptance.models import AcceptanceTest, State
from reports import actions
from reports.models import DecisionProposal, Reservation

Status = Reservation.Status


def punch_list(test: AcceptanceTest) -> QuerySet[Reservation]:
    """The items of the current joint report."""
    items = Reservation.objects.filter(report__test=test, report__superseded_at=None)
    return items.order_by("number")


def proposed_items(proposal: DecisionProposal | None) -> list[Reservation]:
    """Return a proposal's punch list as unsaved rows that belong to no report yet."""
    return [
        Reservation(
            **{**item, "machine": item["machine"] or "", "due": date.fromisoformat(item["due"])},
            number=number,
        )
        for number, item in enumerate(proposal.reservations if proposal else [], start=1)
    ]


def next_statuses(actor: Actor, item: Reservation) -> list[Status]:
    """Return the statuses to which this actor may change an item."""
    if Right.REVIEW not in actor.rights or item.status == Status.CLEARED:
        return []
    if actor.party == item.party:
        return [Status.DONE] if item.status == Status.OPEN else [Status.OPEN]
    return [Status.CLEARED] if item.status == Status.OPEN else [Status.CLEARED, Status.OPEN]


def follow_up(actor: Actor, item: Reservation, status: str, note: str, version: int) -> Reservation:
    """Report an item done, clear it, or open it again with a note that says why."""
    test = AcceptanceTest.objects.get(reports__reservations=item)
    with editing(actor, test, Right.REVIEW, [State.SIGNED]) as edit:
        item = Reservation.objects.get(pk=item.pk)
        check_version(item, item.version, version)
        if item.status == Status.CLEARED or not punch_list(test).contains(item):
            raise DomainError(_("This item is no longer open."))
        if status not in next_statuses(actor, item):
            message = _("The side that owes the work reports it done, and the other clears it.")
            raise DomainError(message, "status")
        if status == Status.OPEN and not note.strip():
            raise DomainError(_("Say what is still missing."), "note")
        before = snapshot(item, ["status"])
        item.status, item.note = status, note.strip()
        check_fields(item, ["note"])
        item.noted_by, item.noted_at = actor.name, timezone.now().replace(microsecond=0)
        item.version += 1
        item.save()
        edit.log(actions.RESERVATION_FOLLOWED, item, before, snapshot(item, ["status", "note"]))
    return item
