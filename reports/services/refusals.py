"""Refusing a decision or a signature, and the grounds for a one-sided report."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.audit import snapshot
from acceptance.editing import editing
from acceptance.errors import ConflictError, DomainError, required_reason
from acceptance.models import AcceptanceTest, Party, State
from reports import actions
from reports.models import DecisionProposal, Refusal, Signature
from reports.services.decisions import Standing, latest_proposal, proposal_in_force, standing

UNSETTLED = (State.IN_REVIEW, State.FROZEN)


def standing_refusals(test: AcceptanceTest) -> QuerySet[Refusal]:
    """The refusals that still stand, newest first.

    One ends when its party agrees or signs after all, and with what it refused: a proposal that is
    replaced or lapses, or a report that is superseded.
    """
    unended = Refusal.objects.filter(
        proposal__test=test, proposal__test__state__in=UNSETTLED, ended_at=None
    ).order_by("-pk")
    proposal = latest_proposal(test) if unended.exists() else None
    if proposal is None or standing(test, proposal) == Standing.LAPSED:
        return unended.none()
    return unended.filter(proposal=proposal, proposal__report__superseded_at=None)


def refuse(actor: Actor, test: AcceptanceTest, reason: str, version: int | None = None) -> Refusal:
    """Refuse the proposed decision or, once it is frozen, refuse to sign.

    The party may still agree or sign later. `version` is the id of the proposal that the person
    saw.
    """
    with editing(actor, test, Right.SIGN, UNSETTLED) as edit:
        frozen = edit.test.state == State.FROZEN
        proposal = (_unsigned if frozen else _unagreed)(actor, edit.test, version)
        if standing_refusals(test).filter(proposal=proposal, party=actor.side).exists():
            raise DomainError(_("Your side has already refused this."))
        refusal = proposal.refusals.create(
            subject=Refusal.Subject.SIGNATURE if frozen else Refusal.Subject.DECISION,
            party=actor.side.value,
            name=actor.name,
            reason=required_reason(reason),
        )
        action = actions.SIGNATURE_REFUSED if frozen else actions.DECISION_REFUSED
        edit.log(action, refusal, after=snapshot(refusal, ["reason"]))
    return refusal


def may_refuse(actor: Actor, test: AcceptanceTest, proposal: DecisionProposal | None) -> bool:
    """Whether the newest proposal, or its report, still waits for this signatory's side."""
    if proposal is None or Right.SIGN not in actor.rights or test.state not in UNSETTLED:
        return False
    if standing_refusals(test).filter(proposal=proposal, party=actor.side).exists():
        return False
    if test.state == State.FROZEN:
        return not _has_signed(actor, proposal)
    return actor.side not in proposal.agreed


def grounds(test: AcceptanceTest, party: str) -> list[str]:
    """What entitles a party to a one-sided report: "deadline", "refusal", both or neither."""
    if test.state not in UNSETTLED or party not in Party.values:
        return []
    today = timezone.localdate(timezone=test.installation.zone)
    holds = {
        "deadline": today > test.agreed_terms.review_deadline,
        "refusal": standing_refusals(test).exclude(party=party).exists(),
    }
    return [ground for ground, held in holds.items() if held]


def _has_signed(actor: Actor, proposal: DecisionProposal) -> bool:
    return Signature.objects.filter(report__proposal=proposal, party=actor.side).exists()


def _unagreed(actor: Actor, test: AcceptanceTest, version: int | None) -> DecisionProposal:
    proposal = proposal_in_force(test, version)
    if actor.side in proposal.agreed:
        raise DomainError(_("Your side has already agreed to this decision."))
    return proposal


def _unsigned(actor: Actor, test: AcceptanceTest, version: int | None) -> DecisionProposal:
    proposal = latest_proposal(test)
    if proposal is None or version not in (None, proposal.pk):
        message = _("A newer report was issued in the meantime.")
        raise ConflictError(message, proposal.pk if proposal else 0)
    if _has_signed(actor, proposal):
        raise DomainError(_("Your side has already signed this report."))
    return proposal
