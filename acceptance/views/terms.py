"""Reading, proposing and agreeing the terms."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from acceptance.access import visit_test
from acceptance.actors import Actor, Right
from acceptance.errors import DomainError
from acceptance.forms.base import posted, posted_version, submit
from acceptance.forms.terms import ConditionsForm, TermsForm
from acceptance.forms.units import TICKED, cell_name
from acceptance.models import Machine, Terms
from acceptance.services import terms as service
from acceptance.services.installations import add_machines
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
    return visit.render(
        "acceptance/terms.html",
        form=form,
        sheet=terms_sheet(test, request.GET),
        is_negotiable=test.state in service.NEGOTIABLE,
    )


def propose_terms(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Propose first or changed terms."""
    visit = visit_test(request, test_id, Right.SIGN)
    form = TermsForm(visit.test, posted(request))

    def propose(data: dict[str, Any]) -> Terms:
        draft = form.draft()
        return service.propose_terms(
            visit.actor, visit.test, draft, data["conditions"], data["version"]
        )

    if submit(form, propose):
        return visit.redirect("terms")
    if form.is_bound:
        form.table.show_faulty()
    else:
        form.suggest(request.GET)
    form.builder.fit()
    return visit.render("acceptance/terms_form.html", form=form)


@require_POST
def edit_structure(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Answer a button among the units or in the structure with that part of the terms form."""
    visit = visit_test(request, test_id, Right.SIGN)
    data, unit, refusal = request.POST.copy(), None, ""
    action = data.get("edit", "")
    if action == "add":
        try:
            unit = _add_unit(visit.actor, data)
        except DomainError as error:
            refusal = error.message
    form = TermsForm(visit.test, data)
    form.edit(action)
    if unit:
        form.builder.put_in_series(unit.number)
    form.builder.fit()
    form.builder.refusal = form.builder.refusal or refusal
    return visit.render("acceptance/structure/section.html", form=form)


@require_POST
def drop_terms(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Refuse or take back a proposal."""
    visit = visit_test(request, test_id, Right.SIGN)
    visit.attempt(
        lambda: service.drop_proposed_terms(visit.actor, visit.test, posted_version(request)),
        _("Proposed terms turned down"),
    )
    return visit.redirect("terms")


def _add_unit(actor: Actor, data: QueryDict) -> Machine:
    """Make a conveyor or lift a machine of the installation, and choose it in the form's data."""
    name = data.get("new_unit", "").strip()
    if not name:
        raise DomainError(_("Give the conveyor or lift a name."))
    [unit] = add_machines(actor, [name], {})
    data.appendlist("machines", str(unit.pk))
    data[cell_name(unit, "element")], data["new_unit"] = TICKED, ""
    return unit
