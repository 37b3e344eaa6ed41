"""The one way in which the protocol changes, whoever asks and by whatever means."""

from copy import copy
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.audit import snapshot
from acceptance.editing import Edit, save_changes
from acceptance.errors import DomainError, required_reason
from acceptance.models import AcceptanceTest
from incidents import actions
from incidents.models import Entry, Incident
from incidents.services.checks import check_entry, check_neighbours
from incidents.services.lapses import lapse_after_change


@dataclass(frozen=True)
class Amendment:
    """Set these fields of an entry, which is created if it is new, or withdraw it."""

    model: type[Entry]
    entry_id: UUID
    values: dict[str, Any] = field(default_factory=dict)
    withdraws: bool = False
    reason: str = ""
    # The entry as the caller has just read it under the test's lock, which saves reading it again.
    stored: Entry | None = field(default=None, compare=False)


def stored_entry(test: AcceptanceTest, amendment: Amendment) -> Entry | None:
    """Return the entry that an amendment is about, if the protocol has it."""
    entry = amendment.stored or amendment.model.objects.filter(pk=amendment.entry_id).first()
    if entry and entry.test_id != test.pk:
        raise DomainError(_("This id belongs to an entry of another test."))
    if entry:
        entry.test = test
    return entry


def amended(test: AcceptanceTest, amendment: Amendment, earlier: Entry | None) -> Entry:
    """Return the entry as it would be, unsaved. Instants become whole UTC seconds."""
    entry = copy(earlier) if earlier else amendment.model(id=amendment.entry_id, test=test)
    for name, value in amendment.values.items():
        if name not in entry.FIELDS:
            raise DomainError(_("An entry has no field “%(name)s”.") % {"name": name})
        if isinstance(value, datetime) and timezone.is_naive(value):
            raise DomainError(_("This time has no time zone."), name)
        whole = isinstance(value, datetime)
        setattr(entry, name, value.astimezone(UTC).replace(microsecond=0) if whole else value)
    if amendment.withdraws:
        entry.withdrawn_at = timezone.now()
        entry.withdrawn_reason = required_reason(amendment.reason)
    return entry


def apply(edit: Edit, amendment: Amendment) -> Entry:
    """Check, save and record an amendment. After a refusal the transaction must roll back."""
    earlier = stored_entry(edit.test, amendment)
    if earlier and earlier.withdrawn_at:
        raise DomainError(_("This entry has been withdrawn."))
    entry = amended(edit.test, amendment, earlier)
    if not (earlier and amendment.withdraws):
        check_entry(entry)
    before = snapshot(earlier, entry.FIELDS) if earlier else None
    after = snapshot(entry, entry.FIELDS)
    if earlier and after == before and not amendment.withdraws:
        return earlier
    if earlier is None:
        _enrol(edit, entry)
    entry.version += 1
    if earlier:
        save_changes(entry, earlier)
    else:
        entry.save(force_insert=True)
    check_neighbours(entry, earlier)
    reason = {"reason": required_reason(amendment.reason)} if amendment.reason.strip() else {}
    if amendment.withdraws:
        edit.log(actions.WITHDRAWN, entry, before, reason)
    else:
        action = actions.CHANGED if earlier else actions.LOGGED
        edit.log(action[entry.model_name()], entry, before, {**after, **reason})
    lapse_after_change(edit, entry, earlier)
    return entry


def _enrol(edit: Edit, entry: Entry) -> None:
    entry.logged_by, entry.via = edit.actor.name, edit.actor.via
    if isinstance(entry, Incident):
        entry.number = last_number(edit.test) + 1


def last_number(test: AcceptanceTest) -> int:
    """Return the highest number that an incident of the test has had, or 0."""
    return Incident.objects.filter(test=test).aggregate(last=Max("number"))["last"] or 0
