"""The supplier proposes; the user's side accepts or refuses on the record."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from uuid import UUID

from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.audit import snapshot
from acceptance.editing import Edit, editing
from acceptance.errors import ConflictError, DomainError, ForbiddenError, required_reason
from acceptance.models import AcceptanceTest, Party
from incidents import actions
from incidents.models import Incident, Observation, Proposal
from incidents.services.amendments import Amendment, amended, apply, stored_entry
from incidents.services.checks import check_entry
from incidents.services.stops.observing import settle_proposed
from incidents.services.stops.sources import adopted_proposal
from incidents.services.writing import chunks

Status = Proposal.Status


def propose(edit: Edit, amendment: Amendment) -> Proposal:
    """Store an amendment as a proposal, beside any others that wait for the same entry."""
    test = edit.test
    proposal = _continued(edit, amendment)
    if proposal:
        amendment = replace(amendment, values={**amendment_of(proposal).values, **amendment.values})
    earlier = stored_entry(test, amendment)
    if earlier and earlier.withdrawn_at:
        raise DomainError(_("This entry has been withdrawn."))
    if proposal and proposal.is_new and amendment.withdraws:
        _answer(edit, proposal, Status.RETRACTED, required_reason(amendment.reason))
        return proposal
    entry = amended(test, amendment, earlier)
    check_entry(entry)
    before = snapshot(earlier, entry.FIELDS) if earlier else {}
    after = snapshot(entry, amendment.values)
    values = {name: new for name, new in after.items() if name not in before or before[name] != new}
    if not values and not amendment.withdraws:
        raise DomainError(_("This is what the protocol says already."))
    proposal = proposal or Proposal(test=test, model_name=entry.model_name(), entry_id=entry.pk)
    proposal.is_new, proposal.withdraws, proposal.values = not earlier, amendment.withdraws, values
    proposal.follows = amendment.follows
    proposal.label = str(earlier or getattr(entry, "machine", None) or "")
    if amendment.reason.strip():
        proposal.reason = required_reason(amendment.reason)
    proposal.proposed_by, proposal.via = edit.actor.name, edit.actor.via
    proposal.version += 1
    proposal.save()
    # Logged under the entry, so that its history tells what was asked of it.
    changed = {name: before[name] for name in values if name in before}
    edit.log(actions.PROPOSED, entry, changed or None, {**values, "reason": proposal.reason})
    _give_up_replaced(edit, proposal, amendment)
    return proposal


def amendment_of(proposal: Proposal) -> Amendment:
    """Return the amendment that a proposal asks for."""
    values = proposal.decoded_values()
    asked = values, proposal.withdraws, proposal.reason
    return Amendment(proposal.model, proposal.entry_id, *asked, follows=proposal.follows)


def accept_proposals(actor: Actor, test: AcceptanceTest, seen: Mapping[UUID, int]) -> None:
    """Take proposals into the protocol, oldest first and all or none. `seen` has their versions."""
    _require_side(actor, Party.USER)
    with editing(actor, test, Right.LOG) as edit:
        chosen = list(edit.test.proposals.filter(pk__in=list(seen)).order_by("proposed_at"))
        # One that has come to confirm the protocol asks for nothing, whichever version was seen.
        for proposal in (one for one in chosen if one.status != Status.CONFIRMS):
            _check_unchanged(proposal, seen[proposal.pk], (Status.WAITING, Status.REFUSED))
        # Reports are taken together, but not past a correction that was proposed between them.
        for are_corrections, some in groupby(chosen, key=_corrects_an_incident):
            if are_corrections:
                for proposal in some:
                    proposal.refresh_from_db()  # its incident may just have been merged
                    _accept(edit, [proposal])
            else:
                _accept(edit, list(some))


def refuse_proposal(actor: Actor, proposal: Proposal, reason: str, version: int) -> None:
    """Leave the protocol as it is, and say why."""
    _require_side(actor, Party.USER)
    with editing(actor, proposal.test, Right.REVIEW) as edit:
        proposal.refresh_from_db()
        _check_unchanged(proposal, version, (Status.WAITING,))
        _answer(edit, proposal, Status.REFUSED, required_reason(reason))


def retract_proposal(actor: Actor, proposal: Proposal, version: int) -> None:
    """Give up a proposal, also one that was refused."""
    _require_side(actor, Party.SUPPLIER)
    with editing(actor, proposal.test, Right.LOG) as edit:
        proposal.refresh_from_db()
        _check_unchanged(proposal, version, (Status.WAITING, Status.REFUSED))
        take_back(edit, proposal)


def take_back(edit: Edit, proposal: Proposal) -> None:
    """Give up a waiting proposal inside an edit that is already open."""
    _require_side(edit.actor, Party.SUPPLIER)
    on_stops = _observations_by_reason(edit, [proposal])
    _answer(edit, proposal, Status.RETRACTED)
    for rows in on_stops.values():
        settle_proposed(edit, rows, "", taken=False)


def set_standing_permission(actor: Actor, test: AcceptanceTest, *, granted: bool) -> None:
    """Let the supplier's new entries go straight into the protocol, or end that."""
    _require_side(actor, Party.USER)
    with editing(actor, test, Right.SIGN) as edit:
        if edit.test.trusts_supplier_entries != granted:
            edit.test.trusts_supplier_entries = granted
            key = "trusts_supplier_entries"
            edit.log(actions.TRUST_CHANGED, edit.test, {key: not granted}, {key: granted})


def _continued(edit: Edit, amendment: Amendment) -> Proposal | None:
    """The waiting proposal that an amendment goes on with, if any.

    That is one of a new entry, or the same person's earlier word on the same field or withdrawal.
    """
    waiting = edit.test.proposals.filter(entry_id=amendment.entry_id, status=Status.WAITING)
    for proposal in waiting.filter(observations__isnull=True).order_by("proposed_at"):
        is_same = proposal.withdraws == amendment.withdraws and (
            proposal.withdraws or proposal.values.keys() & amendment.values.keys()
        )
        if proposal.is_new or (is_same and proposal.proposed_by == edit.actor.name):
            return proposal
    return None


def _rests_on_observations(proposal: Proposal) -> bool:
    return proposal.observations is not None or (proposal.is_new and proposal.model is Incident)


def _corrects_an_incident(proposal: Proposal) -> bool:
    return proposal.model is Incident and not _rests_on_observations(proposal)


def _accept(edit: Edit, chosen: list[Proposal]) -> None:
    asking = [one for one in chosen if one.status != Status.CONFIRMS]
    on_stops = _observations_by_reason(edit, chosen)
    for proposal in chosen:
        _answer(edit, proposal, Status.ACCEPTED)
        try:
            _carry_out(edit, proposal)
        except DomainError as error:
            raise DomainError(f"{proposal} — {error.message}") from error
    for reason, rows in on_stops.items():
        settle_proposed(edit, rows, reason, taken=True)
    for proposal in asking:
        if proposal.observations and not proposal.is_new:
            _lift_corrections(edit, proposal)


def _observations_by_reason(edit: Edit, chosen: list[Proposal]) -> dict[str, list[Observation]]:
    """The observations that proposals on stops rest on, each under its proposal's reason."""
    reasons = {key: one.reason for one in chosen for key in one.observations or ()}
    found: dict[str, list[Observation]] = defaultdict(list)
    for keys in chunks(list(reasons)):
        for row in Observation.objects.filter(pk__in=keys):
            found[reasons[row.pk]].append(row)
    for proposal in filter(_rests_on_observations, chosen):
        if proposal.observations is None:
            found[proposal.reason].append(adopted_proposal(proposal))
    return found


def _carry_out(edit: Edit, proposal: Proposal) -> None:
    """Apply a proposal in its author's name. One on stops is only checked: its rows are taken."""
    amendment = amendment_of(proposal)
    if not _rests_on_observations(proposal):
        apply(edit, amendment, _author(proposal))
    elif proposal.is_new:
        check_entry(amended(edit.test, amendment, None))


def _lift_corrections(edit: Edit, proposal: Proposal) -> None:
    """Give an incident the A and D that were taken, where an earlier correction still cuts them."""
    asked = {name: time for name, time in proposal.decoded_values().items() if name in ("a", "d")}
    incident = asked and Incident.standing(edit.test).filter(pk=proposal.entry_id).first()
    if not incident:
        return
    a, d = asked.get("a"), asked.get("d")
    cut = {"a": a} if a and a < incident.a else {}
    cut |= {"d": d} if d and incident.d and d > incident.d else {}
    apply(edit, Amendment(Incident, incident.pk, cut, stored=incident), _author(proposal))


def _author(proposal: Proposal) -> Actor:
    installation_id = proposal.test.installation_id
    return Actor(installation_id, proposal.proposed_by, Party.SUPPLIER, "", proposal.via)


def _give_up_replaced(edit: Edit, proposal: Proposal, amendment: Amendment) -> None:
    """A new offer on the same fields replaces one that was refused."""
    earlier = edit.test.proposals.filter(entry_id=proposal.entry_id, status=Status.REFUSED)
    for refused in earlier.filter(observations__isnull=True):
        if proposal.withdraws or refused.values.keys() <= amendment.values.keys():
            _answer(edit, refused, Status.RETRACTED, refused.answer)


def _answer(edit: Edit, proposal: Proposal, status: Status, answer: str = "") -> None:
    action = {
        Status.ACCEPTED: actions.PROPOSAL_ACCEPTED,
        Status.REFUSED: actions.PROPOSAL_REFUSED,
        Status.RETRACTED: actions.PROPOSAL_RETRACTED,
    }[status]
    before = snapshot(proposal, ["status", "answer"])
    proposal.status, proposal.answer = status, answer
    proposal.version += 1
    proposal.save()
    edit.log(action, proposal, before, snapshot(proposal, before))


def _check_unchanged(proposal: Proposal, version: int, statuses: tuple[Status, ...]) -> None:
    if proposal.version != version or proposal.status not in statuses:
        message = _("This proposal changed in the meantime. Read it again first.")
        raise ConflictError(message, proposal.version)


def _require_side(actor: Actor, party: Party) -> None:
    if actor.party != party:
        raise ForbiddenError(_("Nobody acts for the other side."))
