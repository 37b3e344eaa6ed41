"""The terms form's table of units: which of them it shows, and changes to all that were found."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from django import forms
from django.core.paginator import Page, Paginator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from acceptance.errors import DomainError
from acceptance.forms.units import OLD_ELEMENT, OWN_KEYS, TICKED, UnitCells, cell_name
from acceptance.models import Machine

MOST_WITHOUT_SEARCH = 20
PAGE_SIZE = 10
FILTERS = {
    "": _("All units"),
    "machines": _("Machines"),
    "elements": _("Elements"),
    "own": _("With terms of their own"),
    "left_out": _("Not under test"),
    "faulty": _("With no weight or an error"),
}
BULK_CHANGES = {
    "weight": _("Set the weight to"),
    "buffer_s": _("Set the buffer to"),
    "element": _("Mark as elements"),
    "machine": _("Mark as machines"),
    "include": _("Include in the test"),
    "exclude": _("Leave out of the test"),
}
_NEED_A_VALUE = ("weight", "buffer_s")


class UnitRow(NamedTuple):
    """A unit on the page, with the fields of its two tables."""

    machine: Machine
    is_chosen: bool
    plant: list[forms.BoundField]
    own: list[forms.BoundField]


class UnitTable:
    """One page of the units that match the form's search. Change it before reading `rows`."""

    filters = FILTERS

    def __init__(self, cells: UnitCells) -> None:
        self.cells, self.form = cells, cells.form
        self.is_long = len(cells.machines) > MOST_WITHOUT_SEARCH
        asked = self.form.data if self.is_long else {}
        # The search that the page showed. What is typed counts only once it is searched for, so
        # that a change in bulk reaches exactly the units that were counted on its button.
        self.search = asked.get("found", "")
        self.filter = asked.get("show", "")
        self.page_number = asked.get("page", "1")
        self.outcome = self.refusal = ""

    @property
    def has_plant_table(self) -> bool:
        """A few machines that are judged alone need no table of elements."""
        return self.is_long or self.cells.is_weighted

    @property
    def bulk_changes(self) -> dict[str, object]:
        """The changes that can be made to all units that were found."""
        unused = () if self.cells.is_weighted else _NEED_A_VALUE
        return {key: text for key, text in BULK_CHANGES.items() if key not in unused}

    def found(self) -> list[Machine]:
        """Return the units that pass the filter and match the search."""
        kept = self._filtered()
        return [one for one in self.cells.machines if one in kept and one.matches(self.search)]

    def faulty(self) -> set[Machine]:
        """Return the units that keep the terms from being proposed."""
        unreadable = {self.cells.places[name][0] for name in self.cells.errors()}
        return unreadable | set(self.cells.without_weight())

    def show_faulty(self) -> None:
        """Turn to those units, if there are any and they may be out of sight."""
        if self.is_long and self.faulty():
            self.search, self.filter, self.page_number = "", "faulty", "1"

    def edit(self, action: str) -> None:
        """Do what a button says, such as "page:2". If that is refused, nothing changes."""
        verb, _colon, number = action.partition(":")
        if verb == "find":
            self.search, self.page_number = self.form.data.get("find", "").strip(), "1"
        elif verb == "page":
            self.page_number = number
        elif verb == "take_table":
            self.cells.take_installation_table()
            self.outcome = gettext("Elements, weights and buffers are now the installation's.")
        elif verb == "bulk":
            try:
                self._change_found(self.form.data.get("bulk"), self.form.data.get("bulk_value", ""))
            except DomainError as error:
                self.refusal = error.message

    @cached_property
    def page(self) -> "Page[Machine]":
        """The units that have inputs on the page. A long table begins with the machines."""
        if not self.is_long:
            return Paginator(self.found(), MOST_WITHOUT_SEARCH).page(1)
        found = sorted(self.found(), key=lambda unit: unit.element)
        return Paginator(found, PAGE_SIZE).get_page(self.page_number)

    @cached_property
    def rows(self) -> list[UnitRow]:
        """The rows of that page."""
        chosen, (plant, own) = set(self.cells.chosen()), self._columns()
        return [
            UnitRow(
                machine,
                machine in chosen,
                [self.form[cell_name(machine, key)] for key in plant],
                [self.form[cell_name(machine, key)] for key in own],
            )
            for machine in self.page
        ]

    def counts(self) -> dict[str, int]:
        """Count all units, those under test, and the elements among those."""
        chosen = self.cells.chosen()
        elements = sum(bool(self.cells.value(machine, "element")) for machine in chosen)
        return {"all": len(self.cells.machines), "chosen": len(chosen), "elements": elements}

    def has_own_terms(self) -> bool:
        """Tell whether the table of terms for single machines has anything in it."""
        return bool(self.cells.holders(self._columns()[1]))

    def unseen_inputs(self) -> Iterator[tuple[str, str]]:
        """Yield the names and values for which the page has no input."""
        shown = {field.name for row in self.rows for field in (*row.plant, *row.own)}
        yield from (cell for cell in self.cells.filled() if cell[0] not in shown)
        on_page = set(self.page)
        yield from (("machines", str(one.pk)) for one in self.cells.chosen() if one not in on_page)

    def _columns(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        if not self.has_plant_table:
            return (), (*OWN_KEYS, "element")
        return ("element", *(_NEED_A_VALUE if self.cells.is_weighted else ())), OWN_KEYS

    def _filtered(self) -> set[Machine]:
        everything = set(self.cells.machines)
        match self.filter:
            case "machines":
                return everything - self.cells.holders(["element"])
            case "elements":
                return self.cells.holders(["element"])
            case "own":
                return self.cells.holders(OWN_KEYS)
            case "left_out":
                return everything - set(self.cells.chosen())
            case "faulty":
                return self.faulty()
        return everything

    def _change_found(self, change: str | None, text: str) -> None:
        if change not in self.bulk_changes:
            raise DomainError(gettext("Choose what to change."))
        found = self.found()
        if change in _NEED_A_VALUE:
            if not text.strip():
                raise DomainError(gettext("Enter the value that they should all have."))
            if problem := self.cells.read(change, text)[1]:
                raise DomainError(problem)
            for machine in found:
                self.cells.write(machine, change, text.strip())
        elif change in ("element", "machine"):
            for machine in found:
                self.cells.write(machine, "element", TICKED if change == "element" else "")
                self.cells.write(machine, OLD_ELEMENT, "")
        else:
            chosen = set(self.cells.chosen())
            chosen = chosen | set(found) if change == "include" else chosen - set(found)
            self.form.data.setlist("machines", [str(one.pk) for one in chosen])  # type: ignore[attr-defined]
        self.outcome = gettext("Units changed: %(count)s.") % {"count": len(found)}
