"""Keeping a record that departs from its history out of a report, with a way on if it is true."""

from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.audit import export_chain
from acceptance.editing import editing
from acceptance.errors import ConflictError, DomainError, required_reason, translated
from acceptance.models import AcceptanceTest
from incidents.record import full_record
from rams.replay.comparing import compare
from rams.replay.differences import Difference
from reports import actions
from reports.services.refusals import UNSETTLED

_NAMED = 3


def check_follows(record: Mapping[str, Any]) -> None:
    """Refuse a report's record that `quitus verify` would call altered."""
    if found := compare(record).differences:
        text = _(
            "The record does not follow from its history, so no report was issued. %(first)s "
            "The page %(address)s lists all differences, and says how to go on."
        )
        first = " ".join(translated(one.message) for one in found[:_NAMED])
        address = reverse("differences", args=[record["test"]["id"]])
        raise DomainError(text % {"first": first, "address": address})


def differences_in(record: Mapping[str, Any]) -> list[Difference]:
    """Return all of a record's differences, also those that were let stand."""
    found = compare(record)
    return sorted([*found.differences, *found.accepted], key=lambda one: one.place)


def digest_of(differences: Iterable[Difference]) -> str:
    """Return what a person quotes to show which differences they saw."""
    return sha256("".join(one.mark for one in differences).encode()).hexdigest()


def let_stand(actor: Actor, test: AcceptanceTest, reason: str, seen: str) -> None:
    """Record that the actor's side holds the record true, as it is now, where it differs."""
    with editing(actor, test, Right.SIGN, UNSETTLED) as edit:
        found = differences_in({**full_record(edit.test), "history": export_chain(test.pk)})
        if not found or digest_of(found) != seen:
            raise ConflictError(_("The differences have changed. Read them again first."))
        after = {"marks": [one.mark for one in found], "reason": required_reason(reason)}
        edit.log(actions.DIFFERENCES_ACCEPTED, edit.test, after=after)
