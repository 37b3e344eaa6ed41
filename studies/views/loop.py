"""From an incident to a study, and the comparison that follows."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from acceptance.actors import Right
from acceptance.errors import DomainError
from acceptance.paging import page_of
from incidents.models import Incident
from reports.services.evaluations import latest_evaluation
from studies.access import StudyVisit, visit_study
from studies.comparison import Comparison, tests_of
from studies.forms.links import LinkForm
from studies.models import FailureLink
from studies.services import loop


@require_safe
def comparison(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """Show what happened in one test beside what the study predicted."""
    visit = visit_study(request, study_id)
    tests = list(tests_of(visit.study))
    asked = (one for one in tests if str(one.pk) == request.GET.get("test"))
    test = next(asked, tests[0] if tests else None)
    evaluation = latest_evaluation(test) if test else None
    compared = Comparison(visit.study, test, evaluation.result) if test and evaluation else None
    return visit.render(
        "studies/comparison.html",
        tests=tests,
        chosen=test,
        comparison=compared,
        is_behind=test and (evaluation is None or evaluation.revision < test.revision),
        page=compared and page_of(request, compared.unlinked, 20),
    )


@require_POST
def link(request: HttpRequest, study_id: UUID, incident_id: UUID) -> HttpResponse:
    """Link an incident, or take the link back, and return to the incident's page."""
    visit, incident = _visit_incident(request, study_id, incident_id)

    def save() -> None:
        current = FailureLink.standing(visit.study).filter(incident=incident).first()
        form = LinkForm(visit.study, incident, current, request.POST)
        form.merge()
        if form.non_field_errors():
            raise DomainError(_("Someone else changed the link meanwhile. Nothing was saved."))
        if not form.is_valid():
            raise DomainError(_("Choose a component or a failure mode of the study."))
        loop.link_incident(visit.actor, visit.study, incident, *form.cleaned_data["target"])

    if "unlink" in request.POST:
        visit.attempt(
            lambda: loop.unlink_incident(visit.actor, visit.study, incident), _("Link removed")
        )
    else:
        visit.attempt(save, _("Incident linked to the study"))
    query = request.GET.urlencode()
    return redirect(
        reverse("incident", args=[incident.test_id, incident.pk]) + (query and f"?{query}")
    )


@require_POST
def make_row(request: HttpRequest, study_id: UUID, incident_id: UUID) -> HttpResponse:
    """Turn an unforeseen failure into a row, and open the worksheet at it."""
    visit, incident = _visit_incident(request, study_id, incident_id)
    try:
        row = loop.make_row(visit.actor, visit.study, incident)
    except DomainError as error:
        messages.error(request, error.message)
        return _to_comparison(study_id, incident.test_id)
    messages.success(request, _("The incident is now row %(row)s. Rate it.") % {"row": row.number})
    return redirect(reverse("study_worksheet", args=[study_id]) + f"#row-{row.number}")


@require_POST
def take_rates(request: HttpRequest, study_id: UUID, test_id: UUID) -> HttpResponse:
    """Give the calculator the failures of the ticked rows."""
    visit = visit_study(request, study_id, Right.REVIEW)
    test = get_object_or_404(tests_of(visit.study), pk=test_id)
    rows = {int(pk) for pk in request.POST.getlist("row") if pk.isdecimal() and len(pk) < 19}
    done = _("The calculator now counts these failures.")
    visit.attempt(lambda: loop.take_rates(visit.actor, visit.study, test, rows), done)
    return _to_comparison(study_id, test_id)


def _visit_incident(
    request: HttpRequest, study_id: UUID, incident_id: UUID
) -> tuple[StudyVisit, Incident]:
    visit = visit_study(request, study_id, Right.REVIEW)
    return visit, get_object_or_404(Incident, pk=incident_id, test__installation=visit.installation)


def _to_comparison(study_id: UUID, test_id: UUID) -> HttpResponse:
    return redirect(reverse("study_comparison", args=[study_id]) + f"?test={test_id}")
