"""Typing in, correcting and withdrawing any kind of entry."""

from contextlib import suppress
from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.access import VisitOfTest, visit_test
from acceptance.actors import Right
from acceptance.forms.base import ReasonForm, posted, submit
from acceptance.forms.times import YEARS
from acceptance.models import Party
from incidents.forms.entries import ENTRY_FORMS, EntryForm
from incidents.models import Deviation, Entry, Incident, Proposal
from incidents.services import protocol
from incidents.views.proposals import described

LISTS = {
    "incident": "protocol",
    "period": "periods",
    "cyclecount": "cycles",
    "cycletime": "cycle_times",
    "note": "notes",
    "deviation": "shift_plan",
}


def new_entry(request: HttpRequest, test_id: UUID, kind: str) -> HttpResponse:
    """Add an entry; "add another" comes back with the same machine, kind and day."""
    visit, form_class = _visit(request, test_id, kind)
    # A deviation has a field of its own for the reason.
    asks_why = visit.actor.party == Party.SUPPLIER and form_class.model is not Deviation
    first = _carried_over(request, form_class)
    form = form_class(visit.test, posted(request), None, asks_why=asks_why, **first)

    def log(data: dict[str, Any]) -> Entry | Proposal:
        details = {"entry_id": form.entry_id(), "reason": data.get("reason", "")}
        return protocol.log_entry(visit.actor, visit.test, form.model, form.values(), **details)

    if not submit(form, log):
        return _form_page(visit, form)
    confirm(request, form.outcome, form.entry_id())
    if "another" in request.POST:
        kept = {name: request.POST.get(name, "") for name in ("machine", "kind")}
        day = timezone.localdate(form.cleaned_data[form.model.MOMENTS[0]])
        return redirect(f"{request.path}?{urlencode({**kept, 'day': day})}")
    return visit.redirect(LISTS[kind])


def change_entry(request: HttpRequest, test_id: UUID, kind: str, entry_id: UUID) -> HttpResponse:
    """Correct an entry."""
    visit, form_class = _visit(request, test_id, kind)
    entry = get_object_or_404(form_class.model.objects, test=visit.test, pk=entry_id)
    form = form_class(visit.test, posted(request), entry, asks_why=True)
    if submit(
        form,
        lambda d: protocol.change_entry(
            visit.actor, entry, form.only_changed(form.values()), d["version"], d["reason"]
        ),
    ):
        confirm(request, form.outcome, entry.pk)
        return visit.redirect(LISTS[kind])
    return _form_page(visit, form)


def withdraw_entry(request: HttpRequest, test_id: UUID, kind: str, entry_id: UUID) -> HttpResponse:
    """Withdraw an entry with a reason."""
    visit, form_class = _visit(request, test_id, kind)
    entry = get_object_or_404(form_class.model.objects, test=visit.test, pk=entry_id)
    form = ReasonForm(posted(request), initial={"version": entry.version})
    if submit(
        form, lambda d: protocol.withdraw_entry(visit.actor, entry, d["reason"], d["version"])
    ):
        confirm(request, form.outcome)
        return visit.redirect(LISTS[kind])
    return visit.render(
        "acceptance/test_form.html",
        form=form,
        title=_("Withdraw %(entry)s") % {"entry": entry},
        intro=_("The entry stops counting. It stays visible to both parties, with your reason."),
        button=_("Withdraw"),
    )


def confirm(request: HttpRequest, outcome: Entry | Proposal, sent: UUID | None = None) -> None:
    """Say truthfully whether the protocol has changed. `sent` is the id of what was typed."""
    if isinstance(outcome, Proposal):
        text = _("Sent to %(company)s as a proposal. The protocol has not changed.")
        messages.info(request, text % {"company": outcome.test.installation.user_company})
    elif isinstance(outcome, Incident) and sent not in (None, outcome.pk):
        text = _(
            "This is the same stop as incident %(entry)s, which was logged already. It counts "
            "once, and the incident’s page shows both reports."
        )
        messages.info(request, text % {"entry": outcome})
    else:
        values = {"kind": outcome._meta.verbose_name, "entry": outcome}
        messages.success(request, _("Saved: %(kind)s %(entry)s") % values)


def _visit(request: HttpRequest, test_id: UUID, kind: str) -> tuple[VisitOfTest, type[EntryForm]]:
    visit = visit_test(request, test_id, Right.LOG)
    if kind not in ENTRY_FORMS or visit.test.terms is None:
        raise Http404
    return visit, ENTRY_FORMS[kind]


def _carried_over(request: HttpRequest, form_class: type[EntryForm]) -> dict[str, Any]:
    first: dict[str, Any] = {name: request.GET.get(name) for name in ("machine", "kind")}
    if form_class.model.MOMENTS != ("at",):
        with suppress(ValueError):
            first[form_class.model.MOMENTS[0]] = date.fromisoformat(request.GET.get("day", ""))
    for name in form_class.model.MOMENTS:
        with suppress(ValueError):  # The shift plan's links give the times of a planned shift.
            if (moment := datetime.fromisoformat(request.GET.get(name, ""))).year in YEARS:
                first[name] = moment if timezone.is_aware(moment) else moment.date()
    return {name: value for name, value in first.items() if value}


def _form_page(visit: VisitOfTest, form: EntryForm) -> HttpResponse:
    kind = form.model.model_name()
    title = form.model._meta.verbose_name
    waiting = visit.test.proposals.filter(status=Proposal.Status.WAITING).order_by("proposed_at")
    return visit.render(
        "incidents/entry_form.html",
        form=form,
        kind=kind,
        title=title,
        back=LISTS[kind],
        waiting=described(visit.test, waiting.filter(entry_id=form.entry.pk)) if form.entry else [],
    )
