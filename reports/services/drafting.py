"""Validating a signatory's draft decision: a decision for each machine, and the punch list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.audit import plain, snapshot
from acceptance.errors import DomainError, check_fields, required_reason
from acceptance.models import AcceptanceTest, Membership, Party, Role
from rams.evaluation import MachineResult, Result
from reports.decision import Decision, decision_for, differs
from reports.models import DecisionProposal, Reservation

MOST_RESERVATIONS = 200


@dataclass(frozen=True)
class ReservationDraft:
    """What is to be done, by which party and by when. With no machine it concerns them all."""

    what: str
    party: str
    due: date
    machine: str = ""
    person: str = ""


@dataclass(frozen=True)
class DecisionDraft:
    """What a signatory proposes. A machine left out gets the decision that its verdict implies."""

    place: str
    user_signer: Membership | None = None
    supplier_signer: Membership | None = None
    language: str = "en"
    second_language: str = ""
    remarks: str = ""
    decisions: Mapping[str, str] = field(default_factory=dict)  # by machine number
    reasons: Mapping[str, str] = field(default_factory=dict)
    reservations: Sequence[ReservationDraft] = ()


def signatories(test: AcceptanceTest, party: str) -> QuerySet[Membership]:
    """Who may be named to sign for a party."""
    members = Membership.objects.filter(installation=test.installation_id, removed_at=None)
    return members.filter(party=party, role=Role.SIGNATORY).select_related("account").order_by("pk")


def unfit_signer(proposal: DecisionProposal) -> str | None:
    """Return the first party whose named signer is missing or no longer a signatory, if any."""
    for party in [proposal.proposed_by] if proposal.is_one_sided else Party.values:
        if proposal.signers.get(party) not in signatories(proposal.test, party):
            return party
    return None


def agreement_of(actor: Actor) -> dict[str, Any]:
    """An actor's agreement, as a proposal stores it."""
    return {actor.side.value: {"name": actor.name, "at": plain(timezone.now())}}


def checked_proposal(
    actor: Actor, test: AcceptanceTest, draft: DecisionDraft, result: Result, own: Result | None
) -> DecisionProposal:
    """Validate a draft, and return the unsaved proposal.

    A decision that differs from the verdict needs a reason. For a one-sided proposal that is the
    verdict in `own`, the result on its party's positions.
    """
    entries = _entries(draft, result, own)
    proposal = DecisionProposal(
        test=test,
        decisions=entries,
        reservations=_punch_list(test, draft.reservations, entries),
        remarks=draft.remarks.strip(),
        place=draft.place.strip(),
        language=draft.language,
        second_language="" if draft.second_language == draft.language else draft.second_language,
        proposed_by=actor.side.value,
        is_one_sided=own is not None,
        agreed=agreement_of(actor),
    )
    for party in [actor.party] if own else Party.values:
        setattr(proposal, f"{party}_signer", getattr(draft, f"{party}_signer"))
    check_fields(proposal, ["remarks", "place", "language", "second_language"])
    if unfit := unfit_signer(proposal):
        raise DomainError(_("Choose a signatory of this side."), f"{unfit}_signer")
    return proposal


def _entries(draft: DecisionDraft, result: Result, own: Result | None) -> list[dict[str, str]]:
    if unknown := {*draft.decisions, *draft.reasons} - {one.id for one in result.machines}:
        raise DomainError(_no_machine(min(unknown)), "decisions")
    return [
        {"machine": machine.id, "verdict": machine.verdict.value, **_decided(measure, draft)}
        for machine, measure in zip(result.machines, (own or result).machines, strict=True)
    ]


def _decided(machine: MachineResult, draft: DecisionDraft) -> dict[str, str]:
    decision = draft.decisions.get(machine.id, decision_for(machine.verdict))
    if decision not in Decision.values:
        raise DomainError(_("Choose a decision for this machine."), f"decision:{machine.id}")
    reason, place = draft.reasons.get(machine.id, "").strip(), f"reason:{machine.id}"
    if differs(Decision(decision), machine.verdict) and not reason:
        raise DomainError(_("This differs from the computed verdict, so it needs a reason."), place)
    try:
        return {"decision": Decision(decision).value, "reason": reason and required_reason(reason)}
    except DomainError as error:
        raise DomainError(error.message, place) from error


def _punch_list(
    test: AcceptanceTest, drafts: Sequence[ReservationDraft], entries: list[dict[str, str]]
) -> list[dict[str, Any]]:
    """Validate that each machine accepted with reservations has an item, and the reverse."""
    if len(drafts) > MOST_RESERVATIONS:
        message = _("A punch list holds at most %(limit)s items.")
        raise DomainError(message % {"limit": MOST_RESERVATIONS}, "reservations")
    decided = {entry["machine"]: entry["decision"] for entry in entries}
    today = timezone.localdate(timezone=test.installation.zone)
    items = []
    for index, draft in enumerate(drafts):
        try:
            items.append(_item(draft, decided, today))
        except DomainError as error:
            raise DomainError(error.message, f"{error.field}:{index}") from error
    covered = {item["machine"] for item in items}
    for machine, decision in decided.items():
        if decision == Decision.WITH_RESERVATIONS and not covered & {machine, None}:
            message = _("Put the reservations on the punch list below: what, who and by when.")
            raise DomainError(message, f"decision:{machine}")
    return items


def _item(draft: ReservationDraft, decided: Mapping[str, str], today: date) -> dict[str, Any]:
    item = Reservation(
        what=draft.what.strip(), party=draft.party, person=draft.person.strip(), due=draft.due
    )
    fields = ["what", "party", "person", "due"]
    check_fields(item, fields)
    if item.due < today:
        raise DomainError(_("This day has already passed."), "due")
    if draft.machine and draft.machine not in decided:
        raise DomainError(_no_machine(draft.machine), "machine")
    concerned = [decided[draft.machine]] if draft.machine else decided.values()
    if Decision.WITH_RESERVATIONS not in concerned:
        message = _("A reservation needs the decision “Accepted with reservations” above.")
        raise DomainError(message, "machine")
    return {"machine": draft.machine or None, **snapshot(item, fields)}


def _no_machine(number: str) -> str:
    return _("This test has no machine %(number)s.") % {"number": number}
