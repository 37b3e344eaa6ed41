"""Reading the terms, and agreeing or refusing a proposal."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.forms.base import posted, posted_version, submit
from acceptance.forms.terms import ConditionsForm
from acceptance.models.tests import NEGOTIABLE
from acceptance.services import terms as service
from acceptance.services.saved_forms import saved_form
from acceptance.views.terms_sheet import terms_sheet


def terms(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show the terms in force and any proposal, which the other side agrees here."""
    visit = visit_test(request, test_id)
    test = visit.test
    form = ConditionsForm(posted(request), initial={"version": service.terms_version(test)})
    if submit(
        form, lambda d: service.agree_terms(visit.actor, test, d["conditions"], d["version"])
    ):
        return visit.redirect("test")
    saved = saved_form(visit.actor, test) if Right.SIGN in visit.actor.rights else None
    return visit.render(
        "acceptance/terms.html",
        form=form,
        sheet=terms_sheet(test, request.GET, with_amounts=visit.actor.sees_amounts),
        has_draft=bool(saved and saved.inputs),
        is_negotiable=test.state in NEGOTIABLE,
    )


@require_POST
def drop_terms(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Refuse or take back a proposal."""
    visit = visit_test(request, test_id, Right.SIGN)
    proposed = visit.test.proposed_terms
    is_own = proposed and proposed.proposed_by == visit.actor.party
    visit.attempt(
        lambda: service.drop_proposed_terms(visit.actor, visit.test, posted_version(request)),
        _("Proposed terms taken back") if is_own else _("Proposed terms turned down"),
    )
    return visit.redirect("terms")
