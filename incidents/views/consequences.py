"""Detaching a consequence from its root."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from acceptance.actors import Right
from acceptance.models import Party
from incidents.forms.stop_doubts import DetachForm
from incidents.models import Incident
from incidents.services import consequences
from incidents.views.incident import visit_incident


@require_POST
def detach(request: HttpRequest, test_id: UUID, entry_id: UUID) -> HttpResponse:
    """Make a stop of a message or of a declared consequence, from its root's page."""
    visit, root = visit_incident(request, test_id, entry_id, Right.LOG)
    form, actor = DetachForm(request.POST), visit.actor
    chosen = form.cleaned_data if form.is_valid() else {}
    done = _("It is now an incident of its own.")
    if actor.party == Party.SUPPLIER:
        done = _("Proposed to %(company)s") % {"company": visit.installation.user_company}
    if chosen.get("declared"):
        declared = get_object_or_404(Incident, test=visit.test, pk=chosen["declared"])
        visit.attempt(lambda: consequences.detach_incident(actor, declared), done)
    else:
        key = str(chosen.get("message"))
        visit.attempt(lambda: consequences.detach_message(actor, visit.test, key), done)
    return visit.redirect("incident", root.pk)
