"""Logging, correcting and withdrawing entries. The user's side keeps the protocol.

What the supplier's side sends becomes a `Proposal`, which these functions then return.
"""

from dataclasses import replace
from typing import Any, cast
from uuid import UUID, uuid4

from acceptance.actors import Actor, Right
from acceptance.editing import Edit, check_version, editing
from acceptance.errors import required_reason
from acceptance.models import AcceptanceTest, Party
from incidents.models import Entry, Incident, Proposal
from incidents.models.proposals import UPHELD
from incidents.services.amendments import Amendment, amended, apply, stored_entry
from incidents.services.checks import check_entry
from incidents.services.proposals import propose, take_back
from incidents.services.stops import sources
from incidents.services.stops.observing import observe


def log_entry(
    actor: Actor,
    test: AcceptanceTest,
    model: type[Entry],
    values: dict[str, Any],
    *,
    entry_id: UUID | None = None,
    reason: str = "",
) -> Entry | Proposal:
    """Add an entry. Sending the same `entry_id` again changes nothing."""
    amendment = Amendment(model, entry_id or uuid4(), values, reason=reason)
    with editing(actor, test, Right.LOG) as edit:
        return _logged_before(edit.test, amendment) or amend(edit, amendment)


def change_entry(
    actor: Actor, entry: Entry, values: dict[str, Any], version: int, reason: str = ""
) -> Entry | Proposal:
    """Correct some fields of the version that the person saw."""
    return _amend_version(
        actor, entry, Amendment(type(entry), entry.pk, values, reason=reason), version
    )


def withdraw_entry(actor: Actor, entry: Entry, reason: str, version: int) -> Entry | Proposal:
    """Take an entry out of the evaluation. It stays visible, with the reason."""
    amendment = Amendment(type(entry), entry.pk, withdraws=True, reason=reason)
    return _amend_version(actor, entry, amendment, version)


def amend(edit: Edit, amendment: Amendment) -> Entry | Proposal:
    """Apply or propose an amendment inside an edit that is already open."""
    if edit.actor.party == Party.USER:
        return apply(edit, amendment)
    if amendment.model is Incident and not stored_entry(edit.test, amendment):
        return _propose_stop(edit, amendment)
    if _is_permitted(edit.test, amendment):
        return apply(edit, amendment)
    return propose(edit, amendment)


def _logged_before(test: AcceptanceTest, amendment: Amendment) -> Entry | Proposal | None:
    """What became of an entry with this id. A stop may have become part of another incident."""
    ids = {amendment.entry_id}
    if amendment.model is Incident:
        reports = sources.observations_by_key(test, [str(amendment.entry_id)])
        ids = {row.incident_id for row in reports if row.incident_id} or ids
    amendment = replace(amendment, entry_id=ids.pop())
    proposed = test.proposals.filter(entry_id=amendment.entry_id)
    return stored_entry(test, amendment) or proposed.first()


def _propose_stop(edit: Edit, amendment: Amendment) -> Entry | Proposal:
    """The supplier's new incident is an observation. A change to it replaces that observation."""
    waiting = edit.test.proposals.filter(UPHELD, entry_id=amendment.entry_id).first()
    if waiting and amendment.withdraws:
        take_back(edit, waiting)
        return waiting
    values = {**(waiting.decoded_values() if waiting else {}), **amendment.values}
    incident = amended(edit.test, replace(amendment, values=values), None)
    check_entry(incident)
    report = sources.stop_observation(edit.actor, cast("Incident", incident))
    replaced = sources.observations_of(edit.test, [waiting.entry_id]) if waiting else []
    reason = required_reason(amendment.reason) if amendment.reason.strip() else ""
    outcome = observe(edit, [report], replaced, reason)
    return outcome.entry_of(report) or outcome.incident_of(report)


def _amend_version(
    actor: Actor, entry: Entry, amendment: Amendment, version: int
) -> Entry | Proposal:
    with editing(actor, entry.test, Right.LOG) as edit:
        check_version(entry, amendment.model.objects.get(pk=entry.pk).version, version)
        return amend(edit, amendment)


def _is_permitted(test: AcceptanceTest, amendment: Amendment) -> bool:
    """A standing permission lets the supplier add entries and fill gaps, never overwrite."""
    if not test.trusts_supplier_entries or amendment.withdraws:
        return False
    entry = stored_entry(test, amendment)
    if entry is None:
        return not test.proposals.filter(entry_id=amendment.entry_id).exists()
    return all(
        getattr(entry, name, None) in (None, "", new) for name, new in amendment.values.items()
    )
