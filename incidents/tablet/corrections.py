"""Undoing a tap, and moving it to another time."""

from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from acceptance.audit import plain, snapshot
from acceptance.editing import Edit
from acceptance.errors import DomainError
from acceptance.models import Party
from incidents.models import ENTRY_MODELS, Entry, Period, Proposal
from incidents.services.amendments import Amendment
from incidents.services.proposals import take_back
from incidents.services.protocol import amend
from incidents.services.protocol_view import ProtocolView
from incidents.tablet import actions, shifts, stops
from incidents.tablet.models import EFFECTIVE, UNSETTLED, Kind, Status, Tap
from incidents.tablet.reading import time_meant


def undo(edit: Edit, tap: Tap, reason: str = "") -> None:
    """Put back what a tap changed, or set it aside if it changed nothing."""
    if said := stops.observations_of(tap):
        stops.withdraw(edit, tap, said, _("Undone on the tablet."))
    elif tap.status in EFFECTIVE:
        _put_back(edit, tap)
    if tap.status in UNSETTLED:
        told = {"tap": tap.kind, "tapped_at": tap.at, "reason": reason or tap.reason}
        edit.log(actions.SET_ASIDE, tap, after=told)
    tap.status = Status.UNDONE
    tap.save()


def correct(edit: Edit, tap: Tap, values: dict[str, Any]) -> None:
    """Give a tap another time or number, and with it the entry that it has changed."""
    said = stops.observation_of(tap)
    entry = _untouched(edit, tap) if tap.status in EFFECTIVE and not said else None
    earlier = plain(tap.at)
    tap.values.update(
        {name: values[name] for name in ("ago_s", "value", "reset") if name in values}
    )
    if "ago_s" in values:
        tap.at = time_meant(tap)
    if said:
        stops.move(edit, tap, said, _("Corrected on the tablet."))
    elif entry:
        after = tap.effect["after"]
        changes: dict[str, Any] = {n: tap.at for n in entry.MOMENTS if after.get(n) == earlier}
        if "value" in after:
            changes["value"] = tap.values["value"]
        if snapshot(entry, changes) != plain(changes):
            reason = _("Corrected on the tablet.")
            if tap.kind == Kind.SHIFT_END and isinstance(entry, Period):
                shifts.move_end(edit, tap, entry, reason)
            else:
                amend(edit, Amendment(type(entry), entry.pk, changes, reason=reason))
        after.update(plain(changes))
    tap.save()


def _put_back(edit: Edit, tap: Tap) -> None:
    entry, reason = _untouched(edit, tap), _("Undone on the tablet.")
    before, after = tap.effect["before"], tap.effect["after"]
    if before is None:
        if any(getattr(entry, name) for name in entry.MOMENTS if name not in after):
            raise DomainError(_("More has been logged for this since. Undo that first."))
        amend(edit, Amendment(type(entry), entry.pk, withdraws=True, reason=reason))
        return
    for changed, values in [(entry, before), *shifts.pauses_ended_by(edit, tap)]:
        _restore(edit, changed, values, reason)


def _restore(edit: Edit, entry: Entry, before: dict[str, Any], reason: str) -> None:
    waiting = edit.test.proposals.filter(entry_id=entry.pk, status=Proposal.Status.WAITING)
    asked = waiting.filter(is_new=False, withdraws=False).order_by("-proposed_at")
    proposal = next((one for one in asked if one.values.keys() <= before.keys()), None)
    if proposal and edit.actor.party == Party.SUPPLIER:
        take_back(edit, proposal)
    else:
        values = {name: _decoded(entry, name, value) for name, value in before.items()}
        amend(edit, Amendment(type(entry), entry.pk, values, reason=reason))


def _untouched(edit: Edit, tap: Tap) -> Entry:
    """Return the entry that a tap changed, provided that it still says what the tap said."""
    if "after" not in (tap.effect or {}):
        raise DomainError(_("This cannot be changed on the tablet. Change it in the protocol."))
    entry = ProtocolView(edit.test, edit.actor.party).entry(
        ENTRY_MODELS[tap.effect["model"]], tap.entry_id
    )
    if entry is None or snapshot(entry, tap.effect["after"]) != tap.effect["after"]:
        raise DomainError(_("Someone has changed this since. Change it in the protocol."))
    return entry


def _decoded(entry: Entry, name: str, value: Any) -> Any:
    field = entry._meta.get_field(name)
    return field.to_python(value) if isinstance(field, models.Field) else value
