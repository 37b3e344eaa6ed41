"""One incident: its bar, both positions, and this side's answer."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from acceptance.access import VisitOfTest
from acceptance.actors import Right
from acceptance.audit import subject_key
from acceptance.forms.base import posted, posted_version, submit
from acceptance.models import Party
from incidents import panels
from incidents.bar import Bar
from incidents.effects import effects
from incidents.forms.discussion import ContributionForm
from incidents.forms.inbox import BatchForm
from incidents.forms.positions import PositionForm
from incidents.models import Agreement, Comment, Incident, Stake
from incidents.models.proposals import UPHELD
from incidents.services import positions, stop_doubts, stop_previews, visits
from incidents.services.attachments import attachments_of
from incidents.services.stop_neighbours import neighbours_of, root_of
from incidents.services.stop_witnesses import compare_sources
from incidents.surroundings import Surroundings
from incidents.views.proposals import described
from incidents.views.review import visit_review

LATEST_CHANGES = 10


def incident(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """Show an incident with both positions, and take this side's."""
    try:
        visit, found = visit_incident(request, test_id, entry_id)
    except Http404:
        return _to_proposal(request, test_id, entry_id)
    around = Surroundings.of(visit.test, found)
    form = _position_form(visit, found, posted(request))

    def state(data: dict[str, Any]) -> Incident:
        position, reason = form.position(around), form.full_reason()
        return positions.state_position(visit.actor, found, position, data["version"], reason)

    if submit(form, state):
        messages.success(request, f"{found}: {form.outcome.get_agreement_display()}")
        return _back_to_list(visit)
    return incident_page(visit, found, around, form=form)


@require_safe
def by_number(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Lead to an incident from its number, which is all that a chart knows of it."""
    visit = visit_review(request, test_id)
    found = get_object_or_404(Incident, test=visit.test, number=number)
    return visit.redirect("incident", found.pk)


@require_POST
def agree(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """Adopt the position on offer, in the version that the person saw."""
    visit, found = visit_incident(request, test_id, entry_id, Right.REVIEW)
    version = posted_version(request)
    done = _("Position agreed") if found.position(visit.actor.side.other) else _("Position stated")
    if visit.attempt(
        lambda: positions.adopt_offer(visit.actor, found, version), f"{found}: {done}"
    ):
        return _back_to_list(visit)
    return visit.redirect("incident", entry_id)


@require_POST
def preview(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """Show what the form's position would do, or why it is not allowed. Nothing is stored."""
    visit, found = visit_incident(request, test_id, entry_id, Right.REVIEW)
    around = Surroundings.of(visit.test, found)
    typed = request.POST.copy()
    typed.pop("seen", None)  # a preview shows what is typed, and merges nothing
    form = _position_form(visit, found, typed)
    if not submit(
        form, lambda _d: positions.checked_position(visit.test, found, form.position(around))
    ):
        problems = [problem for errors in form.errors.values() for problem in errors]
        return visit.render("incidents/incident/preview.html", problems=dict.fromkeys(problems))
    bar, share = Bar(around), around.share(form.outcome)
    return visit.render(
        "incidents/incident/preview.html",
        bar=bar,
        lane=bar.lane(share),
        cost=around.cost(share),
        effects=effects(visit.test, [(found, form.outcome)]),
    )


def visit_incident(
    request: HttpRequest, test_id: UUID, entry_id: UUID, right: Right | None = None
) -> tuple[VisitOfTest, Incident]:
    """Load an incident of a test for a member."""
    visit = visit_review(request, test_id, right)
    incidents = Incident.objects.select_related("machine")
    found = get_object_or_404(incidents, test=visit.test, pk=entry_id)
    found.test = visit.test
    return visit, found


def incident_page(
    visit: VisitOfTest, found: Incident, around: Surroundings, **forms: Any
) -> HttpResponse:
    """Render the page, with `form` or `contribution` bound if one was refused."""
    actor, test = visit.actor, visit.test
    may_comment = Right.COMMENT in actor.rights
    news = visits.changes_since(actor, test, visits.note_visit(actor, test))
    said = [
        *Comment.objects.filter(incident_id=found.pk),
        *attachments_of(test).filter(incident_id=found.pk),
    ]
    blank = {
        "form": _position_form(visit, found, None),
        "contribution": ContributionForm(None, None, may_comment=may_comment),
    }
    return visit.render(
        "incidents/incident.html",
        **{**blank, **forms},
        **_picture(found, around),
        **_sources(visit, found),
        incident=found,
        theirs=actor.party and found.position(actor.side.other),
        stake=_current_stake(found),
        proposals=described(test, test.proposals.filter(UPHELD, entry_id=found.pk)),
        said=sorted(said, key=lambda contribution: contribution.at),
        news=news.filter(subject=subject_key(found)).order_by("-sequence")[:5],
        panels=panels.templates(),
        entries=visits.history_of(found)[:LATEST_CHANGES],
    )


def _to_proposal(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """The history also names incidents that are only proposed, and so have no page."""
    visit = visit_review(request, test_id)
    if not visit.test.proposals.filter(entry_id=entry_id).exists():
        raise Http404
    return visit.redirect("proposals")


def _picture(found: Incident, around: Surroundings) -> dict[str, Any]:
    bar = Bar(around)
    earlier = Incident.objects.filter(test=found.test, number__in=list(around.earlier))
    sides = [
        {
            "side": party,
            "position": found.position(party),
            "reason": getattr(found, f"{party}_reason"),
            "lane": bar.lane(getattr(around.own, party)),
            "cost": around.cost(getattr(around.own, party)),
            "shares": [
                (share, *(datetime.fromtimestamp(edge, UTC) for edge in share.extent))
                for share in getattr(around.own, party).shared()
            ],
        }
        for party in Party.values
    ]
    return {"bar": bar, "sides": sides, "earlier": earlier.select_related("machine")}


def _sources(visit: VisitOfTest, found: Incident) -> dict[str, Any]:
    """What the sources say and what is in doubt, or the incident that this one has become."""
    if found.withdrawn_at:
        heir = found.merged_into and Incident.objects.get(pk=found.merged_into)
        return {"heir": heir or root_of(found)}
    comparison = compare_sources(found)
    may_review = Right.REVIEW in visit.actor.rights and visit.test.is_editable

    def choices(moment: str, others: dict[datetime, list[str]]) -> list[tuple[Any, ...]]:
        return [(at, others[at], stop_doubts.can_take(found, moment, at)) for at in others]

    def who_said(moment: str, at: datetime | None) -> list[str]:
        taken = (one for one in comparison.testimonies if one.counts)
        return [one.first.source_name for one in taken if at and one.times.get(moment) == at]

    return {
        "comparison": comparison,
        "differences": [
            (one, who_said(one.moment, one.counted), choices(one.moment, one.others))
            for one in comparison.differences
        ],
        "doubted_joins": stop_previews.joins_in_doubt(visit.actor, found),
        "neighbours": neighbours_of(found),
        "only_this": may_review and BatchForm.query_for(found),
        "may_log": Right.LOG in visit.actor.rights and visit.test.is_editable,
    }


def _current_stake(found: Incident) -> Stake | None:
    if found.agreement != Agreement.CONTESTED:
        return None
    current = Stake.objects.filter(test__outlook__revision__gte=found.test.revision)
    return current.filter(incident=found).first()


def _position_form(visit: VisitOfTest, found: Incident, data: Any) -> PositionForm:
    """Start from one's own position, else from the other side's, else from clause 3.3."""
    side = Party(visit.actor.party or Party.USER)
    start = found.position(side) or positions.offered_positions(visit.test, [found], side)[0]
    form = PositionForm(found, start, getattr(found, f"{side}_reason"), data)
    form.is_stored = found.position(side) is not None
    return form


def _back_to_list(visit: VisitOfTest) -> HttpResponse:
    """Return to the box, filter and page that the person came from."""
    query = visit.request.GET.urlencode()
    return redirect(reverse("review", args=[visit.test.pk]) + (f"?{query}" if query else ""))
