"""The page of a test's collectors, and a collector's starting file."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from acceptance.access import VisitOfTest, visit_installation, visit_test
from acceptance.actors import Right
from acceptance.forms.base import ReasonForm, posted, submit
from acceptance.paging import page_of
from acceptance.uploads import download
from incidents.feed import sources, starter
from incidents.feed.models import Problem, Source
from incidents.feed.silence import watches_of


@require_safe
def collectors(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show each collector's state, its sources and their silence, and what it could not log."""
    visit = visit_test(request, test_id)
    watches = watches_of(visit.test)
    problems = Problem.objects.filter(collector__test=visit.test).select_related("collector")
    return visit.render(
        "feed/collectors.html",
        collectors=[
            (one, [watch for watch in watches if watch.source.collector_id == one.pk])
            for one in visit.test.collectors.order_by("name", "party")
        ],
        page=page_of(request, problems.order_by("-at", "-pk")),
    )


def retire(request: HttpRequest, test_id: UUID, source_id: int) -> HttpResponse:
    """Ask why a source is no longer expected."""
    visit = visit_test(request, test_id, Right.SIGN)
    source, form = _source(visit, source_id), ReasonForm(posted(request), initial={"version": 0})
    if submit(form, lambda sent: sources.retire_source(visit.actor, source, sent["reason"])):
        messages.success(request, _("Source retired"))
        return visit.redirect("collectors")
    return visit.render("feed/retire.html", form=form, source=source)


@require_POST
def reinstate(request: HttpRequest, test_id: UUID, source_id: int) -> HttpResponse:
    """Take a retirement back."""
    visit = visit_test(request, test_id, Right.SIGN)
    source = _source(visit, source_id)
    visit.attempt(lambda: sources.reinstate_source(visit.actor, source), _("Source expected again"))
    return visit.redirect("collectors")


@require_POST
def take_late_news(request: HttpRequest, test_id: UUID, source_id: int) -> HttpResponse:
    """Take in what a source told while a decision stood."""
    visit = visit_test(request, test_id, Right.SIGN)
    source = _source(visit, source_id)
    visit.attempt(lambda: sources.take_late_news(visit.actor, source), _("Late heartbeat taken in"))
    return visit.redirect("collectors")


@require_safe
def starting_file(request: HttpRequest, installation_id: UUID, kind: str) -> HttpResponse:
    """Download a collector's file for the installation's machines."""
    visit = visit_installation(request, installation_id)
    if kind not in starter.KINDS:
        raise Http404
    server = settings.QUITUS_URL or request.build_absolute_uri("/").rstrip("/")
    text = starter.starting_file(visit.installation, kind, server)
    return download(text.encode(), f"collector-{kind}.toml", "application/toml")


def _source(visit: VisitOfTest, source_id: int) -> Source:
    return get_object_or_404(Source, collector__test=visit.test, pk=source_id)
