"""Agreeing to many incidents: first what it would do, then the press that does it."""

import json
from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from acceptance.access import VisitOfTest
from acceptance.actors import Right
from acceptance.errors import DomainError
from acceptance.forms.base import Form, posted, submit
from incidents.effects import effects
from incidents.forms.inbox import BatchForm, WithoutBForm
from incidents.services import bulk
from incidents.shares import shared_times
from incidents.views.review import visit_review


def agree_many(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show the batch that the address describes, and agree to it on a POST."""
    visit = visit_review(request, test_id, Right.REVIEW)
    choice = BatchForm(visit.test, request.GET)
    if not choice.is_valid():
        messages.error(request, _("Choose the incidents in the list first."))
        return visit.redirect("review")
    actor, without_b = visit.actor, choice.cleaned_data["without_b"]
    which = (choice.chosen(actor.party), choice.seen())
    form = (WithoutBForm if without_b else Form)(posted(request))
    if submit(form, lambda _d: bulk.agree_to_many(actor, visit.test, *which, without_b=without_b)):
        _report(request, form.outcome)
        return visit.redirect("review")
    try:
        batch = bulk.gather(visit.test, actor.side, *which, without_b=without_b)
    except DomainError as error:
        messages.error(request, error.message)
        return visit.redirect("review")
    return visit.render("incidents/agree_many.html", form=form, **_summary(visit, batch))


def _summary(visit: VisitOfTest, batch: bulk.Batch) -> dict[str, Any]:
    """Count the batch by whose position it is and by its owners; each with shares stands alone."""
    other = visit.actor.side.other
    shares = shared_times(visit.test, batch.offers)
    kinds = Counter(
        (bool(incident.position(other)), json.dumps(offer, sort_keys=True), tuple(shared))
        for (incident, offer), shared in zip(batch.offers, shares, strict=True)
    )
    return {
        "batch": batch,
        "left_out": _left_out(batch),
        "kinds": [
            (n, theirs, json.loads(offer), shared)
            for (theirs, offer, shared), n in kinds.most_common()
        ],
        "effects": effects(visit.test, batch.offers) if batch.offers else [],
    }


def _report(request: HttpRequest, batch: bulk.Batch) -> None:
    if count := len(batch.offers):
        text = ngettext(
            "Your side's position is on record for %(count)s incident.",
            "Your side's position is on record for %(count)s incidents.",
            count,
        )
        messages.success(request, text % {"count": count})
    for sentence in _left_out(batch):
        messages.warning(request, sentence)


def _left_out(batch: bulk.Batch) -> list[str]:
    reasons = (
        (batch.changed, _("Left out because they changed after you saw the list: %(count)s.")),
        (batch.set_apart, _("Left out because they have no B: %(count)s.")),
        (batch.beyond_limit, _("Left for another round, since there are so many: %(count)s.")),
    )
    return [text % {"count": count} for count, text in reasons if count]
