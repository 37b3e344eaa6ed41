"""Creating and changing an installation and its machines."""

from collections.abc import Sequence
from functools import cache
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.translation import gettext as _

from acceptance import actions
from acceptance.actors import Actor, Right
from acceptance.audit import Values, snapshot
from acceptance.editing import check_version, editing, editing_installation
from acceptance.errors import DomainError, check_fields
from acceptance.models import (
    Account,
    Installation,
    Machine,
    Membership,
    Role,
    State,
)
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
    """Change the names and dates that reports print."""
    with editing_installation(actor) as journal:
        installation = Installation.objects.get(pk=actor.installation_id)
        check_version(installation, installation.version, version)
        begun = installation.tests.exclude(state=State.DRAFT)
        zone = values.get("timezone", installation.timezone)
        if zone != installation.timezone and begun.exists():
            raise DomainError(_("The time zone is fixed once a test has begun."), "timezone")
        before = snapshot(installation, INSTALLATION_FIELDS)
        for name in values.keys() & INSTALLATION_FIELDS:
            setattr(installation, name, values[name])
        _check_installation(installation)
        after = snapshot(installation, INSTALLATION_FIELDS)
        if after == before:
            return
        installation.version += 1
        installation.save()
        journal.log(actions.INSTALLATION_CHANGED, installation, before, after)
        for test in begun.order_by("pk"):  # whose reports will print the change
            with editing(actor, test, Right.SIGN, list(State)) as edit:
                if edit.test.is_editable:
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
