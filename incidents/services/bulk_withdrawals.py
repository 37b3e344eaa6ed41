"""Withdrawing many incidents at once, and undoing that. The supplier proposes it instead.

Declaring them another incident's consequences is a withdrawal that names that incident.
"""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.editing import Edit, editing
from acceptance.errors import DomainError, ForbiddenError, required_reason
from acceptance.models import AcceptanceTest, Party
from incidents import actions
from incidents.models import BulkWithdrawal, Incident, Observation, Proposal
from incidents.models.proposals import UPHELD
from incidents.services import batches
from incidents.services.bulk import Batch, Seen, select
from incidents.services.checks import check_entry
from incidents.services.holdings import breakdowns_of
from incidents.services.lapses import lapse
from incidents.services.stops.declared import standing_root
from incidents.services.stops.reconciling import reconcile
from incidents.services.writing import chunks
from rams.breakdown import extents
from rams.intervals import union
from rams.record import OWNERS

State = Observation.State
_ASKS_TO_WITHDRAW = UPHELD & Q(withdraws=True, observations__isnull=True)


def gather_to_withdraw(test: AcceptanceTest, side: Party, chosen: Q, seen: Seen) -> Batch:
    """Sort the chosen incidents. The supplier does not propose the same withdrawal twice."""
    if side == Party.SUPPLIER:
        chosen &= ~Q(pk__in=test.proposals.filter(_ASKS_TO_WITHDRAW).values("entry_id"))
    rows, left_out = select(test, chosen, seen, without_b=True)
    return Batch([], *left_out, to_withdraw=rows)


def withdraw_many(actor: Actor, test: AcceptanceTest, chosen: Q, seen: Seen, reason: str) -> Batch:
    """Withdraw the chosen incidents that are as the person saw them, or propose that."""
    reason = required_reason(reason)
    with editing(actor, test, Right.REVIEW) as edit:
        batch = gather_to_withdraw(edit.test, actor.side, chosen, seen)
        if batch.incidents:
            _withdraw(edit, batch.incidents, reason)
    return batch


def declare_consequences(
    actor: Actor, test: AcceptanceTest, chosen: Q, seen: Seen, root: Incident, reason: str = ""
) -> Batch:
    """Declare the chosen incidents, but for `root` itself, its consequences, or propose that."""
    with editing(actor, test, Right.REVIEW) as edit:
        root = standing_root(edit.test, root.pk, ())
        said = _("A consequence of %(incident)s.") % {"incident": root}
        batch = gather_to_withdraw(edit.test, actor.side, chosen & ~Q(pk=root.pk), seen)
        if batch.incidents:
            _withdraw(edit, batch.incidents, required_reason(f"{said} {reason}"), root.pk)
    return batch


def possible_roots(test: AcceptanceTest, followers: Sequence[Incident]) -> list[Incident]:
    """The latest few incidents that stood when the first of some others began."""
    if not followers:
        return []
    first = followers[0]
    standing = Incident.standing(test).filter(Q(d=None) | Q(d__gte=first.a), a__lte=first.a)
    return list(standing.select_related("machine").order_by("-a")[:10])


def undoable(test: AcceptanceTest, party: str) -> QuerySet[BulkWithdrawal]:
    """A side's bulk withdrawals that are not undone, the latest first."""
    standing = test.bulk_withdrawals.filter(party=party, undone_at=None)
    return standing.defer("incidents", "observations").order_by("-at")


def undo_withdrawal(actor: Actor, withdrawal: BulkWithdrawal) -> int:
    """Put the incidents back, or take back the proposals that still stand. Return how many."""
    if actor.party != withdrawal.party:
        raise ForbiddenError(_("Nobody acts for the other side."))
    with editing(actor, withdrawal.test, Right.REVIEW) as edit:
        withdrawal.refresh_from_db()
        if withdrawal.undone_at:
            raise DomainError(_("This withdrawal has been undone already."))
        count = (_restore if actor.party == Party.USER else _retract)(edit, withdrawal)
        withdrawal.undone_at = timezone.now()
        withdrawal.save()
        summary = {"incident_count": count, "reason": withdrawal.reason}
        edit.log(actions.WITHDRAWAL_UNDONE, edit.test, after=summary)
    return count


def _withdraw(
    edit: Edit, incidents: Sequence[Incident], reason: str, follows: UUID | None = None
) -> None:
    ids, held = [one.pk for one in incidents], _held_under_positions(edit.test, incidents)
    before = _states(ids)
    batches.withdraw_all(edit, Incident, ids, reason, lambda _done: None, follows)
    BulkWithdrawal.objects.create(
        test=edit.test,
        terms=edit.test.agreed_terms,
        author=edit.actor.name,
        party=edit.actor.party,
        reason=reason,
        count=len(ids),
        incidents={str(key): held.get(key) for key in ids},
        # An incident of release 0.1 gets its observation only now.
        observations={
            key: before.get(key, State.TAKEN)
            for key, state in _states(ids).items()
            if state == State.DISMISSED and before.get(key) != State.DISMISSED
        },
    )
    action = actions.WITHDREW_MANY if edit.actor.party == Party.USER else actions.PROPOSED_MANY
    edit.log(action, edit.test, after={"incident_count": len(ids), "reason": reason})


def _restore(edit: Edit, withdrawal: BulkWithdrawal) -> int:
    """Positions come back too, unless the terms or the seconds under them have changed."""
    test, ids = edit.test, list(map(UUID, withdrawal.incidents))
    for incident in _incidents(test, ids):
        try:
            check_entry(incident)
        except DomainError as error:
            raise DomainError(f"{incident} — {error.message}") from error
    rows: list[Observation] = []
    for keys in chunks(list(withdrawal.observations)):
        dismissed = Observation.objects.filter(pk__in=keys, state=State.DISMISSED)
        rows += dismissed.select_related("machine")
    for row in rows:
        row.state = withdrawal.observations[str(row.pk)]
    reconcile(edit, rows, _("The withdrawal was undone."), advance=lambda _done: None)
    restored = [one for one in _incidents(test, ids) if not one.withdrawn_at]
    held = _held_under_positions(test, restored) if withdrawal.terms_id == test.terms_id else {}
    lapse(edit, [one for one in restored if held.get(one.pk) != withdrawal.incidents[str(one.pk)]])
    return len(restored)


def _retract(edit: Edit, withdrawal: BulkWithdrawal) -> int:
    ids = list(map(UUID, withdrawal.incidents))
    asked = Proposal.objects.filter(_ASKS_TO_WITHDRAW)
    count = sum(asked.filter(entry_id__in=some).count() for some in chunks(ids))
    batches.retract_all(edit, ids, _ASKS_TO_WITHDRAW)
    return count


def _incidents(test: AcceptanceTest, ids: Sequence[UUID]) -> list[Incident]:
    rows = Incident.objects.select_related("machine")
    found = [one for some in chunks(ids) for one in rows.filter(pk__in=some)]
    for incident in found:
        incident.test = test
    return found


def _states(ids: Sequence[UUID]) -> dict[int, str]:
    rows = Observation.objects.values_list("pk", "state")
    return {key: state for some in chunks(ids) for key, state in rows.filter(incident_id__in=some)}


def _held_under_positions(
    test: AcceptanceTest, incidents: Sequence[Incident]
) -> dict[UUID, list[list[int]]]:
    """The counted intervals of each incident on which a position is stated, as JSON has them."""
    stated = [one for one in incidents if one.has_stated_position]
    return {
        one.pk: [list(part) for part in union(extents(detail.user.segments, *OWNERS))]
        for one, detail in zip(stated, breakdowns_of(test, stated), strict=True)
    }
