"""Importing and exporting an installation's table of machines and elements."""

import hashlib
from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from acceptance.actors import Actor
from acceptance.audit import Values
from acceptance.editing import editing_installation
from acceptance.element_table.reading import ElementRow, unit_key
from acceptance.element_table.words import looks_like_element
from acceptance.errors import ConflictError, DomainError
from acceptance.models import Machine
from acceptance.services.units import UnitChange, save_units, units_of
from acceptance.tables.sheets import is_nothing
from acceptance.tables.writing import Page, Styled, Value
from acceptance.unit_list import kind_text
from rams import values as record_values
from rams.record import RecordError


def plan_import(actor: Actor, rows: Iterable[ElementRow]) -> list[UnitChange]:
    """Return what each row would do. Units that the table does not list stay as they are."""
    stored = {unit_key(unit.number): unit for unit in units_of(actor)}
    plan: dict[str, UnitChange] = {}
    for row in rows:
        if (key := unit_key(row.number)) in plan:
            raise DomainError(_("The table lists %(number)s twice.") % {"number": row.number})
        if unit := stored.get(key):
            plan[key] = UnitChange.of(unit, _updates(unit, row))
        else:
            unit = Machine(installation_id=actor.installation_id)
            values = {**row.values, "number": row.number, "element": row.is_element}
            plan[key] = UnitChange.of(unit, values)
    return list(plan.values())


def plan_digest(plan: Sequence[UnitChange]) -> str:
    """Return what a person quotes to show which preview they saw."""
    effects = [(change.unit.pk, change.sides()) for change in plan if change.is_needed]
    return hashlib.sha256(ascii(effects).encode()).hexdigest()


def import_elements(
    actor: Actor, rows: Iterable[ElementRow], previewed: str | None = None
) -> list[Machine]:
    """Add and update units, all or none, and return each row's unit.

    With `previewed`, from `plan_digest`, refuse to do anything else than that preview said.
    """
    with editing_installation(actor) as journal:
        plan = plan_import(actor, rows)
        is_needed = any(change.is_needed for change in plan)
        if is_needed and previewed not in (None, plan_digest(plan)):
            raise ConflictError(
                _("Someone changed the machines or elements meanwhile. Check the preview again.")
            )
        save_units(journal, plan)
    return [change.unit for change in plan]


def exported_rows(units: Iterable[Machine]) -> list[list[Value]]:
    """Return the table with its headings, as `read_elements` reads it back."""
    headings: list[Value] = [
        _("Element"),
        _("Area"),
        _("Type"),
        _("Weight"),
        f"{_('Buffer')} (s)",
        _("Counts as"),
        _("Payload (kg)"),
        _("Order number"),
    ]
    rows: list[list[Value]] = [
        [
            unit.number,
            unit.area,
            unit.type,
            unit.weight,
            unit.buffer_s or None,
            kind_text(unit.element),
            unit.payload_kg,
            unit.order_number,
        ]
        for unit in units
    ]
    return [headings, *rows]


def exported_sheet(units: Iterable[Machine]) -> Page:
    """Return that table for a workbook, in cells of text, so that a typed 1/6 becomes no date."""
    rows = [[Styled(value, "@") for value in row] for row in exported_rows(units)]
    return Page(_("Elements"), rows, widths=(16, 22, 26, 10, 12, 14, 16, 18))


def _updates(unit: Machine, row: ElementRow) -> Values:
    """Leave out mere respellings. A kind that someone chose stays, unless the type changes."""
    values = {
        name: value
        for name, value in row.values.items()
        if not _means_the_same(name, getattr(unit, name), value)
    }
    if "type" in values and "element" not in row.values:
        guess = looks_like_element(values["type"], unit.number)
        values["element"] = unit.element if guess is None else guess
    return values


def _means_the_same(name: str, stored: object, read: object) -> bool:
    if name == "weight" and stored and read:
        try:
            return record_values.weight(stored) == record_values.weight(read)
        except RecordError:
            return False
    if isinstance(stored, str) and isinstance(read, str):
        return stored.split() == read.split() or (not read and is_nothing(stored))
    return stored == read
