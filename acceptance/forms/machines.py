"""Choosing one machine among a few, or among hundreds."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from acceptance.models import Machine

# With more machines than this, a page has a search and no longer shows them all.
FEW_MACHINES = 12


def machine_choices(machines: Sequence[Machine]) -> list[tuple[str, Any]]:
    """Return the machines as choices by their ids. Many are grouped by area."""
    by_area: dict[str, list[tuple[str, Any]]] = {}
    for machine in machines:
        area = machine.area if len(machines) > FEW_MACHINES else ""
        by_area.setdefault(area, []).append((str(machine.pk), machine.number))
    return [*by_area.pop("", ()), *sorted(by_area.items())]


def machine_select(machines: Sequence[Machine]) -> forms.Select:
    """Return a list to choose from. `static/forms.js` gives a long one a search."""
    is_long = len(machines) > FEW_MACHINES
    return forms.Select({"data-search": _("Number or area")} if is_long else None)
