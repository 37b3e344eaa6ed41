"""How a tap changes a shift, a pause or a count, and remembers that for its undo."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from acceptance.audit import plain, snapshot
from acceptance.editing import Edit
from acceptance.errors import DomainError
from incidents.models import Entry, Proposal
from incidents.services.amendments import Amendment
from incidents.services.protocol import amend
from incidents.tablet.models import EFFECTIVE, Status, Tap


class NotYetError(DomainError):
    """The tap has no place until another one arrives, perhaps from another tablet."""


class UndoneError(DomainError):
    """The tap is about a stop that was undone, and goes with it."""


def create(
    edit: Edit, tap: Tap, model: type[Entry], values: dict[str, Any], entry_id: UUID | None = None
) -> Status:
    """Add an entry, by default with the tap's id, by which later taps can name it."""
    entry_id = entry_id or tap.pk
    made = amend(edit, Amendment(model, entry_id, {"machine": tap.machine, **values}))
    tap.entry_id = entry_id
    tap.effect = {"model": model.model_name(), "before": None, "after": plain(values)}
    return status_of(made)


def change(
    edit: Edit, tap: Tap, entry: Entry, values: dict[str, Any], *, is_stored: bool = False
) -> Status:
    """Set some fields of an entry. `is_stored` says that it is just what the database holds."""
    if snapshot(entry, values) == plain(values):
        return Status.REPEATED
    made = amend(
        edit, Amendment(type(entry), entry.pk, values, stored=entry if is_stored else None)
    )
    remember(tap, entry, values)
    return status_of(made)


def remember(tap: Tap, entry: Entry, values: dict[str, Any]) -> None:
    """Note what an undo must put back. `entry` is as it was before."""
    tap.entry_id = entry.pk
    before = snapshot(entry, values)
    tap.effect = {"model": entry.model_name(), "before": before, "after": plain(values)}


def status_of(made: Entry | Proposal) -> Status:
    """Tell a change from a proposal."""
    return Status.PROPOSED if isinstance(made, Proposal) else Status.APPLIED


def displace(entry: Entry, name: str, kinds: Collection[str]) -> bool:
    """Make room for an earlier touch, and tell whether there is room.

    The tap that set this moment waits for a new place. A time that someone typed stays.
    """
    holder = Tap.objects.filter(
        entry_id=entry.pk, kind__in=kinds, status__in=EFFECTIVE, at=getattr(entry, name)
    )
    return bool(holder.update(status=Status.HELD, entry_id=None, effect=None))


def reconsider_after(tap: Tap, kinds: Collection[str]) -> None:
    """Later taps that looked like repeats may mean something, now that this one is known."""
    later = Tap.objects.filter(test=tap.test_id, status=Status.REPEATED, at__gte=tap.at)
    later.filter(kind__in=kinds, machine=tap.machine_id).update(status=Status.HELD)
