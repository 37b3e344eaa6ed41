"""The supplier's proposals, and the user's answers."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from acceptance import vocabulary
from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.audit import snapshot
from acceptance.forms.base import ReasonForm, posted, posted_version, submit
from acceptance.models import AcceptanceTest
from acceptance.paging import page_of
from incidents.models import ENTRY_MODELS, Entry, Incident, Proposal
from incidents.services import proposals as service
from incidents.services.attachments import attachments_of

_UPHELD_FIRST = Case(
    When(status=Proposal.Status.WAITING, then=0),
    When(status=Proposal.Status.REFUSED, then=1),
    default=2,
)


def proposals(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """List proposals, the waiting ones first, each beside what the protocol says now."""
    visit = visit_test(request, test_id)
    page = page_of(request, visit.test.proposals.order_by(_UPHELD_FIRST, "proposed_at", "pk"))
    return visit.render("incidents/proposals.html", page=page, rows=described(visit.test, page))


@require_POST
def accept_proposals(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Take the ticked proposals into the protocol. Each value is "id:version"."""
    visit = visit_test(request, test_id, Right.LOG)
    seen = {}
    for ticked in request.POST.getlist("proposal"):
        key, _colon, version = ticked.partition(":")
        with suppress(ValueError):
            seen[UUID(key)] = int(version)
    if seen:
        done = _("Proposal taken into the protocol")
        visit.attempt(lambda: service.accept_proposals(visit.actor, visit.test, seen), done)
    else:
        messages.error(request, _("Tick the proposals first."))
    return visit.redirect("proposals")


def refuse_proposal(request: HttpRequest, test_id: UUID, proposal_id: UUID) -> HttpResponse:
    """Refuse with a reason."""
    visit = visit_test(request, test_id, Right.REVIEW)
    proposal = get_object_or_404(visit.test.proposals, pk=proposal_id)
    form = ReasonForm(posted(request), initial={"version": proposal.version})
    if submit(
        form, lambda d: service.refuse_proposal(visit.actor, proposal, d["reason"], d["version"])
    ):
        return visit.redirect("proposals")
    (row,) = described(visit.test, [proposal])
    entry = proposal.model.objects.filter(pk=proposal.entry_id).first()
    return visit.render(
        "incidents/refuse_proposal.html",
        form=form,
        title=_("Refuse the proposal"),
        row=row,
        times=vocabulary.differences(
            proposal.model_name, None, snapshot(entry, entry.MOMENTS) if entry else None
        ),
    )


@require_POST
def retract_proposal(request: HttpRequest, test_id: UUID, proposal_id: UUID) -> HttpResponse:
    """Give a proposal up."""
    visit = visit_test(request, test_id, Right.LOG)
    proposal = get_object_or_404(visit.test.proposals, pk=proposal_id)
    version = posted_version(request)
    visit.attempt(
        lambda: service.retract_proposal(visit.actor, proposal, version), _("Proposal taken back")
    )
    return visit.redirect("proposals")


@require_POST
def standing_permission(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Grant or end the standing permission."""
    visit = visit_test(request, test_id, Right.SIGN)
    granted = "grant" in request.POST
    visit.attempt(
        lambda: service.set_standing_permission(visit.actor, visit.test, granted=granted),
        _("Standing permission changed"),
    )
    return visit.redirect("proposals")


def described(test: AcceptanceTest, proposals: Iterable[Proposal]) -> list[dict[str, Any]]:
    """Put each proposal beside what the protocol says now, with the files that back it."""
    proposals = list(proposals)
    ids = [proposal.entry_id for proposal in proposals]
    entries = {
        entry.pk: entry
        for model in ENTRY_MODELS.values()
        for entry in model.objects.filter(pk__in=ids).select_related("machine")  # type: ignore[misc]
    }
    files = list(attachments_of(test).filter(incident_id__in=ids, withdrawn_at=None))
    return [
        {
            "proposal": proposal,
            "kind": proposal.model._meta.verbose_name,
            "changes": _changes(proposal, entries.get(proposal.entry_id)),
            "entry": entries.get(proposal.entry_id),
            "has_page": isinstance(entries.get(proposal.entry_id), Incident),
            "files": [file for file in files if file.incident_id == proposal.entry_id],
        }
        for proposal in proposals
    ]


def _changes(proposal: Proposal, entry: Entry | None) -> list[vocabulary.Difference]:
    if entry and proposal.status == Proposal.Status.CONFIRMS:
        return []
    unsettled = not proposal.is_new and proposal.status != Proposal.Status.ACCEPTED
    now = snapshot(entry, proposal.values) if entry and unsettled else None
    return vocabulary.differences(proposal.model_name, now, proposal.values)
