"""The audit trail, newest first."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from acceptance import actions
from acceptance.access import Visit, visit_installation, visit_test
from acceptance.audit import subject_key
from acceptance.forms.history import HistoryForm
from acceptance.models import AcceptanceTest, AuditEntry
from acceptance.paging import page_of


@require_safe
def history(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show a test's history."""
    return show_history(visit_test(request, test_id), AuditEntry.objects.filter(chain=test_id))


@require_safe
def installation_history(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Show who joined, left and changed the installation."""
    visit = visit_installation(request, installation_id)
    entries = AuditEntry.objects.filter(chain=installation_id)
    return show_history(visit, entries, "acceptance/installation_base.html")


@require_safe
def deleted_history(request: HttpRequest, installation_id: UUID, draft_id: UUID) -> HttpResponse:
    """Show the history that a deleted draft has left."""
    visit = visit_installation(request, installation_id)
    deletions = AuditEntry.objects.filter(chain=installation_id, action=actions.TEST_DELETED.code)
    deletion = get_object_or_404(deletions, subject=subject_key(AcceptanceTest(pk=draft_id)))
    entries = AuditEntry.objects.filter(chain=draft_id)
    return show_history(visit, entries, "acceptance/installation_base.html", subject=deletion.label)


def show_history(
    visit: Visit,
    entries: QuerySet[AuditEntry],
    base: str = "acceptance/test_base.html",
    **context: Any,
) -> HttpResponse:
    """Page and filter entries. With `subject` and the address `back`, they are one thing's."""
    form = HistoryForm(visit.request.GET, entries)
    page = page_of(visit.request, form.matching())
    return visit.render("acceptance/history.html", base=base, filter=form, page=page, **context)
