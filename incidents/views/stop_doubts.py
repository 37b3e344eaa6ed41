"""Deciding doubts about a stop: take a source's time, join, keep apart or split."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from acceptance.actors import Right
from acceptance.errors import ForbiddenError
from acceptance.forms.base import posted_version
from acceptance.models import Party
from incidents.forms.stop_doubts import TimeForm
from incidents.models import Incident
from incidents.services import stop_doubts, stop_previews
from incidents.views.incident import visit_incident


@require_POST
def take_time(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """Settle a moment on which the sources differ. The supplier proposes the time."""
    visit, found = visit_incident(request, test_id, entry_id, Right.LOG)
    form = TimeForm(request.POST)
    if not form.is_valid():
        messages.error(request, _("Choose one of the times on the incident’s page."))
    elif visit.actor.party == Party.SUPPLIER:
        done = _("Time proposed to %(company)s") % {"company": visit.installation.user_company}
        visit.attempt(
            lambda: stop_doubts.propose_time(visit.actor, found, **form.cleaned_data), done
        )
    else:
        done = _("Time chosen among the sources")
        visit.attempt(lambda: stop_doubts.take_time(visit.actor, found, **form.cleaned_data), done)
    return visit.redirect("incident", _heir_of(found))


def regroup(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """List the joins and splits that the user's side can make, and make a split."""
    visit, found = visit_incident(request, test_id, entry_id, Right.LOG)
    if visit.actor.party != Party.USER:
        raise ForbiddenError(_("Nobody acts for the other side."))
    if request.method == "POST":
        keys, version = request.POST.getlist("report"), posted_version(request)
        done = _("Report split off as another stop")
        if visit.attempt(lambda: stop_doubts.split_off(visit.actor, found, keys, version), done):
            return visit.redirect("incident", _heir_of(found))
        return visit.redirect("regroup", entry_id)
    if found.withdrawn_at or not visit.test.is_editable:
        return visit.redirect("incident", entry_id)
    return visit.render(
        "incidents/regroup.html",
        incident=found,
        joins=stop_previews.possible_joins(visit.actor, found),
        splits=stop_previews.possible_splits(visit.actor, found),
    )


@require_POST
def decide_pair(request: HttpRequest, test_id: UUID, first: UUID, second: UUID) -> HttpResponse:
    """Join an incident with another, or keep both."""
    visit, found = visit_incident(request, test_id, first, Right.LOG)
    other = get_object_or_404(Incident, test=visit.test, pk=second)
    actor, version = visit.actor, posted_version(request)
    if "join" in request.POST:
        done = _("Two reports merged")
        visit.attempt(lambda: stop_doubts.join_incidents(actor, found, other, version), done)
    else:
        done = _("Two reports kept apart")
        visit.attempt(lambda: stop_doubts.keep_incidents_apart(actor, found, other), done)
    return visit.redirect("incident", _heir_of(found))


def _heir_of(incident: Incident) -> UUID:
    """The incident to show after a decision, which may have made this one part of another."""
    incident.refresh_from_db(fields=["merged_into"])
    return incident.merged_into or incident.pk
