"""Creating and changing an installation and its machines."""

from collections.abc import Sequence
from copy import copy
from functools import cache
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.translation import gettext as _

from acceptance import actions
from acceptance.actors import Actor, Right
from acceptance.audit import Values, snapshot
from acceptance.editing import Journal, check_version, editing, editing_installation
from acceptance.errors import DomainError, check_fields
from acceptance.models import (
    Account,
    Installation,
    Machine,
    Membership,
    Role,
    State,
)
from acceptance.services import agreed_data
from acceptance.services.units import UnitChange, change_units, save_units

INSTALLATION_FIELDS = (
    "name",
    "user_company",
    "supplier_company",
    "site",
    "timezone",
    "commissioned_on",
)
MACHINE_FIELDS = ("number", "type", "payload_kg", "order_number")


@cache
def time_zones() -> list[str]:
    """Return the names of the zones that an installation can be in."""
    return sorted(available_timezones() - {"Factory", "localtime"})


@transaction.atomic
def create_installation(account: Account, party: str, values: Values) -> Membership:
    """Create an installation, whose creator is the first signatory of their side."""
    installation = Installation(**{name: values[name] for name in INSTALLATION_FIELDS})
    _check_installation(installation)
    installation.save()
    membership = Membership.objects.create(
        installation=installation, account=account, party=party, role=Role.SIGNATORY
    )
    with editing_installation(Actor.of(membership)) as journal:
        after = snapshot(installation, INSTALLATION_FIELDS)
        journal.log(actions.INSTALLATION_CREATED, installation, after=after)
    return membership


def change_installation(actor: Actor, values: Values, version: int) -> None:
    """Change the names and dates that reports print. A part of the terms is only requested."""
    with editing_installation(actor) as journal:
        installation = Installation.objects.get(pk=actor.installation_id)
        check_version(installation, installation.version, version)
        changed = {
            name: values[name]
            for name in values.keys() & INSTALLATION_FIELDS
            if values[name] != getattr(installation, name)
        }
        if (theirs := others_company_field(actor)) in changed:
            raise DomainError(_("Each side names its own company."), theirs)
        _with_values(installation, changed)
        agreed_data.lock_negotiable_tests(actor)
        names = changed.keys() & agreed_data.AGREED_FIELDS
        if names and agreed_data.has_terms(actor):
            agreed_data.request_change(journal, {name: changed.pop(name) for name in names}, {})
        save_installation(journal, installation, changed)


def others_company_field(actor: Actor) -> str | None:
    """Name the field that the actor cannot change: the other company's, once it has people."""
    other = actor.side.other
    people = Membership.objects.filter(installation=actor.installation_id, removed_at=None)
    return f"{other}_company" if people.filter(party=other).exists() else None


def save_installation(journal: Journal, stored: Installation, values: Values) -> None:
    """Check and store new values, under the installation's lock."""
    installation = _with_values(stored, values)
    before, after = (snapshot(one, INSTALLATION_FIELDS) for one in (stored, installation))
    if after == before:
        return
    installation.version += 1
    installation.save()
    journal.log(actions.INSTALLATION_CHANGED, installation, before, after)
    for test in installation.tests.exclude(state=State.DRAFT).order_by("pk"):
        with editing(journal.actor, test, Right.SIGN, list(State)) as edit:
            if edit.test.is_editable:  # its report will print the change
                edit.log(actions.INSTALLATION_CHANGED, installation, before, after)


def add_machines(actor: Actor, numbers: Sequence[str], values: Values) -> list[Machine]:
    """Add machines that differ only in their number."""
    blank = Machine(installation_id=actor.installation_id)
    changes = [UnitChange.of(blank, {**values, "number": number}) for number in numbers]
    with editing_installation(actor) as journal:
        save_units(journal, changes)
    return [change.unit for change in changes]


def change_machine(actor: Actor, machine: Machine, values: Values, version: int) -> None:
    """Correct a machine's data."""
    actor.require(Right.SIGN, machine.installation_id)
    change_units(actor, {machine.pk: version}, values)


def _check_installation(installation: Installation) -> None:
    check_fields(installation, INSTALLATION_FIELDS)
    if installation.timezone not in time_zones():
        raise DomainError(_("This time zone is unknown."), "timezone")


def _with_values(stored: Installation, values: Values) -> Installation:
    """Return a checked copy with new values."""
    installation = copy(stored)
    for name, value in values.items():
        setattr(installation, name, value)
    begun = stored.tests.exclude(state=State.DRAFT)
    if installation.timezone != stored.timezone and begun.exists():
        raise DomainError(_("The time zone is fixed once a test has begun."), "timezone")
    _check_installation(installation)
    return installation
