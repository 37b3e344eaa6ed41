"""A change to one entry of the protocol, whoever asks for it and by whatever means."""

from copy import copy
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.audit import snapshot
from acceptance.editing import Edit
from acceptance.errors import DomainError, required_reason
from acceptance.models import AcceptanceTest
from incidents.models import Entry, Incident, Observation
from incidents.services.checks import check_entry
from incidents.services.stops import corrections, sources
from incidents.services.stops.observing import observe
from incidents.services.writing import Write, write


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
    # With `withdraws`: the incident that this one is declared to be a consequence of.
    follows: UUID | None = None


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


def apply(edit: Edit, amendment: Amendment, author: Actor | None = None) -> Entry:
    """Check, save and record an amendment. After a refusal the transaction must roll back.

    `author` is whoever proposed it, if that is not the actor. A new incident is an observation, so
    the result may be an incident that another source had logged. A change to one is a correction.
    """
    author = author or edit.actor
    earlier = stored_entry(edit.test, amendment)
    if earlier and earlier.withdrawn_at:
        raise DomainError(_("This entry has been withdrawn."))
    entry = amended(edit.test, amendment, earlier)
    if not (earlier and amendment.withdraws):
        check_entry(entry)
    reason = required_reason(amendment.reason) if amendment.reason.strip() else ""
    changes = changed_values(entry, earlier) if earlier else None
    if earlier and not (changes or amendment.withdraws):
        return earlier
    if not isinstance(entry, Incident):
        if earlier is None:
            entry.logged_by, entry.via = author.name, author.via
        write(edit, [Write(entry, earlier, reason)])
        return entry
    if not isinstance(earlier, Incident):
        report = sources.stop_observation(author, entry)
        report.state = Observation.State.TAKEN
        return observe(edit, [report], reason=reason).incident_of(report)
    if amendment.withdraws:
        corrections.dismiss(edit, [earlier.pk], reason, follows=amendment.follows)
        return Incident.objects.get(pk=earlier.pk)
    return corrections.correct(edit, earlier, changes or {}, reason, author)


def changed_values(entry: Entry, earlier: Entry) -> dict[str, Any]:
    """Return the fields that people fill in and that differ between two states of an entry."""
    before, after = (snapshot(one, entry.FIELDS) for one in (earlier, entry))
    return {name: getattr(entry, name) for name in entry.FIELDS if before[name] != after[name]}
