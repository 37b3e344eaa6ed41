"""Creating and changing an installation and its machines."""

from collections.abc import Sequence
from functools import cache
from zoneinfo import available_timezones

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from acceptance import actions
from acceptance.actors import Actor, Right
from acceptance.audit import Action, Values, snapshot
from acceptance.editing import Journal, check_version, editing, editing_installation
from acceptance.errors import DomainError, check_fields
from acceptance.models import (
    AcceptanceTest,
    Account,
    Installation,
    Machine,
    Membership,
    Role,
    State,
)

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
        before = _assign(installation, values, INSTALLATION_FIELDS)
        _check_installation(installation)
        _save(journal, actions.INSTALLATION_CHANGED, installation, before, begun)


def add_machines(actor: Actor, numbers: Sequence[str], values: Values) -> list[Machine]:
    """Add machines that differ only in their number."""
    with editing_installation(actor) as journal:
        machines = []
        for number in numbers:
            machine = Machine(installation_id=actor.installation_id)
            _assign(machine, {**values, "number": number}, MACHINE_FIELDS)
            _check_machine(machine)
            machine.save()
            journal.log(actions.MACHINE_ADDED, machine, after=snapshot(machine, MACHINE_FIELDS))
            machines.append(machine)
    return machines


def change_machine(actor: Actor, machine: Machine, values: Values, version: int) -> None:
    """Correct a machine's data."""
    actor.require(Right.SIGN, machine.installation_id)
    with editing_installation(actor) as journal:
        machine = Machine.objects.get(pk=machine.pk)
        check_version(machine, machine.version, version)
        tests = AcceptanceTest.objects.filter(terms__machine_terms__machine=machine)
        if values.get("number", machine.number) != machine.number and tests.exists():
            message = _("The number is fixed, since agreed terms name this machine by it.")
            raise DomainError(message, "number")
        before = _assign(machine, values, MACHINE_FIELDS)
        _check_machine(machine)
        _save(journal, actions.MACHINE_CHANGED, machine, before, tests)


def _assign(row: Installation | Machine, values: Values, fields: Sequence[str]) -> Values:
    before = snapshot(row, fields)
    for name in fields:
        if name in values:
            setattr(row, name, values[name])
    return before


def _save(
    journal: Journal,
    action: Action,
    row: Installation | Machine,
    before: Values,
    tests: QuerySet[AcceptanceTest],
) -> None:
    """Save a change, and record it too in each open test whose report will print it."""
    after = snapshot(row, before)
    if after == before:
        return
    row.version += 1
    row.save()
    journal.log(action, row, before, after)
    for test in tests.order_by("pk"):
        with editing(journal.actor, test, Right.SIGN, list(State)) as edit:
            if edit.test.is_editable:
                edit.log(action, row, before, after)


def _check_installation(installation: Installation) -> None:
    check_fields(installation, INSTALLATION_FIELDS)
    if installation.timezone not in time_zones():
        raise DomainError(_("This time zone is unknown."), "timezone")


def _check_machine(machine: Machine) -> None:
    check_fields(machine, MACHINE_FIELDS)
    others = Machine.objects.filter(installation=machine.installation_id).exclude(pk=machine.pk)
    if others.filter(number__iexact=machine.number).exists():
        message = _("There is already a machine %(number)s.") % {"number": machine.number}
        raise DomainError(message, "number")
