"""What the tablets sent to a test, and what people must decide about it."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.forms.base import Form, posted, submit
from acceptance.paging import ROWS, page_of
from acceptance.uploads import MEGABYTE, read_upload
from incidents.services.stop_doubts import overlapping_pairs
from incidents.tablet import follow_up, readiness
from incidents.tablet.board import MOST_PAIRS
from incidents.tablet.models import UNSETTLED

LARGEST_QUEUE = 100 * MEGABYTE


class QueueForm(Form):
    """A queue that a tablet saved to a file."""

    file = forms.FileField(label=gettext_lazy("The saved queue"))


def taps(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show what needs a decision, then every tap with its three times."""
    visit = visit_test(request, test_id)
    test, actor = visit.test, visit.actor
    form = QueueForm(posted(request), request.FILES or None)
    if submit(form, lambda d: follow_up.import_queue(actor, read_upload(d["file"], LARGEST_QUEUE))):
        told = _("Entries of the file that the server now has: %(count)s.")
        messages.success(request, told % {"count": sum(one["stored"] for one in form.outcome)})
        for reason in {one["reason"] for one in form.outcome if not one["stored"]}:
            messages.error(request, _("Some were left out: %(reason)s") % {"reason": reason})
        return visit.redirect("taps")
    everything = test.taps.select_related("machine", "tablet").defer("photo", "received")
    doubted = follow_up.doubted(test).select_related("machine", "tablet").defer("photo")
    return visit.render(
        "tablet/taps.html",
        unsettled=everything.filter(status__in=UNSETTLED).order_by("at")[:ROWS],
        doubted=doubted.order_by("at")[:ROWS],
        twins=overlapping_pairs(test, MOST_PAIRS),
        page=page_of(request, everything.order_by("-at", "-touched_at")),
        form=form,
    )


@require_POST
def settle(request: HttpRequest, test_id: UUID, tap_id: UUID) -> HttpResponse:
    """Try a tap again, or set it aside."""
    visit = visit_test(request, test_id, Right.LOG)
    tap = get_object_or_404(visit.test.taps, pk=tap_id)
    if "retry" in request.POST:
        visit.attempt(lambda: follow_up.try_again(visit.actor, tap), _("The entry has its place."))
    else:
        reason = request.POST.get("reason", "")
        done = _("Tablet entry set aside")
        visit.attempt(lambda: follow_up.set_aside(visit.actor, tap, reason), done)
    return visit.redirect("taps")


@require_POST
def confirm_times(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Mark the flagged times on the page as checked."""
    visit = visit_test(request, test_id, Right.REVIEW)
    seen = request.POST.getlist("tap")
    done = _("Flagged time checked")
    visit.attempt(lambda: follow_up.confirm_times(visit.actor, visit.test, seen), done)
    return visit.redirect("taps")


@require_POST
def decide_twins(request: HttpRequest, test_id: UUID, first: UUID, second: UUID) -> HttpResponse:
    """Merge two reports of one stop, or keep them apart."""
    visit = visit_test(request, test_id, Right.LOG)
    ids, merge = (str(first), str(second)), "merge" in request.POST
    done = _("Two reports merged") if merge else _("Two reports kept apart")
    visit.attempt(lambda: follow_up.decide_twins(visit.actor, visit.test, ids, merge=merge), done)
    return visit.redirect("taps")


@require_POST
def waive(request: HttpRequest, test_id: UUID, tablet_id: UUID) -> HttpResponse:
    """Let the test be frozen without a tablet's last report."""
    visit = visit_test(request, test_id, Right.SIGN)
    tablet = get_object_or_404(visit.installation.tablets, pk=tablet_id)
    reason = request.POST.get("reason", "")
    visit.attempt(
        lambda: readiness.waive(visit.actor, visit.test, tablet, reason), _("Tablet waived")
    )
    return visit.redirect("report")
