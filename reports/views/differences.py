"""Where a test's record departs from its history, and letting that stand."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.forms.base import posted, submit
from rams.record import PARTIES
from rams.replay.comparing import accepted_by
from rams.replay.differences import at_most
from reports.export.record import whole_record
from reports.forms.additions import LetStandForm
from reports.services.differences import differences_in, digest_of, let_stand


def differences(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """List the differences, and who has let them stand."""
    visit = visit_test(request, test_id, Right.SIGN)
    if visit.test.terms is None:
        return visit.redirect("report")
    form = LetStandForm(posted(request))
    if submit(form, lambda sent: let_stand(visit.actor, visit.test, sent["reason"], sent["shown"])):
        messages.success(request, _("Your side lets the differences stand."))
        return visit.redirect("report")
    record = whole_record(visit.test)
    found = differences_in(record)
    marks = {one.mark for one in found}
    return visit.render(
        "reports/differences.html",
        form=form.showing(digest_of(found)),
        differences=at_most([one.message for one in found]),
        accepting=[party for party in PARTIES if marks <= accepted_by(record, party)],
    )
